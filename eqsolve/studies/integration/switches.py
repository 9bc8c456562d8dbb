"""The switches of one run, and the branch that each is on. Those inside calls join as the tape meets them."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from eqsolve.functions.switching import FREE, Rule, nearest_whole, tracing

NARROWEST_ZONE = 1e-150  # of an edge
_LOOPED = 3  # passes through one site in one call
_MOST_PASSES = 2000  # that are watched
_CROWDED = 1e-5  # of the range, between two events of one site
_MOST_CROWDED = 12  # such events of a looped site, which change no rate
_stamps = count()


class Branches(NamedTuple):
    """Each switch's mode, and the cell in which its operand must stay."""

    modes: np.ndarray
    low: np.ndarray
    high: np.ndarray


def cell_of(rule: int, u: float, mode: float, breaks: Sequence[float] = ()) -> tuple[float, float, float]:
    """The mode for this operand, and its cell. `mode` is the last one, which only a memory and an edge look at."""
    if rule == Rule.SIGN:
        return (1.0, 0.0, math.inf) if u > 0 else (-1.0, -math.inf, 0.0) if u < 0 else (0.0, 0.0, 0.0)
    if rule == Rule.BREAKS:
        passed = bisect_right(breaks, u)
        return passed, breaks[passed - 1] if passed else -math.inf, breaks[passed] if passed < len(breaks) else math.inf
    if rule == Rule.MEMORY:
        return (1.0, 0.0, math.inf) if (u >= 0 if mode == 1 else u > 0) else (0.0, -math.inf, 0.0)
    if rule == Rule.EDGE:
        return (mode, mode, math.inf) if u > 2 * mode else (mode, -2 * mode, 4 * mode)
    if rule == Rule.ROUND:
        whole = float(nearest_whole(u))
        return whole, whole - 0.5, whole + 0.5
    whole = float(math.floor(u) if rule == Rule.FLOOR else math.ceil(u) if rule == Rule.CEIL else math.trunc(u))
    below = rule == Rule.CEIL or (rule == Rule.TRUNC and whole <= 0)
    above = rule == Rule.FLOOR or (rule == Rule.TRUNC and whole >= 0)
    return whole, whole - below, whole + above


class Switches:
    """Numbered from 0: first those of the shapes, then those of the tape."""

    def __init__(self, rules: np.ndarray) -> None:
        self.rules, self.in_shapes = rules, len(rules)
        self._sort()
        self._joined: list[int] = []  # the rules of those that the tape has just met
        self.keys: list[tuple[int, Hashable, int]] = []  # the call, the site in it, and which pass through that site
        self.breaks: dict[int, Sequence[float]] = {}
        self.heard: list[float] = []  # the operands in the last evaluation; NaN where it did not go
        self.is_learning = False  # new switches join only between steps
        self.stamp: Hashable = None
        self._numbers: dict[tuple[int, Hashable, int], int] = {}
        self._modes: list[float] = []
        self._call, self._evaluation = 0, 0
        self._passes: dict[Hashable, int] = {}
        self._looped: set[Hashable] = set()
        self._crowded: Counter[Hashable] = Counter()
        self._last_event: dict[Hashable, float] = {}
        self._muted: set[Hashable] = set()

    def _sort(self) -> None:
        rules = self.rules
        self.memories, self.centres = np.flatnonzero(rules == Rule.MEMORY), np.flatnonzero(rules >= Rule.CENTRE)
        self.marks = np.flatnonzero((rules >= Rule.GROWTH) & (rules < Rule.CENTRE))
        self.keeps_mode = (rules == Rule.MEMORY) | (rules == Rule.EDGE)
        self._has_mode, self._is_final = rules < Rule.GROWTH, (rules != Rule.BREAKS)

    def hold(self, modes: np.ndarray) -> None:
        self._modes = modes[self.in_shapes :].tolist()

    def begin_evaluation(self) -> None:
        self.heard, self._evaluation = [math.nan] * len(self.keys), next(_stamps)

    def stamp_anew(self) -> None:
        self._evaluation = next(_stamps)

    def run(self, function: Callable[..., Any], arguments: Sequence[Any]) -> Any:
        """A call whose last argument is its number."""
        self._call, self._passes = int(arguments[-1]), {}
        self.stamp, outer, tracing.tape = (self._evaluation, self._call), tracing.tape, self
        try:
            return function(*arguments[:-1])
        finally:
            tracing.tape = outer

    def mode(self, site: Hashable, rule: Rule, operand: float, breaks: Sequence[float] = ()) -> float:
        passes = self._passes[site] = self._passes.get(site, -1) + 1
        number = self._numbers.get(key := (self._call, site, passes))
        if number is None and self.is_learning and passes < _MOST_PASSES and site not in self._muted:
            number = self._numbers[key] = len(self.keys)
            self.keys.append(key)
            self.heard.append(math.nan)
            self._joined.append(rule)
            self._looped.update([site] * (passes >= _LOOPED))
        if number is not None and site not in self._muted:
            self.heard[number] = operand
            if breaks:
                self.breaks[self.in_shapes + number] = breaks
            if number < len(self._modes):
                return self._modes[number]
        return 0.0 if rule is Rule.EDGE else FREE

    def note_event(self, number: int, share: float) -> None:
        """At this share of the range. A search, such as a bisection, has no end of events, so it is left to itself."""
        site = self.site_of(number)
        self._crowded[site] += share - self._last_event.get(site, -1.0) < _CROWDED
        self._last_event[site] = share
        if self._crowded[site] >= _MOST_CROWDED:
            self._muted.add(site)

    def site_of(self, number: int) -> Hashable:
        """None for a switch in a shape."""
        return self.keys[number - self.in_shapes][1] if number >= self.in_shapes else None

    def is_in_loop(self, number: int) -> bool:
        return self.site_of(number) in self._looped

    def unheld(self, modes: np.ndarray) -> np.ndarray:
        """These modes, with each switch free to choose; but a memory and an edge keep theirs."""
        return np.where(self.keeps_mode[: len(modes)], modes, FREE)

    def first_branches(self) -> Branches:
        return self.padded(Branches(np.empty(0), np.empty(0), np.empty(0)))

    def padded(self, branches: Branches) -> Branches:
        if self._joined:
            self.rules, self._joined = np.append(self.rules, self._joined), []
            self._sort()
        rules = self.rules[len(branches.modes) :]
        if not len(rules):
            return branches
        added = np.where(rules == Rule.EDGE, 0.0, FREE), np.full(len(rules), -np.inf), np.full(len(rules), np.inf)
        return Branches(*(np.append(old, new) for old, new in zip(branches, added, strict=True)))

    def classified(self, branches: Branches, operands: np.ndarray, pinned: Sequence[int] = ()) -> Branches:
        """The branches that these operands call for."""
        modes, low, high = (column.copy() for column in self.padded(branches))
        # The breaks of a delay grow in number, so its last cell is never sure.
        stays = (
            (low < operands)
            & (operands < high)
            & ((low > -np.inf) | (high < np.inf))
            & ((high < np.inf) | self._is_final)
        )
        for number in (self._has_mode > stays).nonzero()[0].tolist():
            rule, u, mode = int(self.rules[number]), float(operands[number]), float(modes[number])
            if number in pinned:
                continue
            if math.isfinite(u):
                mode = max(mode, NARROWEST_ZONE) if rule == Rule.EDGE else mode
                modes[number], low[number], high[number] = cell_of(rule, u, mode, self.breaks.get(number, ()))
            else:
                modes[number], low[number], high[number] = mode if rule == Rule.EDGE else FREE, -np.inf, np.inf
        return Branches(modes, low, high)
