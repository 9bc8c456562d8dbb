"""$Uncertainty.

In: a Structure and its solution. Out: a Propagation. Read propagation.py.
"""
