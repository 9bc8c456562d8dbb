"""The built-in functions, in one registry.

In: a name and a CallSite. Out: an Implementation, with value, slopes, inverses and units. Read declaration.py first.
"""
