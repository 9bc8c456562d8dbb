"""Thermophysical properties; the only importer of CoolProp.

In: a substance's name and two or three properties. Out: its state, with slopes. Read fluid.py first.
"""
