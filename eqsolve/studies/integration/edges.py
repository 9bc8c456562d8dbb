"""The edge of a domain: what is under a root runs out.

In a narrow zone around zero the root is a straight line, so that its slope stays finite. A state that enters the zone
with nothing to lift it is set to zero. One that is driven through it is held at zero, and that is reported.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from eqsolve.studies.integration.course import Course, Stuck
from eqsolve.studies.integration.flow import Flow
from eqsolve.studies.integration.moment import NoValue
from eqsolve.studies.integration.switches import NARROWEST_ZONE
from eqsolve.studies.integration.tolerances import Tolerances

_ZONE = 1e-8  # as a share of the terms of the operand
_MOST_TRIED = 20  # states, or walls


class Edges:
    def __init__(self, course: Course, tolerances: Tolerances) -> None:
        self.course, self.tolerances = course, tolerances
        self.floored_at: dict[int, tuple[int, float]] = {}  # by state: the edge that holds it, and since when
        self._largest_terms = np.empty(0)

    def fitted(self, flow: Flow, sample: np.ndarray, terms: np.ndarray, may_jump: bool) -> tuple[Flow, bool]:
        """With each zone as narrow as the error of its operand allows; and whether that may have changed the rates."""
        edges = flow.edges
        terms, old, operands = (
            np.nan_to_num(terms[flow.size + edges]),
            flow.corners[0].modes[edges],
            sample[flow.size + edges],
        )
        self._largest_terms = np.maximum(np.append(self._largest_terms, np.zeros(len(edges)))[: len(edges)], terms)
        # The terms of a reversing flow's square vanish with it, so they say nothing of its error.
        shares = np.where(np.isin(edges, flow.moment.equations.frozen.reversals), 1, _ZONE)
        zones = np.maximum(_ZONE * np.maximum(terms, shares * self._largest_terms), NARROWEST_ZONE)
        is_far = (flow.corners[0].low[edges] > 0) & (operands > 10 * np.maximum(old, zones))
        zones = np.where(is_far | may_jump, zones, old)
        if not (abs(zones - old) > 0.5 * np.minimum(zones, old)).any():
            return flow, False
        return flow.with_zones(edges, zones), may_jump and not is_far.all()

    def after(self, flow: Flow, s: float, y: np.ndarray, position: int, operand: float) -> tuple[Flow, np.ndarray]:
        """The flow and the states, once this operand has entered or left its zone."""
        switch = flow.switch_at(position)[1]
        if operand > 2 * flow.corners[0].modes[switch]:
            held = [state for state in flow.floored if self.floored_at[state][0] != switch]
            return Flow(flow.moment, flow.corners, flow.slides, held), y
        for state, zeroed, rate in self._nearly_empty(flow, s, y, position):
            if operand < 0:
                self.floored_at.setdefault(state, (switch, s))
                return Flow(flow.moment, flow.corners, flow.slides, [*flow.floored, state]), zeroed
            if rate == 0:
                return flow, zeroed
        if operand < 0:
            raise Stuck("has no value, as what is under its root falls below zero", [switch])
        return flow, y

    def at_rest(self, flow: Flow, s: float, y: np.ndarray, sample: np.ndarray) -> np.ndarray:
        """The states, with zero for each that has run out: an event is taken a hair past its wall."""
        tolerances = self.tolerances
        resting = np.where(abs(y) <= tolerances.absolute, 0.0, y)
        walls = flow.positions[(flow.levels == 0) & (flow.positions < flow.size + flow.switch_count)]
        for position in walls[:_MOST_TRIED].tolist():
            for state, *_ in self._nearly_empty(flow, s, y, position):
                if abs(y[state]) <= 100 * tolerances.relative * tolerances.peak[state] and not sample[state]:
                    resting[state] = 0
        return resting

    def _nearly_empty(
        self, flow: Flow, s: float, y: np.ndarray, position: int
    ) -> Iterator[tuple[int, np.ndarray, float]]:
        """Each state that is zero but for error, and whose zero is this entry's; with the states and its rate there."""
        is_small = (abs(y) <= 1e-7 * self.tolerances.peak + self.tolerances.absolute) & (y != 0)
        for state in np.flatnonzero(self.course.is_used & is_small)[:_MOST_TRIED].tolist():
            zeroed = y.copy()
            zeroed[state] = 0
            try:
                sample = flow.sample(s, zeroed)
            except NoValue:
                continue
            if sample[position] == 0:
                yield state, zeroed, sample[state]
