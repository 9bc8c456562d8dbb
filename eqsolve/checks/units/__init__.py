"""Infer units through the equations, and warn where they disagree."""
