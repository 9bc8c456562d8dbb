"""Integrate over one variable. The integrals are the states; at each moment the equations are solved for the rest.

That treats an index-1 DAE as an ODE, which SciPy's LSODA then steps through, stiff or not.
"""

from __future__ import annotations

import math
import threading
import warnings
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from eqsolve.base.diagnostics import ModelError, cite_lines
from eqsolve.base.effort import effort
from eqsolve.functions.runs import RunState
from eqsolve.routines.compiled import RoutineFailure
from eqsolve.solvers.execution import Failure, execute
from eqsolve.solvers.failures import explain_failures
from eqsolve.solvers.sensitivity import sensitivities
from eqsolve.solvers.straight import Straight
from eqsolve.studies.integration.preview import LEAST_STEPS, preview
from eqsolve.system.blocks import Plan
from eqsolve.system.flat import IntegralTerm
from eqsolve.system.structure import Structure

TOLERANCE = 1e-10
MAX_STEPS = 200_000
_LEAST_RECORDED_STEPS = 400  # where IntegralValue interpolates between them
_MOST_FORCED_STEPS = 20_000
_WINDOW = 2000  # steps
_TRIAL_WORK = 300_000


@dataclass
class Trajectory:
    values: np.ndarray  # all of them, at the last moment reached
    times: list[float] = field(default_factory=list)
    pieces: list[Any] = field(default_factory=list)  # SciPy's interpolant over each step
    history: list[np.ndarray] = field(default_factory=list)  # of the recorded places, at each of the times

    def states_at(self, time: float) -> np.ndarray | float:
        return self.pieces[min(max(self._position(time) - 1, 0), len(self.pieces) - 1)](time) if self.pieces else 0.0

    def _position(self, time: float) -> int:
        sign = -1 if self.times[-1] < self.times[0] else 1
        return bisect_left(self.times, sign * time, key=lambda t: sign * t)

    def recorded_at(self, time: float, column: int, now: tuple[float, float] | None = None) -> float:
        """By a cubic through the nearest steps; before the start, the first value. `now` is a step in progress."""
        position = self._position(time) if self.times else 0
        near = range(max(0, min(position - 2, len(self.times) - 4)), min(max(position + 2, 4), len(self.times)))
        points = [(self.times[k], float(self.history[k][column])) for k in near]
        if now and position == len(self.times) and (not points or now[0] != points[-1][0]):
            points = [*points[-1:], now]
        if position == 0 or len(points) == 1:
            return points[0][1]
        time = min(max(time, min(points)[0]), max(points)[0])
        return sum(y * math.prod((time - other) / (t - other) for other, _ in points if other != t) for t, y in points)


class _NoRate(Exception):
    pass


_lsoda = threading.RLock()
_lsoda_users: list[None] = []


@contextmanager
def _first_method(is_quadrature: bool) -> Iterator[str]:
    """LSODA keeps global state, so it serves one thread at a time, and no integral inside another."""
    with _lsoda:
        method = "LSODA" if not _lsoda_users else "RK45" if is_quadrature else "BDF"
        _lsoda_users.append(None)
        try:
            yield method
        finally:
            _lsoda_users.pop()


