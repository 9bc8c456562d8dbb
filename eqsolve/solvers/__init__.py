"""Blocks solved and judged.

In: a Plan and an array of values. Out: that array filled in, or Failures. Read execution.py first.
"""
