"""What every layer needs: messages and their places, counted effort, limits, the cache and the version.

Nothing here knows what a model is. Read diagnostics.py first.
"""
