"""Lookup, Interpolate and the other functions of tables.

In: a call that names a table. Out: its Implementation. Read builtins.py first, and then call.py.
"""
