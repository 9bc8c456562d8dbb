"""Thermodynamics of mixtures: activity models, cubic equations of state and phase equilibrium.

In: compounds and models. Out: a Mixture, which is public, or expressions for the solver. Read mixture.py first.
"""

from eqsolve.mixtures.mixture import Equilibrium, Mixture, MixtureWarning

__all__ = ["Equilibrium", "Mixture", "MixtureWarning"]
