"""A model and its results as one self-contained HTML page.

In: Contents. Out: a Page. Read page.py first.
"""
