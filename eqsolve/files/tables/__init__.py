"""Tables as files: CSV, text and workbooks, however they were saved.

In: bytes. Out: a Table; and the way back. Read reader.py first.
"""
