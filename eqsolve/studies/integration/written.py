"""What the way that a model is written says about its variables: which each line defines, and which change."""

from __future__ import annotations

import re

import numpy as np

from eqsolve.base.diagnostics import Span
from eqsolve.system import graph
from eqsolve.system.flat import System
from eqsolve.system.structure import Structure

_START = re.compile(r"_?(0|o|1|i|in|ini|init|initial|start|first|begin)")
_ANY_START = re.compile(r"(0|_(ini|init|initial|start))$")


def sources_of(system: System) -> list[int]:
    """The places that are known at a moment, and change."""
    terms, pasts = system.integrals, system.past_values
    return [*{term.time for term in terms}, *(term.result for term in terms), *(past.result for past in pasts)]


def left_sides(system: System) -> np.ndarray:
    """For each equation, the variable that stands alone on one side; or -1."""
    sides = [g.slots[0] if getattr(g.kernel, "left", 0) == 0 else np.full(len(g), -1) for g in system.groups]
    found = np.concatenate([np.empty(0, np.int64), *sides])
    is_variable = np.append(np.isnan(system.values), False)
    is_variable[sources_of(system)] = False
    return np.where(is_variable[found], found, -1)


class Written:
    """`structure` is that of one moment: without the lines in `ends`, and with the places in `held` known."""

    def __init__(self, system: System) -> None:
        self.system, self.sources, self.sides = system, sources_of(system), left_sides(system)
        self.integrands = [term.integrand for term in system.integrals]
        self.limits = {place for term in system.integrals for place in (term.first, term.last)}
        self.ends: list[int] = []
        self.held: list[int] = []
        self.match()
        self.mentions = mentions = self.structure.mentions
        with_integral = mentions.rows[np.isin(mentions.columns, [term.result for term in system.integrals])]
        self.has_integral = np.bincount(with_integral, minlength=len(self.sides)) > 0

    def match(self) -> None:
        self.kept, unknown = np.ones(len(self.sides), bool), self.system.unknown.copy()
        self.kept[self.ends] = unknown[self.sources + self.held] = False
        self.structure = Structure(self.system.only(self.kept) if self.ends else self.system, unknown)
        self.numbers = np.flatnonzero(self.kept)  # of the structure's equations, in the system

    def places_in(self, equation: int) -> list[int]:
        return self.mentions.targets(np.array([equation])).tolist()

    def span(self, equation: int) -> Span:
        return self.system.origin(equation).span

    def name(self, place: int) -> str:
        return str(self.system.variables.name_of(place))

    def _stem(self, place: int) -> str:
        return getattr(self.system.variables.family_of(place), "name", "").casefold()

    def is_start_of(self, start: int, state: int) -> bool:
        """As T_0 is of T. Names settle only what structure leaves open."""
        a, b = self._stem(start), self._stem(state)
        return bool(b and a.startswith(b) and _START.fullmatch(a[len(b) :]))

    def looks_like_start(self, place: int) -> bool:
        return bool(_ANY_START.search(self._stem(place)))

    def has_start(self, place: int) -> bool:
        """Whether it is written as a start plus an Integral, as a conserved quantity is."""
        lines = np.flatnonzero(self.has_integral & (self.sides == place)).tolist() if place >= 0 else []
        return any(len(self.system.equation(line)[1]) > 2 for line in lines)

    @property
    def definitions(self) -> np.ndarray:
        """How many equations have each place alone on one side. The last entry stands for none."""
        counts = np.bincount(self.sides[self.kept & (self.sides >= 0)], minlength=len(self.system.values))
        return np.append(counts, 0)

    def _gives(self) -> np.ndarray:
        """By mention: whether the equation may give that place. One that is no sole definition gives any with none."""
        rows, columns, definitions = self.mentions.rows, self.mentions.columns, self.definitions
        is_implicit = (self.sides < 0) | ((definitions[self.sides] > 1) & ~self.has_integral)
        is_open = self.structure.unknown & (definitions[:-1] == 0)
        return self.kept[rows] & ((columns == self.sides[rows]) | (is_implicit[rows] & is_open[columns]))

    def _reached(self, seeds: list[int], into: np.ndarray, out_of: np.ndarray) -> np.ndarray:
        """From places into equations by some mentions, and out of them by others."""
        rows, columns, count = self.mentions.rows, self.mentions.columns, len(self.system.values)
        edges = np.append(columns[into], rows[out_of] + count), np.append(rows[into] + count, columns[out_of])
        size = count + len(self.sides)
        return graph.reachable(graph.Graph(*edges, (size, size)), np.array(seeds, np.int64))[:count]

    def moving(self) -> np.ndarray:
        """A mask of the places that change."""
        rows, columns = self.mentions.rows, self.mentions.columns
        is_taken = (columns != self.sides[rows]) | (self.definitions[self.sides[rows]] > 1)
        return self._reached(self.sources, self.kept[rows] & is_taken, self._gives())

    def behind(self, places: list[int], stop: np.ndarray | None = None, without: int = -1) -> np.ndarray:
        """A mask of what these places are written in terms of, going no further back than the places in `stop`."""
        rows, columns = self.mentions.rows, self.mentions.columns
        usable = self.kept[rows] & (rows != without)
        return self._reached(places, self._gives() & usable & (True if stop is None else ~stop[columns]), usable)
