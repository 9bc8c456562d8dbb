"""A small plan of plain assignments, run on floats: ten times quicker than arrays, for what is evaluated very often."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from eqsolve.base.effort import effort
from eqsolve.functions.slopes import NO_VALUE
from eqsolve.solvers.verification import RESIDUAL_TOLERANCE
from eqsolve.symbolic.kernels import Isolation
from eqsolve.system.blocks import Plan

_MOST_STEPS = 100
_MOST_VALUES = 2000


class _Step(NamedTuple):
    place: int
    gather: Callable[[list[float]], Sequence[Any]]
    inverse: Callable[..., float]
    residual: Callable[..., tuple[float, float]] | None  # where the inverse needs checking
    lower: float
    upper: float


class Straight:
    def __init__(self, plan: Plan) -> None:
        system = plan.system
        self.cost = sum(kind.block.cost * kind.places.shape[1] for kind in plan.kinds)
        self.steps: list[_Step] | None = None
        ways = [kind.block.isolated for kind in plan.kinds]
        if len(system.values) > _MOST_VALUES or sum(kind.places.shape[1] for kind in plan.kinds) > _MOST_STEPS:
            return
        if any(way is None or way[2] is Isolation.BRANCH or way[0].size < 2 for way in ways):
            return
        self.steps = []
        for run in plan:
            assert run.block.isolated
            kernel, slot, isolation = run.block.isolated
            residual = None if isolation is Isolation.EXPLICIT else kernel.residual("scalar")
            for places in run.places.T.tolist():
                gather = itemgetter(*run.block.members[0].gather(places))
                bounds = float(system.lower[places[0]]), float(system.upper[places[0]])
                self.steps.append(_Step(places[0], gather, kernel.inverse(slot, "scalar"), residual, *bounds))

    def solved(self, values: np.ndarray) -> np.ndarray | None:
        """A solved copy of the values, or None where `execute` must do it."""
        if self.steps is None:
            return None
        effort.spend(self.cost + 5)
        floats = values.tolist()
        try:
            for place, gather, inverse, residual, lower, upper in self.steps:
                value = floats[place] = inverse(*gather(floats))
                if not (lower <= value <= upper and math.isfinite(value)):
                    return None
                if residual and abs((pair := residual(*gather(floats)))[0]) > RESIDUAL_TOLERANCE[False] * pair[1]:
                    return None
        except NO_VALUE:
            return None
        return np.array(floats)
