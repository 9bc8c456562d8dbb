"""What happens at an event: which branches the switches take, and which of them slide."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from eqsolve.functions.switching import Rule
from eqsolve.studies.integration.course import Stuck
from eqsolve.studies.integration.flow import Flow, Normal, Pins, Slide, weights_of
from eqsolve.studies.integration.moment import Moment
from eqsolve.studies.integration.switches import Branches

_MOST_ROUNDS = 30


class Settler:
    def __init__(self, moment: Moment, length: float) -> None:
        self.moment, self.switches, self.size, self.length = moment, moment.switches, moment.size, length
        self.normals: dict[int, Normal] = {}

    def first(self, s: float, y: np.ndarray) -> tuple[Flow, np.ndarray]:
        branches, sample = self._branches(s, y, self.switches.first_branches(), {})
        return Flow(self.moment, [branches]), sample

    def again(self, flow: Flow, s: float, y: np.ndarray) -> tuple[Flow, np.ndarray]:
        """With each switch that does not slide on the branch that its operand calls for."""
        return self._flow(flow, s, y, list(flow.slides), {})

    def after(
        self,
        flow: Flow,
        s: float,
        y: np.ndarray,
        before: np.ndarray,
        position: int,
        bands: np.ndarray,
        sizes: np.ndarray,
    ) -> tuple[Flow, np.ndarray]:
        """The flow, and its first sample, once that entry of the sample `before` has passed its wall."""
        corner, switch = flow.switch_at(position)
        if corner < 0:
            ending = flow.slides[switch]
            others = [slide for slide in flow.slides if slide is not ending]
            return self._flow(flow, s, y, others, ending.sides[int(before[position] > 0.5)])
        slides = [slide for slide in flow.slides if switch not in slide.sides[0]]
        following, sample = self._flow(flow, s, y, slides, {})
        if len(slides) < len(flow.slides) or (sample[: self.size] == before[: self.size]).all():
            return following, sample
        if switch not in self.normals:
            self.normals[switch] = Normal(self.moment, switch, self.length)
        normal = self.normals[switch]
        if not len(normal.states):
            return following, sample
        if self.switches.rules[switch] == Rule.MEMORY and abs(sample[self.size + switch]) > 10 * bands[position]:
            return following, sample
        new_corner = corner if len(following.slides) == len(slides) else 0
        old, new = flow.corners[corner], following.corners[new_corner]
        was, now = (
            found[self.size + number * own.switch_count :][: flow.switch_count]
            for found, number, own in ((before, corner, flow), (sample, new_corner, following))
        )
        near = 10 * bands[self.size + corner * flow.switch_count :][: flow.switch_count]
        if not abs(was[switch] - now[switch]) <= near[switch] and self.switches.rules[switch] != Rule.MEMORY:
            return following, sample
        changed = old.modes != new.modes[: len(was)]
        on_wall = np.minimum(abs(now - new.low[: len(was)]), abs(now - new.high[: len(was)])) <= near
        if not (changed[switch] and on_wall[switch]):
            return following, sample
        rising = 1.0 if was[switch] >= old.high[switch] else -1.0
        reach = self.length * np.maximum(abs(sample[: self.size]), abs(before[: self.size]))
        normal.prepare(s, y, new.modes, sizes, reach)
        if rising * normal.speeds(s, y, new.modes, sample[None])[0] >= 0:
            return following, sample
        members = np.flatnonzero(changed & on_wall).tolist()
        first, second = ({k: (side.modes[k], side.low[k], side.high[k]) for k in members} for side in (old, new))
        return self._flow(following, s, y, [*following.slides, Slide(normal, (first, second), rising)], {}, is_new=True)

    def check_blend(self, flow: Flow, s: float, y: np.ndarray) -> None:
        """Several slides have one meaning only if the effects of their switches add up."""
        pins = {switch: pin for slide in flow.slides for switch, pin in slide.sides[1].items()}
        rates = np.array([self.moment.at(s, y, corner.modes)[: self.size] for corner in flow.corners])
        together = self._branches(s, y, flow.corners[0], pins, learns=False)[1][: self.size]
        changes = rates[1:] - rates[0]
        if (
            abs(together - rates[0] - changes.sum(axis=0)) > 1e-6 * abs(changes).sum(axis=0) + 1e-12 * abs(together)
        ).any():
            raise Stuck(
                "chatter at once, and act on each other, so that the result depends on how they chatter", list(pins)
            )

    def _branches(
        self, s: float, y: np.ndarray, branches: Branches, pins: Pins, learns: bool = True
    ) -> tuple[Branches, np.ndarray]:
        switches = self.switches
        for _ in range(_MOST_ROUNDS):
            branches = switches.padded(branches)
            modes = switches.unheld(branches.modes)
            if pins:
                branches = Branches(*(column.copy() for column in branches))
                for switch, pin in pins.items():
                    branches.modes[switch], branches.low[switch], branches.high[switch] = pin
                    modes[switch] = pin[0]
            switches.is_learning = learns
            try:
                sample = self.moment.at(s, y, modes)
            finally:
                switches.is_learning = False
            branches = switches.classified(branches, sample[self.size :], list(pins))
            flipped = (branches.modes[switches.memories] != modes[switches.memories]).nonzero()[0]
            if not len(flipped):
                return branches, sample
        raise Stuck("would switch back and forth without end", switches.memories[flipped].tolist())

    def _flow(
        self, last: Flow, s: float, y: np.ndarray, slides: list[Slide], pins: Pins, is_new: bool = False
    ) -> tuple[Flow, np.ndarray]:
        """With those of the slides that can go on. With `is_new`, the state has just crossed the last of them."""
        newest = slides[-1] if is_new else None
        while slides:
            base = {**pins, **{switch: pin for slide in slides for switch, pin in slide.sides[0].items()}}
            corners = [
                self._branches(s, y, last.corners[0], {**base, **side})[0]
                for side in ({}, *(slide.sides[1] for slide in slides))
            ]
            flow = Flow(self.moment, list(map(self.switches.padded, corners)), tuple(slides), last.floored)
            if (leaving := _leaving(*flow.balance(s, y)[1:])) is None:
                if len(slides) > 1:
                    self.check_blend(flow, s, y)
                return flow, flow.sample(s, y)
            slide = slides.pop(leaving[0])
            pins = {**pins, **slide.sides[1 if slide is newest else leaving[1]]}
        branches, sample = self._branches(s, y, last.corners[0], pins)
        flow = Flow(self.moment, [branches], (), last.floored)
        return flow, flow.sample(s, y) if last.floored else sample


def _leaving(speeds: np.ndarray, pulls: np.ndarray) -> Sequence[int] | None:
    """The slide that cannot go on, and the side to which it leaves."""
    weights = weights_of(speeds, pulls)
    if weights is None:
        slide = int((pulls.diagonal() >= 0).argmax())
        return slide, int(speeds[slide] + pulls[slide].sum() / 2 > 0)
    slide = int(abs(weights - 0.5).argmax())
    return None if -1e-9 <= weights[slide] <= 1 + 1e-9 else (slide, int(weights[slide] > 0.5))
