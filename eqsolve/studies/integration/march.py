"""Step from one limit to the other: a stretch between events at a time, with each step put to the judge."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from eqsolve.base.effort import effort
from eqsolve.functions.switching import Rule
from eqsolve.solvers.linear import EPSILON
from eqsolve.studies.integration.course import TOO_SMALL, Course, Stuck
from eqsolve.studies.integration.delays import History, is_delay
from eqsolve.studies.integration.edges import Edges
from eqsolve.studies.integration.events import Settler
from eqsolve.studies.integration.gauges import Gauges
from eqsolve.studies.integration.judge import WIDEST_GAP, Standards, Step, Verdict, judge
from eqsolve.studies.integration.moment import Moment, NoValue
from eqsolve.studies.integration.pace import Pace
from eqsolve.studies.integration.steppers import Method, Stepper
from eqsolve.studies.integration.tolerances import Tolerances

_LEAST_STEPS = 4
_STIFF = 1.5  # a step, in units of the shortest time constant, past which an explicit method is the wrong one
_BETWEEN_SLOPES = 12  # steps
_MOST_CELLS = 200_000  # values that the judge looks at in one step
_MOST_FAILURES = 200  # of steppers, between two events


class March:
    def __init__(self, moment: Moment, y: np.ndarray, course: Course, history: History | None = None) -> None:
        self.moment, self.course, self.history = moment, course, history
        self.s, self.y = course.first, y
        self.tolerances = tolerances = Tolerances(y, course.tolerance, course.arrays)
        self.settler, self.pace = Settler(moment, course.length), Pace(course, y)
        self.gauges, self.edges = Gauges(course, tolerances), Edges(course, tolerances)
        self.flow, self.sample = self.settler.first(self.s, y)
        self.roots = moment.roots()
        self.was_stiff = self.was_troubled = False
        self._origin, self._step = self.s, 1e-3 * course.length
        self._cautions: list[tuple[float, float]] = []  # after a doubt: until when, and the longest step
        self._slopes_due = self._last_event = 0  # as counts of steps
        self._failures, self._has_just_failed = 0, False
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
        if self.pace.count >= self._slopes_due:
            self._measure(may_jump=True)
        if self.tolerances.has_dormant and self.s:
            self.gauges.allow_for_waking(self.flow, self.s, self.y, self.sample)
        method, usual = self._method(), self._step
        first = min(usual, max(1.001 * self.gauges.until_known_event(self.flow, self.sample), 0.02 * usual))
        lengths = until - origin, longest, first
        stepper = Stepper(method, self._rates, self._entries, self.course.pattern, self.tolerances, self.y, lengths)
        while (taken := stepper.advance()) is not None:
            step = Step(origin, *taken, self.flow, self.roots, until)
            if (verdict := self._judged(step, stepper.y)) is None:
                return
            if not stepper.is_finished and not step.stop == first < usual:
                self._step = stepper.next_length or step.stop - step.start
            is_done = stepper.is_finished and verdict.stop == step.stop
            step = step._replace(stop=verdict.stop, ends_in_event=verdict.position is not None)
            goes_on = self._accept(step, verdict, until if is_done else step.time(verdict.stop))
            if verdict.position is not None:
                self._cross(verdict.position)
            yield step
            if is_done or step.ends_in_event or not goes_on:
                return
            if method == "DOP853" and until - self.s > 8 * self._step and self._method() != method:
                return
        self._recover(method)

    def _longest_step(self) -> float:
        course = self.course
        longest = min(course.length / _LEAST_STEPS, course.widest_gap * max(1, _MOST_CELLS // len(self.moment.values)))
        return min(longest, max(self.history.shortest_lag, course.length / 4000)) if self.history else longest

    def _method(self) -> Method:
        course, pattern = self.course, self.course.pattern
        is_stiff = self._step * self.gauges.slopes.radius > _STIFF or self.pace.slow_windows > 0
        self.was_stiff |= is_stiff
        # The others start at first order, which cannot lift a state from zero within a relative tolerance.
        is_waking = self.tolerances.has_dormant and self.pace.count < self._last_event + 4
        if not (is_stiff or course.method == "LSODA") or is_waking or self._has_just_failed:
            return "DOP853"
        return course.method or ("LSODA" if (pattern.is_dense or pattern.band) and self._failures < 2 else "BDF")

    def _rates(self, since: float, y: np.ndarray) -> np.ndarray:
        if self.roots:
            self.moment.return_to(self.roots)
        s = self._origin + since
        return self.flow.sample(s if s < self.course.last else self.course.last, y)[: self.moment.size]

    def _entries(self, since: float, y: np.ndarray) -> np.ndarray:
        """Of the Jacobian, for a stepper, at a point of its own choice."""
        s = min(self._origin + since, self.course.last)
        self.moment.return_to(self.roots)
        try:
            slopes = self.gauges.slopes_at(self.flow, s, y, self.flow.sample(s, y))
        except NoValue:
            slopes = self.gauges.slopes
        return np.nan_to_num(slopes.entries, posinf=0, neginf=0)

    def _measure(self, may_jump: bool = False) -> None:
        """Within a stretch, nothing may make the rates jump."""
        self.moment.return_to(self.roots)
        self.gauges.measure(self.flow, self.s, self.y, self.sample)
        self._slopes_due, size = self.pace.count + _BETWEEN_SLOPES, len(self.sample)
        if len(self.flow.edges):
            self.flow, has_jumped = self.edges.fitted(self.flow, self.sample, self.gauges.slopes.terms, may_jump)
            if has_jumped:
                self.flow, self.sample = self.settler.again(self.flow, self.s, self.y)
            if len(self.sample) != size:
                self._measure()
            self.gauges.fit_bands(self.flow)

    def _bands(self) -> np.ndarray:
        return self.gauges.bands(abs(self.s) + self._step)

    def _bands_at(self, step: Step, since: float) -> np.ndarray:
        self._slopes_due = 0
        return self.gauges.fresh_bands(self.flow, step.time(since), step.piece(since))

    def _judged(self, step: Step, end: np.ndarray) -> Verdict | None:
        """None, with a shorter step in store, if this one is in doubt."""
        length, sizes = step.stop - step.start, self.tolerances.peak + self._unused
        panel, least_pole = self.course.widest_gap / WIDEST_GAP, 100 * self.tolerances.relative * self.tolerances.peak
        standards = Standards(
            self.gauges.allowed, self._bands, self._bands_at, sizes, panel, self.course.last, least_pole
        )
        if verdict := judge(step, self.y, end, self.sample, standards):
            return verdict
        self.pace.count += 1
        self._slopes_due = 0
        if length > max(100 * EPSILON * abs(self.s), 1e-40 * self.course.length):
            self._cautions.append((step.time(step.stop), length / 4))
            self._step = length / 4
            return None
        # No shorter step can be taken. One that has values stands, but the whole run is then in doubt.
        self.was_troubled = True
        lenient = standards._replace(allowed=lambda y, length: np.full(len(y), np.inf))
        if verdict := judge(step, self.y, end, self.sample, lenient):
            return verdict
        raise Stuck(TOO_SMALL)

    def _recover(self, method: Method) -> None:
        """Where another method fails, DOP853 takes a step. Where that fails too, nothing is left."""
        if method == "DOP853" and self.gauges.allow_for_jump(self.flow, self.s, self.y, self.sample):
            return
        if method == "DOP853" or self._failures > _MOST_FAILURES:
            raise Stuck(TOO_SMALL)
        self._failures, self._has_just_failed = self._failures + 1, True

    def _accept(self, step: Step, verdict: Verdict, s: float) -> bool:
        """Returns whether the stepper may go on."""
        self.s, self.y, self.sample, self._has_just_failed = s, verdict.y, verdict.sample, False
        pace, length = self.pace, step.stop - step.start
        effort.spend(250 + len(self.y) / 10)
        if self.roots:
            self.moment.return_to(step.roots)
            self.flow.sample(s, self.y)
            self.roots = self.moment.roots()
        self.tolerances.note(self.y, length)
        if self.history:
            self.history.add(step)
        pace.note_step(s, step.ends_in_event)
        if self.course.is_trial:
            pace.check_runaway(length, self.y, self.tolerances.peak, step.ends_in_event or bool(self._cautions))
        if pace.has_paused:
            self.gauges.allow_for_jump(self.flow, s, self.y, self.sample)
        if pace.count >= self._slopes_due and not step.ends_in_event:
            self._measure()
            if len(self.flow.slides) > 1:
                self.settler.check_blend(self.flow, s, self.y)
        if not pace.ends_slow_window():
            return True
        # Rates with noise of their own, as from a search in a routine, can stall it.
        self.tolerances.loosen(self.y)
        self.was_troubled, self._slopes_due = True, 0
        return False

    def _cross(self, position: int) -> None:
        before, switches, size = self.sample, self.moment.switches, len(self.y)
        corner, switch = self.flow.switch_at(position)
        is_edge = corner >= 0 and switches.rules[switch] == Rule.EDGE
        if is_edge:
            self.flow, self.y = self.edges.after(self.flow, self.s, self.y, position, before[position])
        if self.history and not (corner >= 0 and is_delay(switches.site_of(switch))):
            self.history.breaks.append(self.s)
        bands, peak = self._bands(), self.tolerances.peak
        self.flow, self.sample = self.settler.after(self.flow, self.s, self.y, before, position, bands, peak)
        self.roots, self._failures, self._last_event = self.moment.roots(), 0, self.pace.count
        if corner >= 0:
            self.pace.events[switch] += 1
            old, new = before[:size], self.sample[:size]
            if switches.is_in_loop(switch) and (abs(new - old) <= 0.01 * (abs(new) + abs(old))).all():
                switches.note_event(switch, (self.s - self.course.first) / self.course.length)
        has_new_operands = len(self.sample) != len(before) or math.isnan(self.sample.sum() - before.sum())
        if has_new_operands or is_edge or self.flow.slides:
            self._slopes_due = 0
        if self.flow.slides:
            self.gauges.allow_for_slides(self.flow, self.s, self.y)
