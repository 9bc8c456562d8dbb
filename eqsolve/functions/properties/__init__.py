"""Enthalpy and the other functions of fluids.

In: a call that names a fluid. Out: its Implementation, in the model's units. Read builtins.py first.
"""
