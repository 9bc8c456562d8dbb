"""The error that each state may have in one step.

It is relative to the state's recent size, so that a decay keeps its digits and a passage through zero costs nothing.
Under that lie floors: the rounding of the state's own rate, and a tiny share of its peak, or of its array's size.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

_MEMORY = 0.7  # of the recent size, from one step to the next
_DEPTH = 1e-35  # below its peak, to which a state is followed
_DORMANT = 1e-35  # the error of a state that has never left zero
_LOOSEST = 1e-6
_LEAST = 1e-100
_SHARED = 1e-5  # of the largest element of a long array


class Tolerances:
    def __init__(self, y: np.ndarray, relative: float, arrays: Sequence[np.ndarray]) -> None:
        self.relative, self.arrays = relative, arrays
        self.peak, self.recent = abs(y), abs(y)
        self.absolute = np.zeros(len(y))  # changed in place, since SciPy's steppers read it at every step
        self.floor = np.full(len(y), _LEAST)
        self.depth = _DEPTH
        self.has_dormant = True
        self._noise, self._time_constants = np.zeros(len(y)), np.full(len(y), np.inf)
        self.note(y, 0.0)

    def note(self, y: np.ndarray, step: float) -> None:
        size, absolute = abs(y), self.absolute
        np.maximum(self.peak, size, out=self.peak)
        np.maximum(size, _MEMORY * self.recent, out=self.recent)
        noise = np.minimum(self._noise * np.minimum(step, self._time_constants), self.peak)
        np.maximum(np.maximum(0.1 * self.recent, self.depth * self.peak), noise, out=absolute)
        for members in self.arrays:
            absolute[members] = np.maximum(absolute[members], _SHARED * self.recent[members].max())
        absolute *= self.relative
        np.maximum(absolute, self.floor, out=absolute)
        if self.has_dormant:
            self.has_dormant = not self.peak.all()
            absolute[self.peak == 0] = np.maximum(absolute[self.peak == 0], _DORMANT)

    def raise_floor(self, floor: np.ndarray, y: np.ndarray) -> bool:
        """Returns whether any rose by much."""
        has_risen = bool((floor > 2 * self.floor).any())
        np.maximum(self.floor, floor, out=self.floor)
        self.note(y, 0.0)
        return has_risen

    def loosen(self, y: np.ndarray) -> None:
        """First, errors become relative to the peaks. After that they grow a hundredfold, up to a limit."""
        if self.depth == 1:
            self.relative = max(min(100 * self.relative, _LOOSEST), self.relative)
        self.depth = 1.0
        self.note(y, 0.0)

    def allow_for(self, terms: np.ndarray, diagonal: np.ndarray) -> None:
        """`terms` is the size of what cancels in each rate."""
        self._noise, self._time_constants = 1e-3 * terms, 1 / np.maximum(abs(diagonal), 1e-300)

    def scales(self, y: np.ndarray) -> np.ndarray:
        return abs(y) + self.absolute / self.relative
