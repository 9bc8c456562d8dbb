"""One run of an integration, from its parameters to its final values."""

from __future__ import annotations

import math
import warnings
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np

from eqsolve.base.diagnostics import ModelError, cite_lines
from eqsolve.base.progress import heard_by, progress
from eqsolve.functions.switching import tracing
from eqsolve.studies.integration import failures, tails
from eqsolve.studies.integration.course import MAX_STEPS, Course, Stuck
from eqsolve.studies.integration.delays import History
from eqsolve.studies.integration.judge import Step
from eqsolve.studies.integration.march import March
from eqsolve.studies.integration.moment import Moment, NoValue
from eqsolve.studies.integration.problem import Problem
from eqsolve.studies.integration.slopes import MOST_DENSE
from eqsolve.studies.integration.steppers import Method

TOLERANCE, TOLERANCE_OF_MANY, TIGHTEST = 1e-10, 1e-8, 1e-13
MAX_LOOKS = 100_000_000  # at the rates, that a given step may ask for
_MOST_KEPT = 500_000  # steps times states
_CHECKPOINTS = 20
_LEAST_LOOKS = 100


@contextmanager
def _quietly() -> Iterator[None]:
    """Trial points overflow, and LSODA warns where it fails. An integration inside a call has a tape of its own."""
    tape, tracing.tape = tracing.tape, None
    try:
        with np.errstate(all="ignore"), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    finally:
        tracing.tape = tape


