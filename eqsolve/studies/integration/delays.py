"""IntegralValue among the rates: the value that a variable had earlier in the same run."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Hashable

import numpy as np

from eqsolve.functions.switching import FREE, Rule, tracing
from eqsolve.studies.integration.judge import Step

_SITE = "delay"
_SHARES = (1 - np.cos(np.linspace(0, np.pi, 8))) / 2
_FIT = np.linalg.inv(np.vander(2 * _SHARES - 1))


def is_delay(site: Hashable) -> bool:
    return type(site) is tuple and site[0] == _SITE


class History:
    """A polynomial over each step. What jumped at an event jumps again a delay later, so those times are breaks."""

    def __init__(self, places: list[int], first: float, direction: float) -> None:
        self.places, self.first, self.direction = places, first, direction
        self.breaks = [first]
        self.ends: list[float] = []
        self.pieces: list[tuple[float, float, list[list[float]]]] = []
        self.initial: list[float] | None = None
        self.shortest_lag = np.inf

    def begin(self, values: np.ndarray) -> None:
        self.initial = values[self.places].tolist()

    def add(self, step: Step) -> None:
        if step.stop <= step.start:
            return
        times = step.start + (step.stop - step.start) * _SHARES
        values = [step.flow.values(step.time(since), step.piece(since))[self.places] for since in times.tolist()]
        self.pieces.append((step.time(step.start), step.stop - step.start, (_FIT @ values).T.tolist()))
        self.ends.append(step.time(step.stop))

    def recall(self, column: int, moment: float, present: float, time: float) -> float:
        """Before the start it is the first value, and from now on the present one."""
        then, now = moment * self.direction, time * self.direction
        if then >= now:
            return present
        passed = FREE if tracing.tape is None else tracing.tape.mode((_SITE, column), Rule.BREAKS, then, self.breaks)
        passed = bisect_right(self.breaks, then) if passed == FREE else int(passed)
        self.shortest_lag = min(self.shortest_lag, now - then)
        if self.initial is None or not passed:
            return present if self.initial is None else self.initial[column]
        known = self.ends[-1] if self.ends else self.first
        low, high = self.breaks[passed - 1], self.breaks[passed] if passed < len(self.breaks) else np.inf
        then = min(max(then, low), high)
        if then > known or low >= known:  # a delay shorter than the step, which is then kept very short
            last = self._value(len(self.ends) - 1, column, known) if self.ends else self.initial[column]
            return present if now <= known else last + (present - last) * (then - known) / (now - known)
        return self._value(max(bisect_left(self.ends, then), bisect_right(self.ends, low)), column, then)

    def _value(self, piece: int, column: int, time: float) -> float:
        start, length, coefficients = self.pieces[piece]
        x, value = 2 * (time - start) / length - 1, 0.0
        for coefficient in coefficients[column]:
            value = value * x + coefficient
        return value
