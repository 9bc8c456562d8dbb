"""Many rows of one model, on cores or a cluster.

In: a model's Variants, and Rows of inputs. Out: Chunks of solved rows, in order. Read sweep.py first.
"""