class Run:
    """Raises RoutineFailure, which says when and why, unless it reaches the end or a stop.

    A trial of a search has `most_steps`, and gives up sooner in other ways too.
    """

    def __init__(
        self,
        problem: Problem,
        parameters: np.ndarray,
        method: Method | None = None,
        tolerance: float | None = None,
        most_steps: int | None = None,
    ) -> None:
        self.problem, self.parameters, self.method, self.most_steps = problem, parameters, method, most_steps
        self.given = problem.system.values.copy()
        self.given[problem.parameters] = parameters
        first, last = self._limits()
        self.direction = -1.0 if last < first else 1.0
        self.first, self.last = self.direction * first, self.direction * last
        usual = TOLERANCE if len(problem.terms) <= MOST_DENSE else TOLERANCE_OF_MANY
        self.tolerance = tolerance or max(min(usual, problem.auto_step.tolerance), TIGHTEST)
        self.kept: list[Step] | None = []
        self.checkpoints: list[tuple[float, np.ndarray, Step]] = []
        self.history: History | None = None
        self.stop: int | None = None  # the $IntegralStop line that ended it
        self.march: March | None = None
        self._stop_distances = np.empty(0)  # after the last event
        self.last_step: Step | None = None
        self.second: Run | None = None  # another opinion

    def _limits(self) -> tuple[float, float]:
        problem = self.problem
        limits = self.given[problem.limits]
        if len(other := np.flatnonzero((abs(limits - limits[:, :1]) > 1e-12 * abs(limits)).any(axis=0))):
            spans = problem.terms[0].span, problem.terms[other[0]].span
            message = f"the Integrals over {problem.name} on {cite_lines(spans)} have different limits"
            raise ModelError(f"{message}; give each its own variable", spans[1])
        return float(limits[0, 0]), float(limits[1, 0])

    def complete(self) -> None:
        count, next_check = len(self.problem.terms), 1
        with _quietly():
            for step in self._steps():
                self.last_step = step
                if self.kept is not None:
                    self.kept.append(step)
                    self.kept = self.kept if len(self.kept) * count <= _MOST_KEPT else None
                while (s := self.first + (self.last - self.first) * next_check / _CHECKPOINTS) < step.time(step.stop):
                    self.checkpoints.append((s, step.piece(max(s - step.origin, step.start)), step))
                    next_check += 1

    def steps(self) -> Iterator[Step]:
        """Those that were kept; or, of a run too large for that, the same again."""
        again = Run(self.problem, self.parameters, self.method, self.tolerance)
        self.problem.equations.history = self.history
        with _quietly():
            yield from again._steps() if self.kept is None else self.kept

    @property
    def shortly_before_end(self) -> float:
        return self.end - 0.01 * (self.end - self.first)

    def value_at(self, place: int, time: float) -> float:
        """A state needs only the dense output."""
        s, state = time * self.direction, self.problem.state_at.get(place)
        if state is None or not self.kept or not self.kept[0].origin < s < self.kept[-1].origin + self.kept[-1].stop:
            return float(self.values_at(time)[place])
        step = self.kept[bisect_left(self.kept, s, key=lambda step: step.origin + step.stop)]
        return float(step.piece(s - step.origin)[state])

    def values_at(self, time: float) -> np.ndarray:
        """Before the start and after the end, the values there."""
        s = time * self.direction
        if s >= self.end or self.last_step is None:
            return self.values
        if s <= self.first:
            return self.first_values
        if self.kept is None:
            return next(
                values_in(step, s)
                for step in self.steps()
                if s < step.time(step.stop) or step.last == step.time(step.stop) == self.end
            )
        position = bisect_left(self.kept, s, key=lambda step: step.time(step.stop))
        self.problem.equations.history = self.history
        with np.errstate(all="ignore"):
            return values_in(self.kept[min(position, len(self.kept) - 1)], s)

    def _steps(self) -> Iterator[Step]:
        problem, listener = self.problem, progress.listener
        y, factors = problem.states.at_start(self.given)
        self.moment = Moment(problem.equations, self.given, self.direction, factors * self.direction)
        self.history = problem.equations.history = (
            History([p.variable for p in problem.delays], self.first, self.direction) if problem.delays else None
        )
        self.end = self.first
        if not np.isfinite(y).all():
            raise failures.stopped(
                self.problem,
                self.end * self.direction,
                f"the start of {problem.state_name(int(np.isfinite(y).argmin()))} has no value",
            )
        try:
            with heard_by(None):  # an integration within this one has no progress of its own
                self.march = march = self._begin(y)
                self.first_values = self._first_values(y)
                self._peaks = np.zeros(len(problem.bounded))
                if self._has_stopped(at_start=True):
                    return self._finish()
                for step in march.steps():
                    self.end = march.s
                    if len(problem.bounded):
                        self._check_bounds()
                    yield step
                    if step.ends_in_event and self._has_stopped():
                        break
                    if listener and march.pace.count % 8 == 0:
                        listener(
                            f"{problem.name} = {march.s * self.direction:.4g}",
                            (march.s - self.first) / (self.last - self.first),
                        )
                return self._finish()
        except Stuck as error:
            raise failures.explained(problem, self.moment, self.march, error, self.first) from None
        except NoValue:
            raise failures.explained(
                problem, self.moment, self.march, Stuck("its rates have no value"), self.first
            ) from None

    def _first_values(self, y: np.ndarray) -> np.ndarray:
        assert self.march
        if self.march.s == self.first:
            return self.march.flow.values(self.first, y)
        values = self.moment.as_written(self.first, y)[0]
        self.moment.return_to(self.march.roots)
        return values

    def _free_rates(self, s: float, y: np.ndarray) -> np.ndarray:
        branches = self.march.flow.corners[0] if self.march else self.moment.switches.first_branches()
        return self.moment.at(s, y, self.moment.switches.unheld(branches.modes))[: len(y)]

    def _begin(self, y: np.ndarray) -> March:
        problem, first, last, floor = self.problem, self.first, self.last, None
        length, none = last - first, np.zeros(len(y))
        if length and problem.equations.mentions_time:
            if tails.is_singular(self._free_rates, first, length, y):
                trouble, found = self.moment.trouble, self._tail(first, length, y, none)
                self.moment.trouble = trouble
                if found:
                    first, y = first + found[0], y + found[1]
                    floor = 1e-15 * length * abs(self._free_rates(self.first + 1e-3 * length, y))
                elif self.first and trouble is None:
                    raise failures.divergent(self.problem, self.first * self.direction)
            if problem.equations.is_explicit and tails.is_singular(self._free_rates, last, -length, y):
                found = self._tail(last, -length, y, none)
                last += found[0] if found else tails.distances(last, -length)[0]
            self.moment.trouble = None
        is_lifted = False
        if length and first == self.first and not y.all() and (start := self._lifted(y)):
            (first, y), is_lifted = start, True
            floor = np.where(
                self.problem.is_used, 0, 1e-15 * length * abs(self._free_rates(self.first + 1e-3 * length, y))
            )
        steps = abs(self.given[problem.given_steps])
        gap = min([math.inf, *steps[steps > 0].tolist(), length / (problem.auto_step.least or 1e-300) or math.inf])
        most_looks = MAX_LOOKS if self.moment.takes_columns and not problem.equations.has_calls else MAX_STEPS
        if length > gap * most_looks:
            raise ModelError(
                f"a step of {gap:g} would take more than {most_looks:,} steps, which is the limit",
                problem.terms[0].span,
            )
        gap = min(gap, length / _LEAST_LOOKS or 1.0)
        course = Course(
            first,
            last,
            problem.pattern,
            self.tolerance,
            self.method,
            gap,
            problem.is_used,
            problem.arrays,
            self.most_steps or MAX_STEPS,
            self.most_steps is not None,
        )
        march = March(self.moment, y, course, self.history)
        march.was_troubled = is_lifted
        if floor is not None:
            march.tolerances.raise_floor(floor, y)
        return march

    def _lifted(self, y: np.ndarray) -> tuple[float, np.ndarray] | None:
        if not self.problem.is_used.any() or not self.problem.equations.is_explicit:
            return None
        with suppress(NoValue):
            self._free_rates(self.first, y)
            return None
        distance = max((1e-11 if self.method else 1e-9) * (self.last - self.first), 1e-14 * abs(self.first))
        found = tails.lifted(self._free_rates, self.first, distance, y)
        return None if found is None else (self.first + distance, found)

    def _tail(self, limit: float, inward: float, y: np.ndarray, sizes: np.ndarray) -> tuple[float, np.ndarray] | None:
        tried = (
            (distance, tails.tail(self._free_rates, limit, distance, y, sizes))
            for distance in tails.distances(limit, inward)
        )
        return next(((distance, found) for distance, found in tried if found is not None), None)

    def _has_stopped(self, at_start: bool = False) -> bool:
        assert self.march
        end = len(self.march.y) + self.moment.switches.in_shapes  # the stops are the last switches of the shapes
        distances = self.march.sample[end - len(self.problem.stops) : end]
        for number, (stop, distance) in enumerate(zip(self.problem.stops, distances, strict=True)):
            # What runs out only reaches its limit, and that is what `level < 0` means; but not at the start.
            if distance < 0 or (
                distance == 0 and (self._stop_distances[number] > 0 if not at_start else not stop.is_strict)
            ):
                self.stop = number
                return True
        self._stop_distances = distances
        return False

    def _check_bounds(self) -> None:
        assert self.march
        march, places, system = self.march, self.problem.bounded, self.problem.system
        values = march.flow.values(march.s, march.y)[places]
        np.maximum(self._peaks, abs(values), out=self._peaks)
        excess = np.maximum(system.lower[places] - values, values - system.upper[places])
        if (outside := excess > 1e-6 * self._peaks).any():
            place = int(places[outside.argmax()])
            is_low = values[outside.argmax()] < system.lower[place]
            bound = (
                f"below its lower bound of {system.lower[place]:g}"
                if is_low
                else f"above its upper bound of {system.upper[place]:g}"
            )
            raise failures.stopped(
                self.problem, self.end * self.direction, f"{system.variables.name_of(place)} has gone {bound}"
            )

    def _finish(self) -> None:
        assert self.march
        march, count = self.march, len(self.given)
        s, y = march.s, march.edges.at_rest(march.flow, march.s, march.y, march.sample)
        if self.stop is None and s < self.last:
            rest = tails.tail(self._free_rates, self.last, s - self.last, y, march.tolerances.peak)
            if rest is None:
                raise failures.divergent(self.problem, self.last * self.direction)
            s, y = self.last, y + rest
            values = self.moment.as_written(s, y)[0]
        else:
            self.moment.return_to(march.roots)
            flow = march.flow if self.stop is not None else march.settler.again(march.flow, s, march.y)[0]
            values = flow.values(s, y)[:count]
        places, system = self.problem.bounded, self.problem.system
        values[places] = np.clip(values[places], system.lower[places], system.upper[places])
        self.end, self.y, self.values = s, y, values
        self.moved = abs(y - self.first_values[self.problem.states.places])


def values_in(step: Step, s: float) -> np.ndarray:
    since = min(max(s - step.origin, step.start), step.stop)
    step.flow.moment.return_to(step.roots)
    return step.flow.values(step.time(since), step.piece(since))
