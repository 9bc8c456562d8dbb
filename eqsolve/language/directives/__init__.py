"""The $ lines.

In: a Directive node. Out: what it asks for, as a typed value. Read kinds.py first: it declares every one.
"""
