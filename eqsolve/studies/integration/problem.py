"""One integration as it is compiled: what every run of it shares."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eqsolve.language.directives import kinds
from eqsolve.language.directives.readers import AutoStep
from eqsolve.studies.integration.moment import Equations
from eqsolve.studies.integration.slopes import Pattern
from eqsolve.studies.integration.states import States
from eqsolve.system.flat import IntegralTerm, PastValue, Stop, System
from eqsolve.system.structure import Structure

_LONG_ARRAY = 10


@dataclass(frozen=True, eq=False)
class Problem:
    terms: Sequence[IntegralTerm]
    moment: Structure  # of the equations that are solved at each moment
    states: States
    parameters: np.ndarray  # the places whose values come from outside
    stops: Sequence[Stop]
    delays: Sequence[PastValue]
    surroundings: Structure  # of the whole model at one moment

    @property
    def system(self) -> System:
        return self.moment.system

    @property
    def time(self) -> int:
        return self.terms[0].time

    @cached_property
    def name(self) -> str:
        return str(self.system.variables.name_of(self.time))

    @cached_property
    def limits(self) -> np.ndarray:
        """The places of the first and the last value, a row each, and a column for each Integral."""
        return np.array([(term.first, term.last) for term in self.terms]).T

    @cached_property
    def given_steps(self) -> list[int]:
        return sorted({term.step for term in self.terms if term.step is not None})

    @cached_property
    def auto_step(self) -> AutoStep:
        lines = self.system.environment.lines(kinds.INTEGRAL_AUTO_STEP)
        return kinds.INTEGRAL_AUTO_STEP.read(lines[-1]) if lines else AutoStep()

    @cached_property
    def equations(self) -> Equations:
        rates = np.array([term.integrand for term in self.terms])
        return Equations(self.moment, self.time, self.states.places, rates, self.stops)

    def state_name(self, state: int) -> str:
        return self.system.variables.name_of(int(self.states.places[state])) or "the integral"

    @cached_property
    def state_at(self) -> dict[int, int]:
        return {place: state for state, place in enumerate(self.states.places.tolist())}

    @cached_property
    def pattern(self) -> Pattern:
        return Pattern(self.equations)

    @cached_property
    def is_used(self) -> np.ndarray:
        """By state: whether anything at a moment depends on it."""
        return np.isin(self.states.places, np.append(self.moment.mentions.columns, self.equations.rates))

    @cached_property
    def arrays(self) -> list[np.ndarray]:
        """The states that come from one line of a loop, where there are many."""
        by_line: dict[object, list[int]] = {}
        for state, term in enumerate(self.terms):
            by_line.setdefault(term.span, []).append(state)
        return [np.array(states) for states in by_line.values() if len(states) >= _LONG_ARRAY]

    @cached_property
    def bounded(self) -> np.ndarray:
        system = self.system
        return np.flatnonzero(self.equations.moving & (np.isfinite(system.lower) | np.isfinite(system.upper)))
