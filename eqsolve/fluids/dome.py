"""The saturation dome of a real fluid, for property plots."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from eqsolve.base.diagnostics import ModelError
from eqsolve.fluids.fluid import fluid_named
from eqsolve.fluids.real import RealFluid
from eqsolve.fluids.roots import spaced
from eqsolve.units.system import UnitSystem

if TYPE_CHECKING:
    from numpy import ndarray


class Dome(NamedTuple):
    """One line: up the saturated liquid to the critical point, and down the saturated vapour."""

    T: ndarray
    P: ndarray
    h: ndarray
    s: ndarray
    v: ndarray


def saturation_dome(name: str, units: UnitSystem, reference: str = "DFT", points: int = 100) -> Dome:
    """`points` states on each side, in these units. `reference` is a word of $Reference."""
    import numpy as np

    fluid = fluid_named(name, units, reference)
    if not isinstance(fluid.substance, RealFluid):
        raise ModelError(f"{fluid.name} is {fluid.substance.kind} and has no saturation dome")
    equation = fluid.substance.equation
    span = equation.T_dome - max(equation.T_min, equation.T_published[0])
    pressures = (equation.saturation_pressures(equation.T_dome - span * z * z)[1] for z in spaced(1, 0, points))
    liquid, vapour = zip(*(equation.edges_at_P(min(P, equation.P_dome)) for P in pressures), strict=True)
    line = [edge.state.values for edge in (*liquid, *reversed(vapour))]
    return Dome(*(np.array([fluid.converted(key, state[key]) for state in line]) for key in Dome._fields))
