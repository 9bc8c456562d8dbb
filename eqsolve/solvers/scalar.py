"""Newton's method on plain floats, for the commonest block: one smooth equation in one unknown.

Like the batched method it only ever accepts, by the judge's own standards. Anything doubtful goes to the ladder.
"""

from __future__ import annotations

import numpy as np

from eqsolve.base.effort import effort
from eqsolve.functions.slopes import NO_VALUE
from eqsolve.solvers.linear import EPSILON
from eqsolve.solvers.problems import Case, Point, slopes_of

_ITERATIONS = 12


def scalar_root(case: Case, x: float) -> Point | None:
    """The root to which undamped steps lead from x, each smaller than the last and none across zero."""
    member, values, (low, high) = case.block.members[0], case.values.tolist(), case.bounds[0]
    residual_at, last_step = member.kernel.residual("scalar"), abs(x) * 1e4
    try:
        for _ in range(_ITERATIONS):
            effort.spend(5)
            values[0] = x
            residual, size = residual_at(*member.gather(values))
            slope = sum(slopes_of(member, values))
            step = residual / slope
            if not low <= x <= high:
                break
            if abs(residual) <= 4 * EPSILON * size or abs(step) <= 2 * EPSILON * abs(x):
                is_sound = abs(residual) <= 1e-12 * size and 0 < EPSILON * size <= 1e-12 * abs(slope * x) < np.inf
                return Point(np.array([x]), np.array([residual]), np.array([size]), values) if is_sound else None
            if not abs(step) < last_step or (x - step) * x <= 0:
                break
            x, last_step = x - step, abs(step)
    except NO_VALUE:
        pass
    return None
