"""The body of a Function or Procedure as a System of equations, so that its units can be followed like any other's."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace
from typing import Any, NamedTuple

from eqsolve.base.diagnostics import ModelError
from eqsolve.checks.units.labels import VERSION_MARK
from eqsolve.language import tree
from eqsolve.routines.binder import Binder, own_units
from eqsolve.system.flat import System
from eqsolve.system.flatten import NeedsValues, flatten

_COMPOUND = tree.If, tree.Case, tree.Repeat, tree.Loop


class Body(NamedTuple):
    binder: Binder
    system: System
    parameters: list[int | None]  # the places of the inputs, and then of the outputs
    is_straight: bool  # with branches or loops, two assignments that disagree may each be right in their own case


def body_of(routine: tree.Routine, outer: Binder) -> Body | None:
    """None for a routine that jumps, has arrays in its heading, or changes an input in a branch."""
    statements = list(tree.all_statements(routine.body))
    heading = (*routine.inputs, *routine.outputs)
    if any(isinstance(node, tree.GoTo | tree.Element) for node in (*statements, *heading)):
        return None
    versions = _Versions(routine)
    equations = list(versions.block(routine.body, nested=False))
    if versions.is_lost:
        return None
    binder = copy(outer)
    binder.program = replace(outer.program, statements=tuple(equations), units=own_units(routine, outer.program.units))
    binder.subprogram = routine
    try:
        system = flatten(binder, {}, {}, None)
    except NeedsValues as error:  # a loop whose limit is an argument
        system = error.partial
    except ModelError:
        return None
    results = [node.name for node in routine.outputs] if routine.kind == "procedure" else [routine.name]
    names = [*(node.name for node in routine.inputs), *map(versions.latest, results)]
    is_straight = not any(isinstance(statement, _COMPOUND) for statement in statements)
    return Body(binder, system, [system.variables.find(name) for name in names], is_straight)


class _Versions:
    """After P := P*1000, P is another variable. Within a branch or a loop, a variable is taken to keep its unit."""

    def __init__(self, routine: tree.Routine) -> None:
        self.inputs = {node.name.casefold() for node in routine.inputs}
        self.counts = dict.fromkeys(self.inputs, 0)
        self.is_lost = False

    def latest(self, name: str) -> str:
        count = self.counts.get(name.casefold())
        return f"{count}{VERSION_MARK}{name}" if count else name

    def block(self, statements: Sequence[tree.Statement], nested: bool) -> Iterator[tree.Statement]:
        for statement in statements:
            match statement:
                case tree.Equation(tree.Name() | tree.Element() as left, right):
                    right = self._read(right)
                    yield statement._replace(left=self._assigned(left, nested), right=right)
                case tree.Call(_, inputs, outputs) if outputs:
                    inputs = self._read(inputs)
                    yield statement._replace(inputs=inputs, outputs=tuple(self._assigned(o, nested) for o in outputs))
                case tree.Loop(body=body):
                    yield statement._replace(body=tuple(self.block(body, nested=True)))
                case tree.If(_, then, otherwise):
                    yield from self.block(then + otherwise, nested=True)
                case tree.Repeat(body):
                    yield from self.block(body, nested=True)
                case tree.Case(_, arms):
                    yield from self.block([inner for arm in arms for inner in arm.body], nested=True)
                case tree.Directive("varinfo"):
                    yield statement

    def _assigned(self, node: Any, nested: bool) -> Any:
        if isinstance(node, tree.Name):
            key = node.name.casefold()
            self.is_lost |= nested and key in self.inputs
            self.counts[key] = self.counts.get(key, 0) if nested else self.counts.get(key, -1) + 1
        return self._read(node)

    def _read(self, node: Any) -> Any:
        if isinstance(node, tree.Name):
            return node._replace(name=self.latest(node.name))
        if type(node) is tuple:
            return tuple(map(self._read, node))
        kind: Any = type(node)
        return kind(*map(self._read, node[:-1]), node.span) if isinstance(node, tree.Expression) else node
