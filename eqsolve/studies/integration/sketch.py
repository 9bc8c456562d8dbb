"""A quick run that no judge sees, for the many trials of a fit or of shooting.

It is SciPy's odeint, whose loop is in C, so it serves only a small problem with no switch. The judged run at the final
parameters must bear it out; otherwise the whole search is made again without it.
"""

from __future__ import annotations

import math
import warnings
from bisect import bisect_left
from collections.abc import Sequence

import numpy as np

from eqsolve.base.effort import effort
from eqsolve.functions.slopes import NO_VALUE
from eqsolve.functions.switching import FREE, Rule
from eqsolve.studies.integration.moment import Moment, NoValue
from eqsolve.studies.integration.run import Run

_TOLERANCE = 2e-11
_AGREEMENT = 1e-7
_MOST_STEPS = 5000


def suits_sketches(run: Run) -> bool:
    assert run.march
    problem, equations, course = run.problem, run.problem.equations, run.march.course
    is_smooth = (equations.frozen.rules >= Rule.GROWTH).all() and not equations.has_calls
    is_whole = (course.first, course.last) == (run.first, run.last)
    return bool(is_smooth and is_whole and equations.is_explicit and equations.as_floats and problem.pattern.is_dense)


class Sketch:
    """Raises NoValue where it fails. `like` is a judged run, and values will be asked for at the `times`."""

    def __init__(self, like: Run, parameters: np.ndarray, times: Sequence[float]) -> None:
        from scipy.integrate import odeint

        assert like.march
        self.problem = problem = like.problem
        run = Run(problem, parameters)
        self.direction, self.first, self.end = run.direction, run.first, run.last
        if not self.first < self.end:
            raise NoValue
        y, factors = problem.states.at_start(run.given)
        self.moment = Moment(problem.equations, run.given, run.direction, factors * run.direction)
        self.modes, self.count = np.full(len(problem.equations.frozen.rules), FREE), len(run.given)
        self.times = sorted({self.first, self.shortly_before_end, self.end, *map(self._within, times)})
        tolerances, rates, raised = like.march.tolerances, self.moment.plain_rates(), []

        def guarded(s: float, y: np.ndarray) -> Sequence[float]:
            try:
                return rates(s, y)
            except NO_VALUE:
                raised.append(s)
                return [0.0] * len(y)

        sizes = np.maximum(1e-3 * tolerances.recent, 1e-12 * tolerances.peak)
        absolute = _TOLERANCE * sizes * math.exp(-min(like.march.gauges.growth, 60)) + 1e-100
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            self.rows, report = odeint(
                guarded, y, self.times, rtol=_TOLERANCE, atol=absolute, tcrit=[self.end],
                hmax=(self.end - self.first) / 8, mxstep=_MOST_STEPS, full_output=True, tfirst=True,
            )  # fmt: skip
        is_done = report["message"] == "Integration successful."
        effort.spend(100 + (report["nfe"][-1] if is_done else _MOST_STEPS) * problem.equations.cost / 4)
        if raised or not is_done or not np.isfinite(self.rows).all():
            raise NoValue
        if (abs(self.rows).max(axis=0) < 1e-6 * tolerances.recent).all():
            raise NoValue  # those tolerances were for a run of quite another size
        self.values, self.moved = self._values(len(self.times) - 1), abs(self.rows[-1] - y)

    @property
    def shortly_before_end(self) -> float:
        return self.end - 0.01 * (self.end - self.first)

    def _within(self, time: float) -> float:
        return min(max(time * self.direction, self.first), self.end)

    def _values(self, row: int) -> np.ndarray:
        self.moment.at(self.times[row], self.rows[row], self.modes)
        return np.array(self.moment.values[: self.count])

    def value_at(self, place: int, time: float) -> float:
        """At the first of its times that is not before this one."""
        row, state = bisect_left(self.times, self._within(time)), self.problem.state_at.get(place)
        return float(self._values(row)[place] if state is None else self.rows[row, state])

    def agrees_with(self, run: Run) -> bool:
        assert run.march
        tolerances, places = run.march.tolerances, self.problem.states.places
        judged = np.array([run.values_at(s * self.direction)[places] for s in self.times])
        sizes = np.maximum(abs(judged), np.minimum(tolerances.recent, 1e-2 * tolerances.peak)) + tolerances.absolute
        sizes[-1] = np.maximum(sizes[-1], tolerances.recent)
        sizes[1:-1] = np.maximum(sizes[1:-1], np.minimum(abs(judged[:-2]), abs(judged[2:])))
        return bool((abs(self.rows - judged) <= _AGREEMENT * sizes).all())
