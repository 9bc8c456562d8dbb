"""Unit systems and unit algebra; the only importer of Pint.

In: units as EES spells them. Out: values that multiply, compare and convert. Read algebra.py first.
"""
