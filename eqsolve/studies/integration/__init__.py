"""Integral.

In: a System with integrals. Out: one in which each is a call that integrates. Read calls.py first.
"""
