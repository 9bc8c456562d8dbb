"""What `eqsolve import` makes.

In: a binary file. Out: a text model with its tables, and how its answer compares with EES's. Read conversion.py first.
"""
