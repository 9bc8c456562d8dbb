"""The judge of each step. No integrator's own estimate of its error is trusted.

It evaluates the equations afresh along the step's dense output, at Lobatto points that the integrator did not use.
The step stands only if
- every rate has a value at every point;
- the rates add up to the change of each state, within what the tolerance of the states can explain;
- no operand leaps the range in which its function changes fast, as that of a narrow exp(-z^2) would;
- no peak stands where the base of an even power passes zero, as that of 1/(1 + z^4) does;
- no pole stands where a divisor passes zero.
The points are closer where a state moves far, or where the model gives a step. They also show where an operand first
leaves its cell, even if it comes back between two of them; the step then ends there.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from eqsolve.functions.switching import Rule
from eqsolve.studies.integration import poles
from eqsolve.studies.integration.course import DIVERGENT, Stuck
from eqsolve.studies.integration.flow import Flow
from eqsolve.studies.integration.moment import NoValue
from eqsolve.studies.integration.steppers import Piece

_NODES = np.array([0, 0.5 - 0.1 * 5**0.5, 0.5 + 0.1 * 5**0.5, 1])
WIDEST_GAP = 0.2 * 5**0.5  # between two points, as a share of their panel
_FINE = np.linspace(-0.15, 1.15, 27)  # a little beyond the panel, for a turn near its ends
_CUBIC = np.linalg.solve(np.vander(_NODES).T, np.vander(_FINE, 4).T)  # from values at the nodes to those at _FINE
_SLACK = 200  # tolerances, by which a sum may miss
_MOST_MOVED = 0.1  # of its peak, by a state in one panel
_MOST_EXCESS = 8  # that more panels can mend
_FEW_PANELS = 3  # up to which floats beat arrays
# By rule: within what distance of zero a function changes fast, and how far its operand may move between two points.
_ZONES = np.zeros((2, max(Rule) + 1))
_ZONES[:, [Rule.GROWTH, Rule.RAMP, Rule.WAVE]] = [40, 20, np.inf], [4, 2, 0.5]


class Step(NamedTuple):
    """The piece takes the time since `origin`, and holds from `start` to `stop` of that."""

    origin: float
    start: float
    stop: float
    piece: Piece
    flow: Flow
    roots: list[float]  # of the iterated blocks, at the start
    last: float  # no time is later than this, even by rounding
    ends_in_event: bool = False

    def time(self, since: float) -> float:
        return min(self.origin + since, self.last)

    def sample(self, since: float) -> np.ndarray:
        return self.flow.sample(self.time(since), self.piece(since))


class Verdict(NamedTuple):
    stop: float  # the end of the step, or its first event
    y: np.ndarray
    sample: np.ndarray
    position: int | None = None  # the entry of the sample that has passed its wall


class Standards(NamedTuple):
    allowed: Callable[[np.ndarray, float], np.ndarray]  # the error of each state, given the states and the step
    bands: Callable[[], np.ndarray]  # by entry of a sample: how far past a wall may be only error
    bands_at: Callable[[Step, float], np.ndarray]  # the same, measured afresh within a step
    sizes: np.ndarray  # by state; infinite for one that no rate uses
    widest_panel: float
    end: float  # of the range
    least_pole: np.ndarray  # by state: the strength below which a pole may be only the error of the states


@lru_cache(maxsize=64)
def _grid(panels: int) -> tuple[np.ndarray, np.ndarray]:
    """The points after the first, as shares of the step; and the weights of all."""
    points = ((np.arange(panels)[:, None] + _NODES[1:]) / panels).ravel()
    weights = np.append(1.0, np.tile([5.0, 5.0, 2.0], panels))
    weights[-1] = 1
    return points, weights / (12 * panels)


@lru_cache(maxsize=64)
def _panel_rows(panels: int) -> np.ndarray:
    return 3 * np.arange(panels)[:, None] + np.arange(4)


def judge(step: Step, y: np.ndarray, end: np.ndarray, sample: np.ndarray, standards: Standards) -> Verdict | None:
    """`y` and `sample` are those at the start, and `end` the states at the end. None if the step is in doubt."""
    try:
        survey = _Survey(step, y, end, sample, standards, 1)
        verdict = survey.verdict()
        if verdict is None and survey.excess < _MOST_EXCESS:
            survey = _Survey(step, y, end, sample, standards, survey.panels * math.ceil(1.3 * survey.excess))
            verdict = survey.verdict()
        if verdict is None or survey.adds_up():
            return verdict
        # The fault may be the quadrature's, or lie beyond the event.
        shorter = step._replace(stop=verdict.stop)
        finer = _Survey(shorter, y, verdict.y, sample, standards, 6 * survey.panels)
        return verdict if finer.adds_up() and finer.explains(survey) else None
    except NoValue:
        return None


class _Survey:
    def __init__(
        self, step: Step, y: np.ndarray, end: np.ndarray, sample: np.ndarray, standards: Standards, least: int
    ) -> None:
        self.step, self.y, self.standards, self.flow = step, y, standards, step.flow
        length, moment = step.stop - step.start, step.flow.moment
        panels = max(least, math.ceil(length / standards.widest_panel))
        self.dip_times: list[float] = []
        self.end, self.excess = end, 0.0  # the longest leap of an operand, over what it may be
        moved = (abs(end - y) / np.maximum(standards.sizes, abs(end) + 1e-300)).max()
        panels = max(panels, math.ceil(moved / _MOST_MOVED))
        times, states = self._points(panels)
        self.panels, self.times = panels, np.concatenate([[step.start], times])
        moment.return_to(step.roots)
        found = None
        if panels > _FEW_PANELS and moment.takes_columns and not (self.flow.slides or self.flow.floored):
            found = moment.along(np.minimum(step.origin + times, step.last), states, self.flow.corners[0].modes)
        if found is None:
            at, time = self.flow.sample, step.time
            self.samples = np.array(
                [sample, *[at(time(since), y) for since, y in zip(times.tolist(), states.T, strict=True)]]
            )
        else:
            self.samples = np.concatenate([sample[None], found.T])

    def _points(self, panels: int) -> tuple[np.ndarray, np.ndarray]:
        step = self.step
        times = step.start + (step.stop - step.start) * _grid(panels)[0]
        times[-1] = step.stop
        return times, step.piece(times)

    def adds_up(self) -> bool:
        length, size = self.step.stop - self.step.start, len(self.y)
        missed = abs(length * (_grid(self.panels)[1] @ self.samples[:, :size]) - (self.end - self.y))
        return bool((missed <= _SLACK * self.standards.allowed(self.end, length)).all())

    def explains(self, other: _Survey) -> bool:
        """Whether it shows all that the other did. If one of its points met a peak, more points may all miss it."""
        size, length = len(self.y), self.step.stop - self.step.start
        own, theirs = self.samples[:, :size], other.samples[other.times <= self.step.stop, :size]
        after = np.clip(self.times.searchsorted(other.times[: len(theirs)]), 1, len(own) - 1)
        slack = 2 * abs(np.diff(own, axis=0)).max(axis=0) + _SLACK * self.standards.allowed(self.end, length) / length
        return bool((abs(theirs - own[after]) <= slack).all())

    def verdict(self) -> Verdict | None:
        flow, whole = self.flow, Verdict(self.step.stop, self.end, self.samples[-1])
        if not flow.switch_count:
            return whole
        times, samples, marks = self.times, self.samples, flow.moment.switches.marks
        margins = flow.signs * (samples[:, flow.positions] - flow.levels)
        dips = self._dips(margins, flow.positions, flow.signs, are_walls=True)
        self.dip_times = list(dips)
        if len(marks):
            positions, (zones, leaps) = flow.size + marks, _ZONES[:, flow.moment.switches.rules[marks]]
            signs = np.sign(samples[0, positions])
            dips += self._dips(signs * samples[:, positions] - zones, positions, signs, are_walls=False)
        if dips:
            times, samples = np.append(times, dips), np.array([*samples, *map(self.step.sample, dips)])
            times, samples = np.sort(times), samples[np.argsort(times)]
            margins = flow.signs * (samples[:, flow.positions] - flow.levels)
        verdict = self._first_event(times, margins) if (margins < 0).any() else None
        if len(marks):
            seen = samples[:, positions]
            seen = np.append(seen[times < verdict.stop], verdict.sample[None, positions], axis=0) if verdict else seen
            self.excess = float(np.nan_to_num(abs(np.diff(np.clip(seen, -zones, zones), axis=0)) / leaps).max())
            if self.excess > 1:
                return None
        if (verdict and self._ends_at_pole(verdict)) or self._hides_peak(verdict or whole):
            self.excess = np.inf
            return None
        return verdict or whole

    def _ends_at_pole(self, verdict: Verdict) -> bool:
        assert verdict.position is not None
        corner, switch = self.flow.switch_at(verdict.position)
        return (
            corner >= 0
            and self.flow.moment.switches.rules[switch] == Rule.SIGN
            and self._is_pole(verdict.stop, is_passed=False)
        )

    def _is_pole(self, since: float, is_passed: bool) -> bool:
        """Past a pole that only errors make, the solution is theirs too. So it may be reached, but not passed.

        A long step may itself be wrong, so only a short one ends the run.
        """
        step, size, length = self.step, len(self.y), self.step.stop - self.step.start
        s, y, speeds = step.time(since), step.piece(since), self.samples[0, :size]
        nearest = max(1e-12 * abs(s), 1e-6 * length)
        # A state that races belongs to the pole, and is held.
        is_calm = abs(speeds) * poles.reach(nearest) <= 0.01 * np.maximum(self.standards.sizes, abs(y))
        speeds = np.where(is_calm, speeds, 0)
        least = 0 if is_passed else self.standards.least_pole
        found = poles.is_pole(lambda back: self.flow.sample(s - back, y - back * speeds)[:size], nearest, least)
        if found and length < 1e-5 * self.standards.widest_panel:
            raise Stuck(DIVERGENT)
        return found

    def _hides_peak(self, verdict: Verdict) -> bool:
        """Whether a pole stands where a divisor is zero; or a peak, where the base of an even power is."""
        size, times, switches = len(self.y), self.times, self.flow.moment.switches
        if not len(switches.centres):
            return False
        bases, stop = self.samples[:, size + switches.centres], verdict.stop
        halt = stop if verdict.position is not None else self.standards.end - self.step.origin
        for row, column in zip(*(bases[1:] * bases[:-1] < 0).nonzero(), strict=True):
            switch = switches.centres[column]
            since = self._zero_of(size + switch, times[row], times[row + 1]) if times[row] < stop else stop
            if since >= stop:
                continue
            if self._is_pole(since, is_passed=halt - since > 1e-7 * self.standards.widest_panel):
                return True
            if switches.rules[switch] == Rule.CENTRE and self._stands_out(since, row):
                return True
        return False

    def _stands_out(self, since: float, row: int) -> bool:
        size, length = len(self.y), self.times[row + 1] - self.times[row]
        try:
            rates = self.step.sample(since)[:size]
        except NoValue:  # 0/0, as in sin(x)^2/x^2: a peak has a value at its top
            return False
        around = self.samples[_panel_rows(self.panels)[row // 3], :size]
        excess = abs(rates - around.mean(axis=0)) - 2 * np.ptp(around, axis=0)
        return bool((excess * length > _SLACK * self.standards.allowed(self.end, length)).any())

    def _zero_of(self, position: int, start: float, stop: float) -> float:
        """Infinite if the signs at the two ends were only rounding."""
        from scipy.optimize import brentq

        def height(share: float) -> float:
            try:
                return self.step.sample(start + share * (stop - start))[position]
            except NoValue:  # as on a divisor's very zero
                return 0.0

        try:
            return start + (stop - start) * brentq(height, 0, 1, xtol=1e-10, disp=False)
        except ValueError:
            return math.inf

    def _dips(self, margins: np.ndarray, positions: np.ndarray, signs: np.ndarray, are_walls: bool) -> list[float]:
        """The times at which a margin is least, where it turns between two points and may reach zero."""
        least = margins.min(axis=0)
        spread = margins.max(axis=0) - least
        near = least < 0.5 * spread
        if not near.any():
            return []
        near = near.nonzero()[0]
        panels = margins[_panel_rows(self.panels)][:, :, near].transpose(0, 2, 1)
        curves = panels @ _CUBIC
        lowest, ends = curves.min(axis=2), panels.min(axis=2)
        turning = (lowest < np.minimum(curves[:, :, 0], curves[:, :, -1])) & ((ends >= 0) | (not are_walls))
        if not turning.any():
            return []
        found, bands = [], self.standards.bands()
        for panel, wall in zip(*turning.nonzero(), strict=True):
            k, curve = near[wall], curves[panel, wall]
            if np.ptp(curve) > (bands[positions[k]] if are_walls else 1) and lowest[panel, wall] < 0.25 * np.ptp(curve):
                found.append(self._least(positions[k], signs[k], self.times[3 * panel], self.times[3 * panel + 3]))
        return found

    def _least(self, position: int, sign: float, start: float, stop: float) -> float:
        from scipy.optimize import minimize_scalar

        def height(share: float) -> float:
            return sign * self.step.sample(start + share * (stop - start))[position]

        return start + (stop - start) * minimize_scalar(height, bounds=(0, 1), options={"xatol": 1e-9}).x

    def _first_event(self, times: np.ndarray, margins: np.ndarray) -> Verdict | None:
        flow, bands = self.flow, self.standards.bands()[self.flow.positions]
        for since in self.dip_times:  # where a margin turns, its error is far less than where the slopes were taken
            if (margins[times.searchsorted(since)] < 0).any():
                bands = np.minimum(bands, self.standards.bands_at(self.step, since)[flow.positions])
        beyond = margins < -bands
        if not beyond.any():
            return None
        row = int(beyond.any(axis=1).argmax())
        stop, last, verdict = float(times[row]), margins[row], None
        waiting = beyond[row]
        while waiting.any():
            walls, before = waiting.nonzero()[0], margins[max(row - 1, 0)]
            wall = walls[0] if len(walls) == 1 else walls[(before[walls] / (before[walls] - last[walls])).argmin()]
            earlier = (margins[:row, wall] >= 0).nonzero()[0]
            # One that began the step a hair past its wall is taken where it passes the band.
            start, level = (earlier[-1], 0.0) if len(earlier) else (max(row - 1, 0), -bands[wall])
            verdict = self._locate(
                wall, level, 0.01 * bands[wall], (times[start], margins[start, wall]), (stop, last[wall])
            )
            stop, last = verdict.stop, flow.signs * (verdict.sample[flow.positions] - flow.levels)
            row = min(row, int(times.searchsorted(stop)))
            waiting = (last < -bands) & (last < margins[max(row - 1, 0)] - bands)
            waiting[wall] = False
            bands = bands.copy()
            bands[wall] = np.inf
        return verdict

    def _locate(
        self, wall: int, level: float, hair: float, inside: tuple[float, float], outside: tuple[float, float]
    ) -> Verdict:
        """A point just past the level, by the Illinois method with bisection where that is slow."""
        step, flow = self.step, self.flow
        position, sign, wall_level = int(flow.positions[wall]), float(flow.signs[wall]), float(flow.levels[wall])
        target = level - hair / 2
        a, above, b, below = float(inside[0]), float(inside[1]) - target, float(outside[0]), float(outside[1]) - target
        found, side, shortest = None, 0, 1e-15 * (b - a)
        for iteration in range(200):
            if b - a <= max(shortest, 2e-16 * abs(b)):
                break
            since = a + (b - a) * (
                max(above / (above - below), 1e-9) if iteration % 5 < 4 and below < 0 <= above else 0.5
            )
            since = since if a < since < b else (a + b) / 2
            y = step.piece(since)
            sample = flow.sample(step.time(since), y)
            height = sign * (float(sample[position]) - wall_level) - target
            if height < 0.4 * hair:
                found = Verdict(since, y, sample, position)
                if height > -0.5 * hair:
                    break
                b, below, above, side = since, height, above / 2 if side < 0 else above, -1
            else:
                a, above, below, side = since, height, below / 2 if side > 0 else below, 1
        return found or Verdict(b, step.piece(b), step.sample(b), position)
