"""Plots.

In: $Plot lines and results. Out: Charts, which drawing.py hands to Matplotlib. Read chart.py first.
"""
