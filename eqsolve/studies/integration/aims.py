"""Tell the equations that hold at each moment from those that hold only at the end, as in shooting.

With the variable of integration and the integrals known, a model that aims at a final value has an equation too many
in one place and one too few in another. Which equation is the aim, and which unknown is constant, structure alone does
not say: in P*V = m*R*T, any of P, V and T could be what changes. So this goes by how the lines are written, and where
another reading would change the rates, it warns or refuses.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from eqsolve.base.diagnostics import Diagnostic, ModelError, Span, cite_lines, listed
from eqsolve.symbolic.kernels import Arithmetic, arithmetic
from eqsolve.system import graph
from eqsolve.system.flat import Origin, System
from eqsolve.system.structure import Structure

_MOST_CHOICES = 100  # more than that is no shooting, but a fault
_START = re.compile(r"_?(0|o|1|i|in|ini|init|initial|start|first|begin)")
_EXPLICITLY = "write it with IntegralValue, as in IntegralValue(t_end, 'y') = 5"


class Aim(NamedTuple):
    equation: int
    doubt: str = ""


class Aims(NamedTuple):
    system: System  # the whole, in which an input that is a final value has become an equation
    kept: np.ndarray  # a mask of the equations that hold at each moment
    structure: Structure  # of those, with the variables of integration, the integrals and the constants known
    ends: list[Aim]
    held: list[int]  # the unknowns that are constant
    doubts: list[Diagnostic]


def find_aims(system: System) -> Aims:
    reader = _Reader(_with_inputs_as_equations(system))
    reader.hold_starts()
    reader.choose_ends()
    reader.hold_constants()
    ends = [reader.checked(equation) for equation in reader.ends] if reader.held else []
    return Aims(reader.system, reader.kept, reader.structure, ends, reader.held, reader.doubts)


def _sources(system: System) -> list[int]:
    terms, pasts = system.integrals, system.past_values
    return [*{term.time for term in terms}, *(term.result for term in terms), *(past.result for past in pasts)]


def _left_sides(system: System) -> np.ndarray:
    """For each equation, the variable that stands alone on its left; or -1."""
    sides = [
        group.slots[0] if getattr(group.kernel, "left", 0) == 0 else np.full(len(group), -1) for group in system.groups
    ]
    found = np.concatenate([np.empty(0, np.int64), *sides])
    is_variable = np.append(np.isnan(system.values), False)
    is_variable[_sources(system)] = False
    return np.where(is_variable[found], found, -1)


def _with_inputs_as_equations(system: System) -> System:
    """--set T=60, where T = T_0 + Integral(...), means the same as the line T = 60."""
    sides = _left_sides(system) if system.inputs else np.empty(0, np.int64)
    if not (defined := {name: place for name, place in system.inputs.items() if place in sides}):
        return system
    unknown = system.unknown.copy()
    unknown[list(defined.values())], unknown[_sources(system)] = True, False
    is_moving = Structure(system, unknown).downstream(_sources(system))
    for name, place in defined.items():
        if is_moving[equation := int((sides == place).argmax())] and not system.is_text[place]:
            given, origin = len(system.values), Origin(system.origin(equation).span, sets=True)
            system = system.with_places([np.nan]).with_equations(
                arithmetic(0, 1, 2), np.array([[place], [given]]), origin
            )
            system = replace(system, inputs={**system.inputs, name: given})
    return system


@dataclass
class _Reader:
    system: System
    ends: list[int] = field(default_factory=list)
    held: list[int] = field(default_factory=list)
    doubts: list[Diagnostic] = field(default_factory=list)

    def __post_init__(self) -> None:
        system = self.system
        self.sources, self.sides = _sources(system), _left_sides(system)
        self.integrands = [term.integrand for term in system.integrals]
        self.limits = {place for term in system.integrals for place in (term.first, term.last)}
        self.kept = np.ones(len(self.sides), bool)
        self._match()
        self.mentions = mentions = self.structure.mentions
        results = [term.result for term in system.integrals]
        self.has_integral = (
            np.bincount(mentions.rows[np.isin(mentions.columns, results)], minlength=len(self.sides)) > 0
        )
        self.by_name: set[int] = set()  # the aims that were told by the names of their variables

    def _match(self) -> None:
        unknown = self.system.unknown.copy()
        unknown[self.sources + self.held] = False
        self.structure = Structure(self.system if self.kept.all() else self.system.only(self.kept), unknown)
        self.numbers = np.flatnonzero(self.kept)

    def _in(self, equation: int) -> list[int]:
        return self.mentions.targets(np.array([equation])).tolist()

    def _span(self, equation: int) -> Span:
        return self.system.origin(equation).span

    def _name(self, place: int) -> str:
        return str(self.system.variables.name_of(place))

    def _is_start_of(self, start: int, state: int) -> bool:
        """As T_0 is of T. Names settle only what structure leaves open."""
        a, b = (getattr(self.system.variables.family_of(place), "name", "").casefold() for place in (start, state))
        return bool(b and a.startswith(b) and _START.fullmatch(a[len(b) :]))

    def _needs(self, places: list[int]) -> np.ndarray:
        """A mask of these places and all that they are found from."""
        structure = self.structure
        needed = np.zeros(len(structure.unknown), bool)
        needed[places] = needed[structure.mentions.columns[structure.upstream(places)[structure.mentions.rows]]] = True
        return needed

    def hold_starts(self) -> None:
        """y = y_0 + Integral(...) and y = 5 can be read as y_0 changing while y stands still. Undo that reading."""
        structure, system = self.structure, self.system
        is_square = ~(structure.overdetermined | structure.underdetermined)
        is_plain = (structure.solves == self.sides) & (np.bincount(structure.block_of)[structure.block_of] == 1)
        suspects = np.flatnonzero(self.has_integral & is_square & ~is_plain)
        if not len(suspects):
            return
        needed, changing = self._needs(self.integrands), np.zeros(len(system.values), bool)
        changing[structure.solves[structure.downstream(self.sources) & (structure.solves >= 0)]] = True
        uses = np.bincount(
            self.mentions.columns[structure.upstream(self.integrands)[self.mentions.rows]], minlength=len(needed)
        )
        uses[self.integrands] += 1
        for equation in suspects.tolist():
            kernel, slots = system.equation(equation)
            if (
                isinstance(kernel, Arithmetic)
                and (start := self._start(equation, kernel, slots, needed, changing, uses)) is not None
            ):
                self.held.append(start)
        self._match()

    def _start(
        self,
        equation: int,
        kernel: Arithmetic,
        slots: list[int],
        needed: np.ndarray,
        changing: np.ndarray,
        uses: np.ndarray,
    ) -> int | None:
        structure, is_named = self.structure, self.system.is_named
        solved = int(structure.solves[equation])
        integrals = {slot for slot, place in enumerate(slots) if place in self._source_set}
        if (
            needed[solved]
            and solved != self.sides[equation]
            and not kernel.is_linear({slots.index(solved), *integrals})
            and kernel.is_linear(integrals)
            and self.sides[equation] >= 0
        ):
            return solved  # it multiplies the integral, so at the start nothing would fix it
        for peers in kernel.peers:
            named = [
                slots[slot] for slot in dict.fromkeys(peers) if is_named[slots[slot]] and structure.unknown[slots[slot]]
            ]
            if solved not in named or len(named) < 2:
                continue
            state, span = named[0], self._span(equation)
            start = solved if solved != state else named[1]
            if solved == state or changing[state]:
                is_loop = (
                    structure.block_of[structure.solved_by[state]] == structure.block_of[structure.solved_by[start]]
                )
                if not (is_loop or solved == start):
                    continue
                other = int(structure.solved_by[start if solved == state else state])
                if is_loop and not (self._is_start_of(start, state) or len(self.system.equation(other)[1]) == 2):
                    continue
            elif not self._is_start_of(start, state):
                is_used = uses[state] > needed[solved]
                if self._is_start_of(state, start) or not is_used:
                    continue
                if self.sides[equation] == state and not needed[start]:
                    return start
                changes, stands = (start, state) if needed[start] else (state, start)
                message = f"{self._name(changes)} is taken to change during the integration, and {self._name(stands)} to be constant"
                self.doubts.append(
                    Diagnostic(
                        f"{message}. To settle that, write the one that changes alone on the left, and any final value with IntegralValue",
                        span,
                    )
                )
                if needed[start]:
                    continue
            self.sides[equation] = state
            return start
        return None

    @cached_property
    def _source_set(self) -> set[int]:
        return set(self.sources)

    @property
    def _definitions(self) -> np.ndarray:
        """How many equations have each place alone on their left. The last entry stands for none."""
        return np.append(np.bincount(self.sides[self.kept & (self.sides >= 0)], minlength=len(self.system.values)), 0)

    def _moving(self) -> np.ndarray:
        """A mask of the places that change, going by how the lines are written."""
        rows, columns, count = self.mentions.rows, self.mentions.columns, len(self.system.values)
        is_open = self.structure.unknown & (self._definitions[:-1] == 0)
        gives = self.kept[rows] & ((columns == self.sides[rows]) | ((self.sides[rows] < 0) & is_open[columns]))
        takes = self.kept[rows] & (columns != self.sides[rows])
        size = count + len(self.sides)
        edges = np.append(columns[takes], rows[gives] + count), np.append(rows[takes] + count, columns[gives])
        return graph.reachable(graph.Graph(*edges, (size, size)), np.array(self.sources))[:count]

    def choose_ends(self) -> None:
        while len(self.structure.surplus) and len(self.ends) < _MOST_CHOICES:
            clashing = self.numbers[self.structure.overdetermined]
            for equation in clashing[self.has_integral[clashing] & (self.sides[clashing] < 0)].tolist():
                places = self._in(equation)
                self.sides[equation] = next((a for a in places for b in places if self._is_start_of(b, a)), -1)
            moving, definitions = self._moving(), self._definitions
            ranks = [rank for equation in clashing.tolist() if (rank := self._rank(equation, moving, definitions))]
            if not ranks:
                return
            equation = min(ranks)[-1]
            if self._feeding(equation, moving) and (named := self._aims_by_name(clashing, moving)):
                equation = named[0]
                self.by_name.add(equation)
            self.ends.append(equation)
            self.kept[equation] = False
            self._match()

    def _rank(self, equation: int, moving: np.ndarray, definitions: np.ndarray) -> tuple[int, ...] | None:
        """Lowest for the likeliest aim; None for a line that is its variable's only definition."""
        side, places = int(self.sides[equation]), self._in(equation)
        is_rate = side in self.integrands and self.system.origin(equation).sets
        if not is_rate and (not moving[places].any() or definitions[side] == 1):
            return None
        others = sum(moving[place] for place in places if place != side)
        return int(self.has_integral[equation]), others, int(side < 0), -self._span(equation).start, equation

    def _feeding(self, equation: int, moving: np.ndarray) -> list[int]:
        """The given values that both this equation and the rates use. Any of them could be the one that changes."""
        side, system = int(self.sides[equation]), self.system
        places = [place for place in self._in(equation) if place != side]
        kernel = system.equation(equation)[0]
        if side >= 0 and len(places) <= 1 and getattr(kernel, "right", None) == 1 and not self.has_integral[equation]:
            source = int(self.structure.solved_by[places[0]]) if places else -1
            if source < 0 or system.origin(self.numbers[source]).sets or self.has_integral[self.numbers[source]]:
                return []
        if self.has_integral[equation] or any(past.result in places for past in system.past_values):
            return []
        behind = self._written_from(places, moving) & self._written_from(self.integrands, None, equation)
        return np.flatnonzero(behind & system.is_named & ~moving).tolist()

    def _written_from(self, places: list[int], stop: np.ndarray | None, without: int = -1) -> np.ndarray:
        """A mask of what these places are written in terms of, going no further back than the places in `stop`."""
        rows, columns, count = self.mentions.rows, self.mentions.columns, len(self.system.values)
        is_open = self._definitions[:-1] == 0
        usable = self.kept[rows] & (rows != without)
        gives = usable & ((columns == self.sides[rows]) | ((self.sides[rows] < 0) & is_open[columns]))
        gives &= True if stop is None else ~stop[columns]
        size = count + len(self.sides)
        edges = np.append(columns[gives], rows[usable] + count), np.append(rows[gives] + count, columns[usable])
        return graph.reachable(graph.Graph(*edges, (size, size)), np.array(places, np.int64))[:count]

    def _aims_by_name(self, clashing: np.ndarray, moving: np.ndarray) -> list[int]:
        """T = 60, where the model also has a T_0. Only if there is just one such line."""
        system = self.system
        firsts = [int(places[0]) for family in system.variables.families.values() if len(places := family.own_places())]
        found = [
            equation
            for equation in clashing.tolist()
            if system.origin(equation).sets and (side := self.sides[equation]) >= 0 and not moving[side]
            if any(self._is_start_of(start, side) for start in firsts)
        ]
        return found if len(found) == 1 else []

    def hold_constants(self) -> None:
        system = self.system
        is_integrand = np.zeros(len(system.values), bool)
        is_integrand[self.integrands] = True
        while len(self.structure.unmatched):
            structure = self.structure
            if len(self.held) >= _MOST_CHOICES:
                self.held += structure.unmatched.tolist()
                self._match()
                return
            free = np.append(structure.unmatched, structure.solves[structure.underdetermined])
            has_own_line = (self._definitions[free] > 0) | is_integrand[free] | ~system.is_named[free]
            is_sure = np.isin(free, list(self.limits)) | (self._is_constant(free) & ~has_own_line)
            has_guess = np.isfinite(system.guesses[free])
            order = np.lexsort((free, ~has_guess, is_integrand[free], ~system.is_named[free], has_own_line, ~is_sure))
            self.held.append(chosen := int(free[order[0]]))
            self._match()
            rivals = free[~has_own_line & ~is_sure & (has_guess >= has_guess[order[0]]) & (free != chosen)]
            if self.ends and not is_sure[order[0]]:
                self._check_rivals(chosen, rivals)

    def _is_constant(self, places: np.ndarray) -> np.ndarray:
        """Whether each is a start, or stands in an equation in which nothing changes."""
        rows, columns = self.mentions.rows, self.mentions.columns
        is_still = np.bincount(rows[self._moving()[columns]], minlength=len(self.sides)) == 0
        return np.isin(places, columns[self.kept[rows] & (is_still | (self.has_integral & (self.sides >= 0)))[rows]])

    def _check_rivals(self, chosen: int, rivals: np.ndarray) -> None:
        structure = self.structure
        equations = structure.solved_by[rivals]
        rivals = rivals[
            (equations >= 0) & structure.downstream(self.sources)[equations] & ~structure.underdetermined[equations]
        ]
        if len(rivals) and not len(structure.unmatched):
            a, b = self._name(chosen), self._name(int(rivals[0]))
            raise ModelError(
                f"{cite_lines(map(self._span, self.ends))} can fix one constant, but it is not clear whether that is {a} "
                f"or {b}. Write the one that changes alone on the left of its equation, or give only the constant a guess",
                self._span(int(self.numbers[structure.solved_by[rivals[0]]])),
            )

    def checked(self, equation: int) -> Aim:
        """Refuses an aim that may as well be a law."""
        system, span, places = self.system, self._span(equation), self._in(equation)
        self._check_no_ramp(equation, places)
        if equation in self.by_name:
            return Aim(
                equation,
                f"If {self._name(int(self.sides[equation]))} is constant and another line is the aim, {_EXPLICITLY}",
            )
        moving, side = self._moving(), int(self.sides[equation])
        feeding = [place for place in self._feeding(equation, moving) if place not in self.held]
        others = [place for place in places if moving[place] and place != side]
        if not feeding:
            is_state = (self.has_integral & (self.sides == side)).any()
            is_law = side >= 0 and others and not is_state and len(system.equation(equation)[1]) > 2
            return Aim(
                equation,
                f"If it should hold at every moment, an equation is missing elsewhere. If not, {_EXPLICITLY}"
                * bool(is_law),
            )
        names = listed(system.names(feeding), 4, "or")
        kernel, slots = system.equation(equation)
        is_linear = kernel.is_linear({slot for slot, place in enumerate(slots) if moving[place]})
        if side < 0 and not (is_linear and len(others) > 1):
            raise ModelError(
                f"too many equations: either this line holds only at the end of the integration, or {names} is a final "
                f"value and changes on the way. To aim at a final value, {_EXPLICITLY}",
                span,
            )
        return Aim(equation, f"If {names} is the final value instead, and changes on the way, {_EXPLICITLY}")

    def _check_no_ramp(self, equation: int, places: list[int]) -> None:
        """What varies with the variable of integration is meant for every moment, unless only a limit is unknown."""
        if self.limits.issuperset(self.held) or self.has_integral[equation]:
            return
        behind = self._needs(places)
        for term in self.system.integrals[:: max(1, len(self.system.integrals) // _MOST_CHOICES)]:
            if behind[term.time]:
                name, held = self._name(term.time), listed(self.system.names(self.held))
                raise ModelError(
                    f"{cite_lines([self._span(equation)])} varies with {name}, so it holds at every moment, and so does "
                    f"the Integral on {cite_lines([term.span])}. {held} cannot be found from both: write the rate of "
                    f"change itself in place of the Integral. Or, to aim at a final value, {_EXPLICITLY}",
                    self._span(equation),
                ) from None
