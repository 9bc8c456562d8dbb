"""A model and its results as one self-contained HTML page."""
