"""Notice when a march gets nowhere. These are heuristics, which can only end a run or put it in doubt."""

from __future__ import annotations

from collections import Counter

import numpy as np

from eqsolve.solvers.linear import EPSILON
from eqsolve.studies.integration.course import MAX_STEPS, TOO_SMALL, Course, Stuck

_WINDOW = 2000  # steps, over which the pace is taken
_MOST_SLOW_WINDOWS = 8
_MOST_STILL = 600  # steps in a row that do not move the time


class Pace:
    def __init__(self, course: Course, y: np.ndarray) -> None:
        self.course = course
        self.count = self.slow_windows = 0
        self.events: Counter[int] = Counter()  # in this window, by switch
        self._s = self._window_start = course.first
        self._still, self._window_end, self._last_pace = 0, _WINDOW, 0.0
        self._long_step, self._peak_then = 0.0, abs(y)

    def note_step(self, s: float, is_event: bool) -> None:
        self._still = self._still + 1 + 4 * is_event if s - self._s <= 8 * EPSILON * abs(s) else 0
        self._s, self.count = s, self.count + 1
        if self._still > _MOST_STILL or self.count >= self.course.most_steps:
            raise self._stuck()

    @property
    def has_paused(self) -> bool:
        return self._still == _MOST_STILL // 20

    def check_runaway(self, length: float, y: np.ndarray, peak: np.ndarray, is_cut_short: bool) -> None:
        """A state has grown a hundredfold while the steps shrank a thousandfold. A trial need not see the rest."""
        if is_cut_short or length > 0.5 * self._long_step:
            self._long_step, self._peak_then = max(length, 0.5 * self._long_step), peak.copy()
        if length < 1e-3 * self._long_step and (abs(y) > 100 * self._peak_then)[self._peak_then > 0].any():
            raise Stuck(TOO_SMALL)

    def ends_slow_window(self) -> bool:
        """Whether the last steps would not reach the end within the limit, and are not speeding up."""
        if self.count < self._window_end:
            return False
        pace = self._s - self._window_start
        is_slow = pace * MAX_STEPS < (self.course.last - self._s) * _WINDOW and pace < 2 * self._last_pace
        self._window_start, self._window_end, self._last_pace = self._s, self.count + _WINDOW, pace
        self.slow_windows += is_slow
        if is_slow and (self.slow_windows > _MOST_SLOW_WINDOWS or self.events.total() > _WINDOW / 20):
            raise self._stuck()
        self.events.clear()
        return is_slow

    def _stuck(self) -> Stuck:
        busiest = self.events.most_common(1)
        if busiest and busiest[0][1] > 50:
            return Stuck("switches back and forth too fast to follow", [busiest[0][0]])
        too_many = f"it would take more than {self.course.most_steps:,} steps, which is the limit"
        return Stuck(TOO_SMALL if self._still else too_many)
