"""The units found so far, the conflicts among them, and which are sure enough to show.

Whatever rests on an assumption carries it as a doubt. If such a unit meets another dimension, the assumption was
wrong: nothing is reported, and the units that rest on it are withdrawn. If only the scales differ, that is a fault.
"""

from __future__ import annotations

from collections.abc import Iterator

from eqsolve.checks.units import conventions
from eqsolve.checks.units.labels import Facts
from eqsolve.checks.units.measures import Measure, Zero, same_dimension, same_size
from eqsolve.checks.units.rules import Conflict
from eqsolve.checks.units.spelling import Speller
from eqsolve.checks.units.temperatures import ABSOLUTE, on_other_scales, scale_of

_MOST_DOUBTS_IN_A_WARNING = 3


class Knowledge:
    def __init__(self, facts: Facts, spell: Speller) -> None:
        self.facts, self.spell = facts, spell
        self.known: dict[int, Measure] = {}
        self.refuted: set[int] = set()
        self.clashes: list[Conflict] = []

    def is_open(self, node: int, offered: Measure) -> bool:
        """Whether the node has no unit yet, or is a temperature whose scale this settles."""
        if (known := self.known.get(node)) is None:
            return True
        is_better = known.zero is Zero.UNKNOWN and offered.zero is not Zero.UNKNOWN
        return is_better and bool(scale_of(offered.text)) and same_size(known.text, offered.text)

    def agree(self, conflict: Conflict) -> bool:
        """False, and noted, if it is a conflict indeed."""
        found, wanted = conflict.found, conflict.wanted
        if same_size(found.text, wanted.text):
            if not on_other_scales(found, wanted):
                return True
        elif doubts := found.doubts | wanted.doubts:
            is_named_number = any(m.unit.is_dimensionless and len(m.unit.factors) == 1 for m in (found, wanted))
            is_far_fetched = is_named_number or len(doubts) > _MOST_DOUBTS_IN_A_WARNING
            if is_far_fetched or not same_dimension(found.text, wanted.text):
                self.refuted |= doubts
                return False
        self.clashes.append(conflict)
        return False

    def conflicts(self) -> list[Conflict]:
        return [clash for clash in self.clashes if not (clash.found.doubts | clash.wanted.doubts) & self.refuted]

    def shown(self) -> Iterator[tuple[int, str]]:
        """The variables whose units are sure enough to print."""
        scales = {scale_of(m.text) for m in self.known.values() if m.zero in (Zero.READING, Zero.EITHER)}
        suspect, wrong = set[int](), set[int]()  # labels: a scale may only lack a Convert, but a dimension is amiss
        for _, _, found, _, wanted in self.conflicts():
            suspect |= found.sources | wanted.sources
            wrong |= set() if same_dimension(found.text, wanted.text) else found.sources | wanted.sources
        for node, measure in self.known.items():
            if not (name := self.facts.name(node)) or measure.doubts & self.refuted:
                continue
            text, is_natural = self.spell(measure.text)
            if measure.sources & wrong or (measure.doubts and (not is_natural or measure.sources & suspect)):
                continue
            if measure.zero is Zero.UNKNOWN and (scale := scale_of(text)) and not conventions.names_difference(name):
                if any(other in scales and same_size(other, scale) for other in ABSOLUTE):
                    continue  # it may be on either scale
                text = ABSOLUTE.get(scale, scale)
            yield node, text
