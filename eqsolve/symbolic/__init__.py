"""Shapes of equations, and their derivatives; the only importer of SymPy.

In: a Shape or an Implementation. Out: a Kernel, with residual, inverses and gradient. Read shapes.py first.
"""
