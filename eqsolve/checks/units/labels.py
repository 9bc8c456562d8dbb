"""What a model itself says about units: its labels, its constants, and where it wants no checking."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator
from operator import itemgetter

import numpy as np

from eqsolve.base.diagnostics import Source, Span
from eqsolve.checks.units.measures import PLAIN
from eqsolve.functions.declaration import Value
from eqsolve.functions.elementary import DEGREE
from eqsolve.language.directives import kinds
from eqsolve.symbolic.kernels import Arithmetic, Call
from eqsolve.system.flat import Origin, System

DEGREE_FACTOR = DEGREE, "rad/deg"  # what lowering puts into trigonometric calls
VERSION_MARK = "|"  # which no name can hold


def written_labels(system: System) -> Iterator[str]:
    """Every unit that the model names, or that a function in it takes or returns. Declared ones come first."""
    yield from dict.fromkeys(map(itemgetter(0), system.declared_units.values()))
    yield from (key[1] for key in system.variables.constants if key[1] and key != DEGREE_FACTOR)
    for group in system.groups:
        if isinstance(group.kernel, Call):
            call = group.kernel.implementation
            yield from filter(None, (call.result_units, *call.argument_units))


def has_units(system: System) -> bool:
    return any(label != PLAIN for label in written_labels(system))


def as_written(name: str) -> str:
    """Without the prefix of a Module's call, or of a reassignment in a routine."""
    return (name.partition(".")[2] if "\\" in name else name).rpartition(VERSION_MARK)[2]


class Facts:
    """Of the places of a System."""

    def __init__(self, system: System) -> None:
        self.system = system
        self.constants: dict[int, tuple[Value, str | None]] = {
            place: key for key, place in system.variables.constants.items()
        }
        self.is_constant = ~np.isnan(system.values)  # loop indices too, which `constants` lacks
        self.settings = np.full(len(system.values), np.nan)  # the 5 of x = 5
        for group in system.groups:
            kernel = group.kernel
            if isinstance(kernel, Arithmetic) and (kernel.left, kernel.right) == (0, 1):
                chosen = group.slots[:, self.is_constant[group.slots[1]]]
                self.settings[chosen[0]] = system.values[chosen[1]]
        self.inputs = set(system.inputs.values())
        families, self.owners = system.variables.owners
        self.names = [*(as_written(family.name) for family in families), ""]

    def name(self, node: int) -> str:
        """Without indices; "" for what has none."""
        return self.names[self.owners[node]] if node >= 0 else ""

    def setting(self, node: int) -> float | None:
        value = float(self.settings[node]) if node >= 0 else None
        return value if value == value else None

    def is_input(self, node: int) -> bool:
        return node in self.inputs or self.setting(node) is not None


def declarations(system: System, leaders: np.ndarray) -> Iterator[tuple[int, str, Span | None]]:
    """Each lump's labels, once for each statement that gives it one."""
    declared = system.declared_units
    places = np.fromiter(declared, np.int64, len(declared))
    # The places that one statement labels share one tuple, and stand together.
    statements = np.fromiter(map(id, declared.values()), np.int64, len(declared))
    is_new = np.ones(len(places), bool)
    is_new[1:] = (np.diff(statements) != 0) | (np.diff(leaders[places]) != 0)
    for place in places[is_new].tolist():
        yield int(leaders[place]), *declared[place]


class Regions:
    """From $CheckUnits Off to $CheckUnits On, or to the end of that file."""

    def __init__(self, system: System) -> None:
        self.switches: dict[Source, list[tuple[int, bool]]] = {}
        for directive in system.environment.lines(kinds.CHECK_UNITS):
            if (is_on := kinds.CHECK_UNITS.read(directive)) is not None:
                self.switches.setdefault(directive.span.source, []).append((directive.span.start, is_on))
        for switches in self.switches.values():
            switches.sort()

    def checks(self, span: Span | None) -> bool:
        switches = self.switches.get(span.source) if span else None
        passed = bisect_right(switches, (span.start, True)) if span and switches else 0
        return switches[passed - 1][1] if switches and passed else True

    def checks_equation(self, origin: Origin) -> bool:
        return self.checks(origin.span) and self.checks(origin.caller)
