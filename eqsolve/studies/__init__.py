"""What calls the solver many times. Each study has a judge of its own.

In: a Structure and values. Out: values, and what findings.py holds. Each folder says where to start.
"""
