"""Follow the root of a small block as what it needs changes a little, as in an integration.

Newton's method from the last root settles that in a few steps. It only ever accepts; the rest goes to the ladder.
"""

from __future__ import annotations

import numpy as np

from eqsolve.solvers.hints import Hints
from eqsolve.solvers.problems import Case, Torn
from eqsolve.solvers.tearing import tear
from eqsolve.solvers.verification import RESIDUAL_TOLERANCE
from eqsolve.symbolic.kernels import Isolation

_ITERATIONS = 10


class Follower:
    def __init__(self, case: Case) -> None:
        self.case, self.tolerance = case, RESIDUAL_TOLERANCE[case.block.has_calls]
        self.problem = Torn(case, tear(case.block, Isolation.LINEAR, Hints(case).merit))
        self.tears = self.problem.tearing.tears

    def solved(self, values: list[float]) -> list[float] | None:
        """From the block's values, in which the unknowns are the last root."""
        self.case.values = np.array(values)
        x, last = self.case.values[self.tears], np.inf
        for _ in range(_ITERATIONS):
            if (point := self.problem.at(x)) is None:
                return None
            misfit = point.ratios.max(initial=0)
            if misfit <= 1e-15 or (misfit > 0.5 * last and misfit <= self.tolerance):  # down to its rounding
                return point.values
            if misfit > 2 * last or (jacobian := self.problem.jacobian(point)) is None:
                return None
            try:
                step = point.residuals / jacobian[0] if len(x) == 1 else np.linalg.solve(jacobian, point.residuals)
            except np.linalg.LinAlgError:
                return None
            x, last = x - step, misfit
            if not ((x >= self.problem.lower) & (x <= self.problem.upper)).all():
                return None
        return None
