"""$Minimize and $Maximize.

In: a Structure with an objective. Out: the values at the optimum, and a Fit. Read search.py first.
"""
