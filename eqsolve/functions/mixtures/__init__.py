"""The functions of mixtures.

In: $Mixture lines, and a call that names one. Out: its Implementation. Read builtins.py first.
"""
