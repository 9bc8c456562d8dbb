"""The states of an integration. In N = N_0 + Integral(...) the state is N, so that its error is relative to N."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from eqsolve.symbolic import shapes
from eqsolve.symbolic.kernels import Arithmetic
from eqsolve.symbolic.printing import Printer
from eqsolve.system.flat import IntegralTerm, System
from eqsolve.system.structure import Structure


class _Lines(NamedTuple):
    """Equations of one shape, each of which makes a variable a straight line in one integral."""

    states: np.ndarray  # their numbers
    slots: np.ndarray
    start_and_slope: Callable[..., Any]


class States(NamedTuple):
    places: np.ndarray  # one for each Integral: its variable, or else the integral itself
    integrals: np.ndarray
    lines: Sequence[_Lines]

    def at_start(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Their first values, and the factors that turn the integrands into their rates."""
        y, factors, values = np.zeros(len(self.places)), np.ones(len(self.places)), values.copy()
        values[self.integrals] = 0
        for states, slots, start_and_slope in self.lines:
            y[states], factors[states] = start_and_slope(*values[slots])
        return y, factors


def states_of(
    structure: Structure, inner: np.ndarray, terms: Sequence[IntegralTerm], whole: System
) -> tuple[States, np.ndarray]:
    """Also returns a mask of the `inner` equations that are left to solve at each moment."""
    system, integrals = structure.system, np.array([term.result for term in terms])
    state_of = np.full(len(system.values), -1)
    state_of[integrals] = np.arange(len(terms))
    moves = state_of >= 0
    moves[structure.solves[inner]] = moves[terms[0].time] = True
    uses = sum(
        (np.bincount(group.slots.ravel(), minlength=len(moves)) for group in whole.groups), np.zeros(len(moves), int)
    )
    uses[[place for term in whole.integrals for place in (term.integrand, term.first, term.last)]] += 1
    uses[[place for past in whole.past_values for place in (past.moment, past.variable)]] += 1
    places, rest, lines = integrals.copy(), inner.copy(), []
    for group, start in zip(system.groups, system.starts.tolist(), strict=False):
        kernel, own = group.kernel, slice(start, start + len(group))
        holds, solved = (state_of[group.slots] >= 0) & (uses[group.slots] == 1), group.slots == structure.solves[own]
        fits = inner[own] & structure.is_alone[own] & (holds.sum(axis=0) == 1) & (moves[group.slots].sum(axis=0) == 2)
        if not isinstance(kernel, Arithmetic) or not fits.any():
            continue
        pairs = holds.argmax(axis=0) * kernel.size + solved.argmax(axis=0)
        for pair in np.unique(pairs[fits]).tolist():
            integral, variable = divmod(pair, kernel.size)
            if kernel.is_linear({integral, variable}) and (
                found := shapes.isolate(kernel.left, kernel.right, variable)
            ):
                chosen, printer = fits & (pairs == pair), Printer(kernel.size, "vector")
                values = printer.value(found[0]), printer.value(shapes.coefficient(found[0], integral))
                slots = group.slots[:, chosen]
                lines.append(_Lines(state_of[slots[integral]], slots, printer.function(", ".join(values))))
                places[lines[-1].states], rest[start + np.flatnonzero(chosen)] = slots[variable], False
    return States(places, integrals, lines), rest
