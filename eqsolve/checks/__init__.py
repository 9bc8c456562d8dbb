"""Warnings about what the user meant. Nothing here changes a value.

In: a System, and for some checks its solution. Out: Diagnostics. Read review.py first.
"""
