"""Correlations, under the names that EES's libraries give them.

In: a call. Out: its Implementation. Read builtins.py first.
"""
