"""Step from one limit to the other: a stretch between events at a time, with each step put to the judge."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from eqsolve.base.effort import effort
from eqsolve.functions.switching import Rule
from eqsolve.studies.integration.delays import SITE, History
from eqsolve.studies.integration.events import Settler
from eqsolve.studies.integration.flow import Flow
from eqsolve.studies.integration.judge import WIDEST_GAP, Standards, Step, Verdict, judge
from eqsolve.studies.integration.moment import Moment, NoValue
from eqsolve.studies.integration.slopes import Pattern, Slopes, slopes_at
from eqsolve.studies.integration.steppers import Method, Stepper
from eqsolve.studies.integration.switches import NARROWEST_ZONE
from eqsolve.studies.integration.tolerances import Tolerances

MAX_STEPS = 2_000_000
_LEAST_STEPS = 4
_STIFF = 1.5  # a step, in units of the shortest time constant, past which an explicit method is the wrong one
_BETWEEN_SLOPES = 12  # steps
_WINDOW = 2000  # steps, over which the pace is taken
_MOST_SLOW_WINDOWS = 8
_MOST_STILL = 600  # steps in a row that do not move the time
_LOOSEST = 1e-6
_ZONE = 1e-8  # of an edge, as a share of the terms of its operand
_EPSILON = np.finfo(float).eps


class Stuck(Exception):
    """The march cannot go on. `switches` are those to blame; with none, it ran out of steps or of step length."""

    def __init__(self, reason: str, switches: Sequence[int] = ()) -> None:
        self.reason, self.switches = reason, switches


class Course(NamedTuple):
    """What a march is to do."""

    first: float
    last: float
    pattern: Pattern
    tolerance: float
    method: Method | None  # None leaves the choice to the march
    widest_gap: float  # between two points at which the rates are looked at
    is_used: np.ndarray  # by state: whether any rate depends on it
    arrays: Sequence[np.ndarray]  # the states that are elements of one long array
    most_steps: int = MAX_STEPS


class March:
    def __init__(self, moment: Moment, y: np.ndarray, course: Course, history: History | None = None) -> None:
        self.moment, self.course, self.history = moment, course, history
        self.s, self.y, self.length = course.first, y, course.last - course.first
        self.settler = Settler(moment, self.length)
        self.tolerances = Tolerances(y, course.tolerance, course.arrays)
        self.flow, self.sample = self.settler.first(self.s, y)
        self.roots = moment.roots()
        self.count = 0  # of steps
        self.growth = 0.0  # the logarithm of the factor by which an early error may have grown
        self.was_stiff = self.was_troubled = False
        self.floored_at: dict[int, tuple[int, float]] = {}  # by state: the edge that holds it, and since when
        self._origin, self._step = self.s, 1e-3 * self.length
        self._slopes: Slopes | None = None
        self._slopes_due, self._slopes_time = 0, self.s
        self._bands: tuple[np.ndarray, np.ndarray] | None = None
        self._cautions: list[tuple[float, float]] = []  # until when, and the longest step
        self._woken = self._failures = self._still = self._slow_windows = 0
        self._window_start, self._last_pace = self.s, 0.0
        self._events: Counter[int] = Counter()
        self._edge_terms = np.empty(0)
        self._unused = np.where(course.is_used, 0, np.inf)

    def steps(self) -> Iterator[Step]:
        """After each, `s`, `y`, `flow` and `sample` are those that follow it."""
        if self.history:
            self.history.begin(self.flow.values(self.s, self.y))
        while self.s < self.course.last:
            yield from self._stretch()

    def _stretch(self) -> Iterator[Step]:
        while self._cautions and self._cautions[-1][0] <= self.s:
            self._cautions.pop()
        until, longest = self._cautions[-1] if self._cautions else (self.course.last, self._longest_step())
        self._origin = origin = self.s
        self._prepare()
        method = self._method()
        lengths = until - origin, longest, min(self._step, self._until_known_event())
        stepper = Stepper(method, self._rates, self._entries, self.course.pattern, self.tolerances, self.y, lengths)
        for count in range(1, MAX_STEPS + 2):
            if (taken := stepper.advance()) is None:
                self._recover(method)
                return
            step = Step(origin, *taken, self.flow, self.roots, until)
            if (verdict := self._judged(step, stepper.y)) is None:
                return
            if not stepper.is_finished and not (count == 1 and step.stop == lengths[2] < self._step):
                self._step = stepper.next_length or step.stop - step.start
            is_done = stepper.is_finished and verdict.stop == step.stop
            step = step._replace(stop=verdict.stop, ends_in_event=verdict.position is not None)
            goes_on = self._accept(step, verdict, until if is_done else step.time(verdict.stop))
            if verdict.position is not None:
                self._cross(verdict.position)
            yield step
            if is_done or step.ends_in_event or not goes_on:
                return
            if method == "DOP853" and count >= 4 and self._method() != method and until - self.s > 8 * self._step:
                return

    def _until_known_event(self) -> float:
        """A switch on time alone has its next moment worked out ahead, so that the step can end just past it."""
        assert self._slopes
        flow, slopes, soonest = self.flow, self._slopes, math.inf
        for position, sign, level in (
            zip(flow.positions.tolist(), flow.signs.tolist(), flow.levels.tolist(), strict=True)
            if len(flow.levels) < 30
            else ()
        ):
            speed = sign * slopes.time_slopes[position]
            if speed < 0 and slopes.terms[position] == 0:
                soonest = min(soonest, sign * (level - self.sample[position]) / speed)
        return max(1.001 * soonest, 0.02 * self._step)

    def _longest_step(self) -> float:
        course = self.course
        longest = min(self.length / _LEAST_STEPS, course.widest_gap * max(1, 200_000 // len(self.moment.values)))
        if self.history:
            longest = min(longest, max(self.history.shortest_lag, self.length / 4000))
        return longest

    def _method(self) -> Method:
        assert self._slopes
        course, pattern = self.course, self.course.pattern
        is_stiff = self._step * self._slopes.radius > _STIFF or self._slow_windows > 0
        self.was_stiff |= is_stiff
        # The others start at first order, which cannot lift a state from zero within a relative tolerance.
        is_waking = self.tolerances.has_dormant and self.count < self._woken + 4
        if not (is_stiff or course.method == "LSODA") or is_waking or self._failures % 2 or course.method == "DOP853":
            return "DOP853"
        return course.method or ("LSODA" if (pattern.is_dense or pattern.band) and self._failures < 4 else "BDF")

    def _rates(self, since: float, y: np.ndarray) -> np.ndarray:
        if self.roots:
            self.moment.return_to(self.roots)
        s = self._origin + since
        return self.flow.sample(s if s < self.course.last else self.course.last, y)[: self.moment.size]

    def _entries(self, since: float, y: np.ndarray) -> np.ndarray:
        """For a stepper, at a point of its own choice."""
        s, course = min(self._origin + since, self.course.last), self.course
        try:
            self.moment.return_to(self.roots)
            sample = self.flow.sample(s, y)
        except NoValue:
            assert self._slopes
            return self._slopes.entries
        slopes = slopes_at(course.pattern, self.flow, s, y, sample, self.tolerances.scales(y), course[:2])
        return np.nan_to_num(slopes.entries, posinf=0, neginf=0)

    def _prepare(self) -> None:
        """Before a stretch, give a state that is about to leave zero a tolerance that the rounding of time allows."""
        if self._slopes is None or self.count >= self._slopes_due:
            self._measure(is_between_stretches=True)
        tolerances = self.tolerances
        if tolerances.has_dormant and self.s:
            ahead = min(1e-9 * abs(self.s), (self.course.last - self.s) / 2)
            try:
                rates = self.flow.sample(self.s + ahead, self.y + ahead * self.sample[: len(self.y)])[: len(self.y)]
            except NoValue:
                return
            np.maximum(
                tolerances.floor, np.where(tolerances.peak == 0, 1e-5 * ahead * abs(rates), 0), out=tolerances.floor
            )
            tolerances.note(self.y, 0.0)

    def _measure(self, is_between_stretches: bool = False) -> None:
        course, tolerances, size = self.course, self.tolerances, len(self.y)
        self.moment.return_to(self.roots)
        slopes = slopes_at(
            course.pattern, self.flow, self.s, self.y, self.sample, tolerances.scales(self.y), course[:2]
        )
        rate = min(slopes.growth, self._slopes.growth) if self._slopes else 0.0
        self.growth += max(rate, 0.0, 0.1 * slopes.growth) * (self.s - self._slopes_time)
        self._slopes, self._slopes_time, self._slopes_due = slopes, self.s, self.count + _BETWEEN_SLOPES
        self._bands = None
        rounding = 1e4 * _EPSILON / tolerances.relative * abs(self.s * slopes.time_slopes[:size])
        tolerances.allow_for(slopes.terms[:size] + rounding, slopes.diagonal)
        if len(edges := self.flow.edges):
            self._fit_zones(edges, np.nan_to_num(slopes.terms[size + edges]), is_between_stretches)

    def _fit_zones(self, edges: np.ndarray, terms: np.ndarray, is_between_stretches: bool) -> None:
        """A zone is as narrow as the error of its operand allows. Within a stretch, no change may touch the rates."""
        self._edge_terms = np.maximum(np.append(self._edge_terms, np.zeros(len(edges)))[: len(edges)], terms)
        old, operands = self.flow.corners[0].modes[edges], self.sample[len(self.y) + edges]
        zones = np.maximum(_ZONE * np.maximum(terms, 1e-4 * self._edge_terms), NARROWEST_ZONE)
        is_far = (self.flow.corners[0].low[edges] > 0) & (operands > 10 * np.maximum(old, zones))
        zones = np.where(is_far | is_between_stretches, zones, old)
        if (abs(zones - old) > 0.5 * np.minimum(zones, old)).any():
            self.flow = self.flow.with_zones(edges, zones)
            if is_between_stretches and not is_far.all():
                self.flow, self.sample = self.settler.again(self.flow, self.s, self.y)
                if len(self.sample) != len(self._slopes.terms if self._slopes else ()):
                    self._measure()

    def _allowed(self, y: np.ndarray, length: float) -> np.ndarray:
        tolerances, slopes = self.tolerances, self._slopes
        assert slopes
        explained = tolerances.relative * slopes.terms[: len(y)] + _EPSILON * abs(self.s * slopes.time_slopes[: len(y)])
        return tolerances.relative * abs(y) + tolerances.absolute + length * explained

    def bands(self) -> np.ndarray:
        """By entry of a sample: how far past a wall may be only the error of the states, or the rounding of time."""
        slopes, flow, size = self._slopes, self.flow, len(self.y)
        assert slopes
        if self._bands is None:
            bands = np.nan_to_num(10 * self.tolerances.relative * slopes.terms)
            if flow.slides:
                bands[-len(flow.slides) :] = 1e-8
            if len(edges := flow.edges):
                bands[size + edges] = np.minimum(bands[size + edges], 0.1 * flow.corners[0].modes[edges])
            self._bands = bands, 400 * _EPSILON * abs(np.nan_to_num(slopes.time_slopes))
        return self._bands[0] + self._bands[1] * (abs(self.s) + self._step)

    def _judged(self, step: Step, end: np.ndarray) -> Verdict | None:
        """None, with a shorter step in store, if this one is in doubt."""
        course, length = self.course, step.stop - step.start
        standards = Standards(
            self._allowed, self.bands, self.tolerances.peak + self._unused, course.widest_gap / WIDEST_GAP
        )
        if verdict := judge(step, self.y, end, self.sample, standards):
            return verdict
        self.count += 1
        self._slopes_due = 0
        if length > max(100 * _EPSILON * abs(self.s), 1e-40 * self.length):
            self._cautions.append((step.time(step.stop), length / 4))
            self._step = length / 4
            return None
        # No shorter step can be taken. One that has values stands, but the whole run is then in doubt.
        self.was_troubled = True
        lenient = standards._replace(allowed=lambda y, length: np.full(len(y), np.inf))
        if verdict := judge(step, self.y, end, self.sample, lenient):
            return verdict
        raise Stuck("its steps became too small")

    def _recover(self, method: Method) -> None:
        if method == "DOP853" or self._failures > 200:
            raise Stuck("its steps became too small")
        self._failures += 1

    def _accept(self, step: Step, verdict: Verdict, s: float) -> bool:
        """Returns whether the stepper may go on."""
        self._still = self._still + 1 + 4 * step.ends_in_event if s - self.s <= 8 * _EPSILON * abs(s) else 0
        self.s, self.y, self.sample = s, verdict.y, verdict.sample
        self.count += 1
        self._failures += self._failures % 2
        effort.spend(150 + len(self.y) / 10)
        if self.roots:
            self.moment.return_to(step.roots)
            self.flow.sample(s, self.y)
            self.roots = self.moment.roots()
        self.tolerances.note(self.y, step.stop - step.start)
        if self.history:
            self.history.add(step)
        if self._still > _MOST_STILL:
            raise self._stall()
        if self.count >= self._slopes_due and not step.ends_in_event:
            self._measure()
            if len(self.flow.slides) > 1:
                self.settler.check_blend(self.flow, s, self.y)
        if self.count >= self.course.most_steps:
            raise self._stall()
        return self.count % _WINDOW > 0 or self._keeps_pace()

    def _keeps_pace(self) -> bool:
        """Rates with noise of their own, as from a search in a routine, can stall it. A looser tolerance mends that."""
        pace, tolerances = self.s - self._window_start, self.tolerances
        is_slow = pace * MAX_STEPS < (self.course.last - self.s) * _WINDOW and pace < 2 * self._last_pace
        self._window_start, self._last_pace = self.s, pace
        if is_slow:
            self._slow_windows += 1
            if self._slow_windows > _MOST_SLOW_WINDOWS or self._events.total() > _WINDOW / 20:
                raise self._stall()
            self.was_troubled = True
            if tolerances.depth == 1:
                tolerances.relative = max(min(100 * tolerances.relative, _LOOSEST), tolerances.relative)
            tolerances.depth, self._slopes_due = 1.0, 0
            tolerances.note(self.y, 0.0)
        self._events.clear()
        return not is_slow

    def _stall(self) -> Stuck:
        busiest = self._events.most_common(1)
        if busiest and busiest[0][1] > 50:
            return Stuck("switches back and forth too fast to follow", [busiest[0][0]])
        too_many = f"it would take more than {self.course.most_steps:,} steps, which is the limit"
        return Stuck("its steps became too small" if self._still else too_many)

    def _cross(self, position: int) -> None:
        flow, before, switches, size = self.flow, self.sample, self.moment.switches, len(self.y)
        corner, switch = flow.switch_at(position)
        is_edge = corner >= 0 and switches.rules[switch] == Rule.EDGE
        if is_edge:
            self._at_edge(switch, position)
        is_delay = (
            corner >= 0
            and switch >= switches.in_shapes
            and switches.keys[switch - switches.in_shapes][1] in self._delay_sites()
        )
        if self.history and not is_delay:
            self.history.breaks.append(self.s)
        self.flow, self.sample = self.settler.after(
            self.flow, self.s, self.y, before, position, self.bands(), self.tolerances.peak
        )
        self.roots = self.moment.roots()
        if corner >= 0:
            self._events[switch] += 1
            if switches.is_in_loop(switch):
                old, new = before[:size], self.sample[:size]
                if (abs(new - old) <= 0.01 * (abs(new) + abs(old))).all():
                    switches.note_idle(switch)
        self._failures, self._woken = 0, self.count
        if (
            len(self.sample) != len(before)
            or is_edge
            or self.flow.slides
            or math.isnan(self.sample.sum() - before.sum())
        ):
            self._slopes_due = 0
        if self.flow.slides:  # a state that a slide holds at zero has the rounding of the blend for its rate
            rates = self.flow.balance(self.s, self.y)[0][:, :size]
            noise = 1e-3 * self.length * np.ptp(rates, axis=0)
            reach = np.where(self.tolerances.peak > 1e-6 * noise, np.minimum(noise, self.tolerances.peak), noise)
            np.maximum(self.tolerances.floor, self.tolerances.relative * reach, out=self.tolerances.floor)
            self.tolerances.note(self.y, 0.0)

    def _delay_sites(self) -> list[tuple[str, int]]:
        return [(SITE, column) for column in range(len(self.history.places))] if self.history else []

    def _nearly_empty(self, position: int) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
        """Each state that is zero but for error, and whose zero is this entry's; with the states and sample there."""
        y, peak = self.y, self.tolerances.peak
        for state in (
            (self.course.is_used & (abs(y) <= 1e-7 * peak + self.tolerances.absolute) & (y != 0))
            .nonzero()[0][:20]
            .tolist()
        ):
            zeroed = y.copy()
            zeroed[state] = 0
            try:
                sample = self.flow.sample(self.s, zeroed)
            except NoValue:
                continue
            if sample[position] == 0:
                yield state, zeroed, sample

    def resting(self) -> np.ndarray:
        """The states, with zero for each that has run out. An event is taken a hair past its wall, so it rests there."""
        y, flow = np.where(abs(self.y) <= self.tolerances.absolute, 0.0, self.y), self.flow
        walls = flow.positions[(flow.levels == 0) & (flow.positions < flow.size + flow.switch_count)]
        for position in walls[:20].tolist():
            for state, *_ in self._nearly_empty(position):
                if (
                    abs(self.y[state]) <= 100 * self.tolerances.relative * self.tolerances.peak[state]
                    and not self.sample[state]
                ):
                    y[state] = 0
        return y

    def _at_edge(self, switch: int, position: int) -> None:
        flow, operand = self.flow, self.sample[position]
        zone = flow.corners[0].modes[switch]
        if operand > 2 * zone:  # lifted
            held = [state for state in flow.floored if self.floored_at[state][0] != switch]
            self.flow = Flow(self.moment, flow.corners, flow.slides, held)
            return
        for state, zeroed, sample in self._nearly_empty(position):
            if operand < 0:
                self.floored_at.setdefault(state, (switch, self.s))
                self.flow = Flow(self.moment, flow.corners, flow.slides, [*flow.floored, state])
            if operand < 0 or sample[state] == 0:
                self.y = zeroed
                return
        if operand < 0:
            raise Stuck("has no value, as what is under its root falls below zero", [switch])
