"""The rates between two events.

Where both sides of a switch drive its operand back to the threshold, the state slides along it (Filippov 1988). The
rates are then f = f_0 + sum of w_j (f_j - f_0), where f_0 has every sliding switch on its first side, f_j has switch j
on its other, and the weights keep each operand still. A weight that leaves 0 to 1 ends its slide.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from eqsolve.functions.switching import Rule
from eqsolve.studies.integration.moment import Moment, NoValue
from eqsolve.studies.integration.switches import Branches
from eqsolve.symbolic.kernels import Arithmetic

Pins = Mapping[int, tuple[float, float, float]]  # by switch: its mode and its cell


_STEADY = 40  # evaluations


class Normal:
    """The gradient of one switch's operand, by differences in the few states that it depends on."""

    def __init__(self, moment: Moment, switch: int, length: float) -> None:
        self.moment, self.switch, self.interval = moment, switch, 1e-6 * length
        equations, switches = moment.equations, moment.switches
        structure, frozen = equations.structure, equations.frozen
        in_shape = switch < switches.in_shapes
        places = (
            frozen.operands[switch : switch + 1]
            if in_shape
            else frozen.calls[switches.keys[switch - switches.in_shapes][0]]
        )
        used = structure.needs(places)
        self.states, self.has_time = np.flatnonzero(used[equations.states]), bool(used[equations.time])
        parts = map(frozen.system.equation, np.flatnonzero(structure.upstream(places)).tolist())
        self.is_constant = in_shape and all(
            isinstance(kernel, Arithmetic) and kernel.is_linear(set(np.flatnonzero(equations.changes[slots]).tolist()))
            for kernel, slots in parts
        )
        self.increments = np.empty(0)
        self._asked = self._unchanged = 0
        self._found: tuple[np.ndarray, float] | None = None

    def prepare(self, s: float, y: np.ndarray, modes: np.ndarray, sizes: np.ndarray, reach: np.ndarray) -> None:
        """Choose increments that show above the rounding of the operand, even for a state that is near zero.

        `sizes` are the states' peaks, and `reach` is how far their rates would take them over the whole range.
        """
        if self.is_constant and self._found:
            return
        sizes, reach = sizes[self.states], reach[self.states]
        self.increments = 1e-5 * np.maximum(np.maximum(sizes, 1e-3 * reach), 1e-200)
        slopes = abs(self._gradient(s, y, modes)[0])
        wanted = np.minimum(np.nan_to_num(slopes @ sizes / slopes), reach)
        self.increments, self._found, self._unchanged = np.maximum(self.increments, 1e-5 * wanted), None, 0

    def speeds(self, s: float, y: np.ndarray, modes: np.ndarray, rates: np.ndarray) -> np.ndarray:
        """How fast the operand changes under each row of rates."""
        self._asked += 1
        # One that has not changed for long, as that of a set point in a routine, is only checked now and then.
        if self._found is None or not (self.is_constant or (self._unchanged > _STEADY and self._asked % _STEADY)):
            last, self._found = self._found, self._gradient(s, y, modes)
            is_same = last and np.allclose(np.append(*last), np.append(*self._found), rtol=1e-9, atol=0)
            self._unchanged, self._found = (self._unchanged + 1, last) if last and is_same else (0, self._found)
        return rates[:, self.states] @ self._found[0] + self._found[1]

    def _gradient(self, s: float, y: np.ndarray, modes: np.ndarray) -> tuple[np.ndarray, float]:
        at, position, slopes = self.moment.at, self.moment.size + self.switch, []
        for state, increment in zip(self.states.tolist(), self.increments.tolist(), strict=True):
            above, below = y.copy(), y.copy()
            above[state] += increment
            below[state] -= increment
            slopes.append(
                (at(s, above, modes)[position] - at(s, below, modes)[position]) / (above[state] - below[state])
            )
        if not self.has_time:
            return np.array(slopes), 0.0
        a, b, c, d = (at(s + k * self.interval, y, modes)[position] for k in (-2, -1, 1, 2))
        return np.array(slopes), (8 * (c - b) - (d - a)) / (12 * self.interval)


class Slide(NamedTuple):
    normal: Normal
    sides: tuple[Pins, Pins]  # of every switch that shares the threshold
    rising: float  # 1 if the second side lies above the first, and otherwise -1


