"""All that is written: for a terminal, JSON, pictures, HTML, and the files that a model asks for.

In: a Result, or Chunks. Out: text and bytes. Read whole_run.py first, and then documents.py.
"""
