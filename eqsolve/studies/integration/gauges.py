"""What the slopes say about errors: how large those of rates and operands may be, and how much they have grown."""

from __future__ import annotations

import math
from contextlib import suppress

import numpy as np

from eqsolve.solvers.linear import EPSILON
from eqsolve.studies.integration.course import Course
from eqsolve.studies.integration.flow import Flow
from eqsolve.studies.integration.moment import NoValue
from eqsolve.studies.integration.slopes import Slopes, slopes_at
from eqsolve.studies.integration.tolerances import Tolerances

_MOST_PREDICTED = 30  # walls


class Gauges:
    def __init__(self, course: Course, tolerances: Tolerances) -> None:
        self.course, self.tolerances = course, tolerances
        self.slopes: Slopes
        self.growth = 0.0  # the logarithm of the factor by which an early error may have grown
        self._measured_at, self._last_growth = course.first, 0.0
        self._bands: tuple[np.ndarray, np.ndarray]

    def slopes_at(self, flow: Flow, s: float, y: np.ndarray, sample: np.ndarray) -> Slopes:
        course = self.course
        return slopes_at(course.pattern, flow, s, y, sample, self.tolerances.scales(y), (course.first, course.last))

    def measure(self, flow: Flow, s: float, y: np.ndarray, sample: np.ndarray) -> None:
        self.slopes = slopes = self.slopes_at(flow, s, y, sample)
        # A rate of growth that only one end of the interval shows counts for a small part of it.
        self.growth += max(min(slopes.growth, self._last_growth), 0.1 * slopes.growth, 0.0) * (s - self._measured_at)
        self._measured_at, self._last_growth, self._bands = s, slopes.growth, self._bands_from(flow, slopes)
        size, tolerances = len(y), self.tolerances
        rounding = EPSILON * abs(s * slopes.time_slopes[:size])
        self._explained = tolerances.relative * slopes.terms[:size] + rounding
        tolerances.allow_for(slopes.terms[:size] + 1e4 * rounding / tolerances.relative, slopes.diagonal)

    def allowed(self, y: np.ndarray, length: float) -> np.ndarray:
        """The error of each state over a step: its tolerance, and what those of the others do to its rate."""
        return self.tolerances.relative * abs(y) + self.tolerances.absolute + length * self._explained

    def bands(self, s: float) -> np.ndarray:
        """By entry of a sample: how far past a wall may be only the error of the states, or the rounding of time."""
        return self._bands[0] + self._bands[1] * s

    def fresh_bands(self, flow: Flow, s: float, y: np.ndarray) -> np.ndarray:
        fixed, by_time = self._bands_from(flow, self.slopes_at(flow, s, y, flow.sample(s, y)))
        return fixed + by_time * abs(s)

    def _bands_from(self, flow: Flow, slopes: Slopes) -> tuple[np.ndarray, np.ndarray]:
        bands = np.nan_to_num(10 * self.tolerances.relative * slopes.terms)
        if flow.slides:
            bands[-len(flow.slides) :] = 1e-8
        if len(edges := flow.edges):
            bands[flow.size + edges] = np.minimum(bands[flow.size + edges], 0.1 * flow.corners[0].modes[edges])
        return bands, 400 * EPSILON * abs(np.nan_to_num(slopes.time_slopes))

    def fit_bands(self, flow: Flow) -> None:
        self._bands = self._bands_from(flow, self.slopes)

    def until_known_event(self, flow: Flow, sample: np.ndarray) -> float:
        """A switch on time alone has its next moment worked out ahead, so that a step can end just past it."""
        slopes, soonest = self.slopes, math.inf
        if len(flow.levels) <= _MOST_PREDICTED:
            for position, sign, level in zip(
                flow.positions.tolist(), flow.signs.tolist(), flow.levels.tolist(), strict=True
            ):
                speed = sign * slopes.time_slopes[position]
                if speed < 0 and slopes.terms[position] == 0:
                    soonest = min(soonest, sign * (level - sample[position]) / speed)
        return soonest

    def allow_for_waking(self, flow: Flow, s: float, y: np.ndarray, sample: np.ndarray) -> None:
        """A state that is about to leave zero can be no more exact than the rounding of time allows."""
        ahead = min(1e-9 * abs(s), (self.course.last - s) / 2)
        with suppress(NoValue):
            rates = flow.sample(s + ahead, y + ahead * sample[: len(y)])[: len(y)]
            self.tolerances.raise_floor(np.where(self.tolerances.peak == 0, 1e-5 * ahead * abs(rates), 0), y)

    def allow_for_jump(self, flow: Flow, s: float, y: np.ndarray, sample: np.ndarray) -> bool:
        """Nor can one whose rate jumps unseen, inside a call; but a pole is no jump. Returns whether this is news."""
        rates, ahead = sample[: len(y)], min(1e-10 * abs(s), (self.course.last - s) / 100)
        try:
            near, far, back = (flow.sample(s + k * ahead, y + k * ahead * rates)[: len(y)] for k in (1, 50, -1))
        except NoValue:
            return False
        jump = abs(near - rates)
        is_jump = np.maximum(abs(far - near), abs(back - rates)) < 0.01 * jump  # level on both sides
        return self.tolerances.raise_floor(np.where(is_jump, 1e3 * EPSILON * abs(s) * jump, 0), y)

    def allow_for_slides(self, flow: Flow, s: float, y: np.ndarray) -> None:
        """A state that a slide holds at zero has only the rounding of the blend for its rate."""
        peak = self.tolerances.peak
        noise = 1e-3 * self.course.length * np.ptp(flow.balance(s, y)[0][:, : len(y)], axis=0)
        reach = np.where(peak > 1e-6 * noise, np.minimum(noise, peak), noise)
        self.tolerances.raise_floor(self.tolerances.relative * reach, y)