class Flow:
    """A sample holds the rates, the operands under each of the `corners`, and the weights of the slides."""

    def __init__(
        self, moment: Moment, corners: Sequence[Branches], slides: Sequence[Slide] = (), floored: Sequence[int] = ()
    ) -> None:
        self.moment, self.corners, self.slides = moment, corners, slides
        self.floored = list(floored)  # the states that rest on zero until their rates lift them
        self.size, self.switch_count = moment.size, len(corners[0].modes)
        self._modes = corners[0].modes
        low, high = corners[0].low, corners[0].high
        if slides:
            low = np.concatenate([*(corner.low for corner in corners), np.zeros(len(slides))])
            high = np.concatenate([*(corner.high for corner in corners), np.ones(len(slides))])
        # A wall is a level that one entry of a sample must not pass. Its margin is sign * (entry - level).
        levels = np.concatenate([low, high])
        walls = np.isfinite(levels).nonzero()[0]
        self.levels, self.signs = levels[walls], np.where(walls < len(low), 1.0, -1.0)
        self.positions = self.size + walls % max(len(low), 1)

    def switch_at(self, position: int) -> tuple[int, int]:
        """The corner and the switch of an entry; for a weight, -1 and the slide."""
        corner, switch = divmod(position - self.size, self.switch_count)
        extra = position - self.size - len(self.corners) * self.switch_count
        return (corner, switch) if extra < 0 else (-1, extra)

    def sample(self, s: float, y: np.ndarray) -> np.ndarray:
        if self.slides:
            found = self._blended(s, y)
        else:
            try:
                found = self.moment.at(s, y, self._modes)
            except NoValue:  # a held branch need have no value past its cell
                if not self.switch_count:
                    raise
                found = self.moment.at(s, y, self.moment.switches.unheld(self._modes))
        if self.floored:
            found[self.floored] = np.maximum(found[self.floored], 0)
        return found

    def balance(self, s: float, y: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The corners' samples; each slide's speed in the first corner; and how each weight changes that."""
        samples = np.array([self.moment.at(s, y, corner.modes) for corner in self.corners])
        speeds = np.array([slide.rising * slide.normal.speeds(s, y, self._modes, samples) for slide in self.slides])
        return samples, speeds[:, 0], speeds[:, 1:] - speeds[:, :1]

    def _blended(self, s: float, y: np.ndarray) -> np.ndarray:
        samples, speeds, pulls = self.balance(s, y)
        if (weights := weights_of(speeds, pulls)) is None:
            weights = np.where(speeds < 0, -1.0, 2.0)  # the switch has lost its hold, which ends the slide
        rates = samples[:, : self.size]
        # Far outside, a weight would only make the rates wild, in a part of the step that is cut off anyway.
        blend = rates[0] + np.clip(weights, -1, 2) @ (rates[1:] - rates[0])
        return np.concatenate([blend, samples[:, self.size :].ravel(), weights])

    def values(self, s: float, y: np.ndarray) -> np.ndarray:
        """Of every place, with the same blend: a sliding thermostat's heat is its mean."""
        sample = self.sample(s, y)
        if not self.slides:
            return np.array(self.moment.values)
        corners = []
        for corner in self.corners:
            self.moment.at(s, y, corner.modes)
            corners.append(np.array(self.moment.values))
        changes = np.where(self.moment.equations.frozen.system.is_text, 0, np.array(corners[1:]) - corners[0])
        return corners[0] + np.clip(sample[-len(self.slides) :], 0, 1) @ changes

    def with_zones(self, switches: np.ndarray, zones: np.ndarray) -> Flow:
        """With other zones around these edges."""
        corners = []
        for corner in self.corners:
            modes, low, high = (column.copy() for column in corner)
            is_inside = low[switches] < 0
            modes[switches], low[switches] = (
                zones,
                np.where(np.isinf(low[switches]), -np.inf, np.where(is_inside, -2 * zones, zones)),
            )
            high[switches] = np.where(np.isinf(high[switches]), np.inf, 4 * zones)
            corners.append(Branches(modes, low, high))
        return Flow(self.moment, corners, self.slides, self.floored)

    @property
    def edges(self) -> np.ndarray:
        return (self.moment.switches.rules[: self.switch_count] == Rule.EDGE).nonzero()[0]


def weights_of(speeds: np.ndarray, pulls: np.ndarray) -> np.ndarray | None:
    """None where the switches have no independent hold on their operands."""
    own = pulls.diagonal()
    if not (own < 0).all():
        return None
    if len(speeds) == 1:
        return -speeds / own
    scaled = pulls / own[:, None]
    return np.linalg.solve(scaled, -speeds / own) if abs(np.linalg.det(scaled)) > 1e-9 else None
