"""Loops, arrays and Modules flattened to equations; matching and block order.

In: a Binder and the inputs. Out: a System, its Structure, and a Plan of blocks. Read flat.py first.
"""
