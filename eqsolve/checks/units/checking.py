"""Check one System: the main program's, or the body of a routine with the units that a call gives it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

from eqsolve.checks.units.building import network_of
from eqsolve.checks.units.inference import Inference
from eqsolve.checks.units.labels import Facts, Regions, written_labels
from eqsolve.checks.units.lumps import Lumps
from eqsolve.checks.units.measures import Measure, is_usable
from eqsolve.checks.units.messages import Wording
from eqsolve.checks.units.routines import Body, body_of
from eqsolve.checks.units.rules import Conflict, Reader, Signature
from eqsolve.checks.units.spelling import Speller
from eqsolve.routines.binder import Binder
from eqsolve.system.flat import System
from eqsolve.units.system import UnitSystem

# Past this many rules followed inside routines, further calls are left unread.
_MOST_ROUTINE_WORK = 50_000
_DEEPEST_CALL = 8

Units = tuple[Measure | None, ...]


class Checker:
    """What the checks of a model and of its routines share."""

    def __init__(self, system: System) -> None:
        self.regions = Regions(system)
        self.spell = Speller(filter(is_usable, written_labels(system)))
        self.bodies: dict[tuple[str, UnitSystem], tuple[Body, Check] | None] = {}
        self.readings: dict[tuple[Check, Units], Units] = {}
        self.routine_conflicts: dict[Check, list[Conflict]] = {}
        self.active: list[Check] = []
        self.work = 0

    def signature(self, binder: Binder | None, name: str) -> Signature | None:
        routine = binder and binder.routines.get(name.casefold())
        if not binder or not routine or routine.holds_equations:
            return None
        return Signature(len(routine.inputs), max(1, len(routine.outputs)), self._reader(binder, name.casefold()))

    def _reader(self, binder: Binder, key: str) -> Reader:
        return lambda units: self._read(binder, key, units)

    def _read(self, binder: Binder, name: str, units: Sequence[Measure | None]) -> Units:
        """The units of a routine's inputs and outputs, given those that the caller knows."""
        nothing, key = (None,) * len(units), (name, binder.program.units)
        if key not in self.bodies:
            body = body_of(binder.routines[name], binder)
            self.bodies[key] = body and (body, Check(body.system, body.binder, self))
        if (found := self.bodies[key]) is None or found[1] in self.active or len(self.active) >= _DEEPEST_CALL:
            return nothing
        body, check = found
        plain = tuple(unit and Measure(unit.text, unit.zero, doubts=unit.doubts and frozenset([-1])) for unit in units)
        if (check, plain) not in self.readings and self.work < _MOST_ROUTINE_WORK:
            self.work += len(check.network.rules) + 1
            self.active.append(check)
            self.readings[check, plain] = self._follow(body, check, plain)
            self.active.pop()
        return self.readings.get((check, plain), nothing)

    def _follow(self, body: Body, check: Check, units: Units) -> Units:
        pairs = zip(body.parameters, units, strict=True)
        inference = check.infer({place: unit for place, unit in pairs if unit and place is not None})
        conflicts = inference.conflicts()
        if body.is_straight:
            self.routine_conflicts.setdefault(check, []).extend(conflicts)
        if conflicts or (inference.refuted and not body.is_straight):
            return (None,) * len(units)
        found = (None if place is None else inference.known.get(place) for place in body.parameters)
        return tuple(Measure(m.text, m.zero) if m and not m.doubts & inference.refuted else None for m in found)

    def faults(self) -> Iterator[tuple[Wording, Conflict]]:
        for check, conflicts in self.routine_conflicts.items():
            yield from ((check.wording, conflict) for conflict in conflicts)


class Check:
    def __init__(self, system: System, binder: Binder | None, checker: Checker) -> None:
        self.facts, self.lumps, self.spell = Facts(system), Lumps(system), checker.spell
        self.network = network_of(self.facts, self.lumps, checker.regions, partial(checker.signature, binder))
        self.wording = Wording(self.network, self.facts, self.spell)

    def infer(self, passed: dict[int, Measure]) -> Inference:
        inference = Inference(self.network, self.facts, self.spell)
        inference.run(passed | self.network.given)
        return inference
