"""Units inferred through the equations.

In: a System. Out: a UnitReport, with each variable's units and the conflicts. Read checking.py first.
"""
