"""One model, from text to result.

In: a Definition and inputs. Out: a Compiled model, and its Result. Read stages.py first: it shows every stage.
"""
