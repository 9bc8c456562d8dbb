"""Plots: $Plot lines and results become Charts, which Matplotlib draws."""