class Integration:
    """The Integrals over one variable, as a function of the `parameters` that they need from outside."""

    def __init__(self, terms: Sequence[IntegralTerm], recorded: Sequence[int]) -> None:
        self.terms, self.recorded, self.time = terms, list(recorded), terms[0].time
        self.results, self.integrands = [term.result for term in terms], [term.integrand for term in terms]
        self.structure: Structure  # in which the variable and the integrals are known
        self.plan: Plan  # of the equations that are solved at each moment
        self.parameters: list[int] = []
        self.current: Trajectory  # the one in progress
        self.least_steps = LEAST_STEPS
        self.failures: list[Failure] = []
        self._remembered = lru_cache(maxsize=8)(self._run)

    def run(self, parameters: Sequence[float]) -> Trajectory:
        return self._remembered(self.plan.system.environment.shared(RunState).solves, tuple(parameters))

    def _run(self, _: int, parameters: tuple[float, ...]) -> Trajectory:
        values = self.plan.system.values.copy()
        values[self.parameters] = parameters
        first, last = (self._limit(values, end) for end in ("first", "last"))
        values[self.time], values[self.results] = first, 0.0
        self.current = Trajectory(values)
        if failures := execute(self.plan, values[:, None]):
            return self._from_singular_start(values, first, last, failures)
        return self._integrate(values, first, last)

    def _from_singular_start(
        self, values: np.ndarray, first: float, last: float, failures: list[Failure]
    ) -> Trajectory:
        """Start a hair inside, as 1/sqrt(x) and sin(x)/x need at 0, if what that leaves out is negligible."""
        for share in (1e-40, 1e-20, 1e-15, 1e-10, 1e-6, 1e-4, 1e-3, 3e-3, 1e-2):
            values[self.time] = inside = first + share * (last - first)
            if inside != first and not execute(self.plan, values[:, None]):
                path = self._integrate(values, inside, last)
                left_out = np.abs(values[self.integrands] * (inside - first))
                if (left_out <= 1e-7 * np.abs(path.values[self.results])).all():
                    return path
                break
        self.failures = failures
        raise self._failure(first)

    def _integrate(self, values: np.ndarray, first: float, last: float) -> Trajectory:
        self.current = Trajectory(values)
        with np.errstate(all="ignore"):
            rates, self.least_steps = preview(self.plan, values, self.time, last, self.integrands)
        # An integral starts at zero, so its tolerance needs its eventual size. Guess that, and go again if far off.
        sizes = np.where(rates > 0, rates, rates.max() or 1.0) * abs(last - first)
        for _attempt in range(4):
            with np.errstate(all="ignore"), warnings.catch_warnings():
                warnings.simplefilter("ignore")
                try:
                    with _first_method(self.is_quadrature) as method:
                        reached = self._march(method, values, first, last, sizes)
                except _NoRate:  # BDF, unlike the others, can step back from a trial that has no value
                    reached = self._march("BDF", values, first, last, sizes)
            if ((sizes <= 100 * reached) | (reached == 0)).all():
                break
            sizes = np.where(reached > 0, np.minimum(reached, sizes), sizes)
        return self.current

    def _limit(self, values: np.ndarray, end: str) -> float:
        limits = [float(values[getattr(term, end)]) for term in self.terms]
        for term, limit in zip(self.terms, limits, strict=True):
            if not math.isclose(limit, limits[0], rel_tol=1e-12):
                lines = cite_lines([self.terms[0].span, term.span])
                message = (
                    f"the Integrals over {self._name} on {lines} have different limits; give each its own variable"
                )
                raise ModelError(message, term.span)
        return limits[0]

    @property
    def _name(self) -> str:
        return str(self.plan.system.variables.name_of(self.time))

    @cached_property
    def is_quadrature(self) -> bool:
        """Whether no integrand depends on an integral, so that nothing can be stiff."""
        used = np.concatenate([self.integrands, *(kind.places.ravel() for kind in self.plan.kinds)])
        return not np.isin(self.results, used).any()

    @cached_property
    def _straight(self) -> Straight:
        return Straight(self.plan)

    def _solved_at(self, time: float, states: np.ndarray) -> np.ndarray | None:
        values = self.current.values.copy()
        values[self.time], values[self.results] = time, states
        if (solved := self._straight.solved(values)) is not None:
            return solved
        effort.spend(30)
        with effort.searches_limited_to(_TRIAL_WORK):
            failures = execute(self.plan, values[:, None], warm=True, follow=True)
        self.failures = failures or self.failures
        return None if failures or not np.isfinite(states).all() else values

    def _march(self, method: str, start: np.ndarray, first: float, last: float, sizes: np.ndarray) -> np.ndarray:
        """Returns the largest size that each integral reached."""
        import scipy.integrate

        path = self.current = Trajectory(start.copy(), [first], [], [start[self.recorded]])
        reached, self.failures = np.zeros(len(self.terms)), []
        if first == last:
            return reached

        def rates(time: float, states: np.ndarray) -> np.ndarray:
            values = self._solved_at(time, states)
            if values is None and method != "BDF":
                raise _NoRate
            return np.full(len(states), np.nan) if values is None else values[self.integrands]

        def jacobian(time: float, states: np.ndarray) -> np.ndarray:
            values = self._solved_at(time, states)
            slopes = sensitivities(self.plan, path.values if values is None else values, self.results)
            return np.clip(np.nan_to_num(slopes[self.integrands]), -1e50, 1e50)

        length = abs(last - first)
        steps = [abs(start[term.step]) for term in self.terms if term.step is not None and start[term.step]]
        least = _LEAST_RECORDED_STEPS if self.recorded else 0
        least = max(least, self.least_steps // (6 if method == "RK45" else 1))
        longest = min([length / least, *steps])
        stepper = getattr(scipy.integrate, method)(
            rates, first, np.zeros(len(sizes)), last, rtol=TOLERANCE, atol=0.01 * TOLERANCE * sizes,
            max_step=max(longest, length / _MOST_FORCED_STEPS), **({} if method == "RK45" else {"jac": jacobian}),
        )  # fmt: skip
        while stepper.status == "running":
            stepper.step()
            if stepper.status == "failed" or _is_stuck(path.times, length) or not np.isfinite(stepper.y).all():
                raise self._failure(stepper.t)
            if (values := self._solved_at(stepper.t, stepper.y)) is None:
                raise _NoRate if method != "BDF" else self._failure(stepper.t)
            path.values, self.failures = values, self.failures if method == "BDF" else []
            path.times.append(float(stepper.t))
            path.pieces.append(stepper.dense_output())
            path.history.append(values[self.recorded])
            reached = np.maximum(reached, np.abs(stepper.y))
        return reached

    def _failure(self, time: float) -> RoutineFailure:
        where = f"the integration stopped at {self._name} = {time:.6g}"
        if not self.failures:
            reason = "its steps became too small, as when a value grows without limit or a rate switches back and forth"
            return RoutineFailure(f"{where}: {reason}", self.terms[0].span)
        error = explain_failures(self.plan.system, self.failures).errors[0]
        return RoutineFailure(f"{where}: {error.message}", error.span or self.terms[0].span)


def _is_stuck(times: list[float], length: float) -> bool:
    """Whether the latest steps have covered next to nothing, and are not growing as they do after a stiff start."""
    if len(times) <= 2 * _WINDOW:
        return False
    latest, earlier = abs(times[-1] - times[-1 - _WINDOW]), abs(times[-1 - _WINDOW] - times[-1 - 2 * _WINDOW])
    return len(times) > MAX_STEPS or (latest < 1e-5 * length and latest <= earlier)
