"""Text to syntax tree.

In: a Source, and the circumstances that $If lines test. Out: a Program. Read program.py first, and then tree.py.
"""
