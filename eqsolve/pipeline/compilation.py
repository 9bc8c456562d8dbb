"""Compile a model for given inputs: parse, bind, flatten, and check that its equations and unknowns match."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from eqsolve.base.diagnostics import Diagnostic, ModelError
from eqsolve.functions.declaration import Environment, Value
from eqsolve.language import tree
from eqsolve.language.conditions import Circumstances
from eqsolve.language.program import Incomplete, Program, in_order, parse
from eqsolve.pipeline.building import build, explore
from eqsolve.pipeline.compiled import Compiled, Variants
from eqsolve.pipeline.definition import Definition
from eqsolve.pipeline.stored_inputs import where_inputs_were
from eqsolve.pipeline.subprograms import bind_subprogram
from eqsolve.routines.binder import Binder
from eqsolve.routines.libraries import with_nearby_libraries
from eqsolve.system.imbalance import explain_imbalance


def variants_of(definition: Definition) -> Variants:
    return Variants(partial(compile_model, definition))


def compile_model(definition: Definition, inputs: Mapping[str, Value], table: str | None = None) -> Compiled:
    program = _program(definition, inputs, table)
    environment = _environment(definition, program)
    try:
        binder = _binder(definition, program, environment)
        compiled = build(binder, inputs, definition.settings, definition.binary)
        if not len(compiled.system.groups) and not inputs:
            has_routines = "; it only defines routines, so $Include it in a model" if program.routines else ""
            raise ModelError(f"{definition.text.source.name} has no equations{has_routines}")
        if not compiled.structure.is_square:
            hints = where_inputs_were(definition, compiled.structure, table)
            raise ModelError([*explain_imbalance(compiled.structure), *hints])
    except ModelError as error:
        error.warnings = (*program.warnings, *environment.warnings)
        raise
    return compiled


def _program(definition: Definition, inputs: Mapping[str, Value], table: str | None) -> Program:
    """A $If may test a computed value. Then the equations outside its branches are solved first."""
    by_key = {"".join(name.split()).casefold(): value for name, value in inputs.items()}
    solved: dict[str, Value] = {}
    while True:
        circumstances = Circumstances(table, by_key, definition.units, solved=solved)
        try:
            program = with_nearby_libraries(
                parse(definition.text, definition.files, circumstances), definition.files, circumstances
            )
            return replace(program, rests_on_solving=bool(solved))
        except Incomplete as error:
            try:
                program = with_nearby_libraries(error.program, definition.files, circumstances)
                binder = _binder(definition, program, _environment(definition, program))
                found = explore(binder, inputs, definition.settings, definition.binary, solve=bool(error.undecided))
            except ModelError as further:
                # What an undecided branch defines may be all that the rest lacks.
                raise ModelError(in_order([*error.errors, *(() if error.undecided else further.errors)])) from None
            found = {name.casefold(): value for name, value in found.items() if name.casefold() in error.undecided}
            if not found:
                raise ModelError(error.errors) from None
            solved |= found


def _binder(definition: Definition, program: Program, environment: Environment) -> Binder:
    return Binder(program, environment, partial(bind_subprogram, definition.settings, definition.binary))


def _environment(definition: Definition, program: Program) -> Environment:
    inside = (item for routine in program.routines.values() for item in tree.all_statements(routine.body))
    directives = [*(item for item in inside if isinstance(item, tree.Directive)), *program.directives]
    binary = definition.binary
    environment = Environment(definition.files, directives, binary.lookup_tables if binary else ())
    environment.warnings += map(Diagnostic, binary.warnings if binary else ())
    if environment.named("reference"):
        from eqsolve.functions.properties.reference import read_directives as read_references

        read_references(environment)
    if environment.named("mixture", "binary"):
        from eqsolve.functions.mixtures.builtins import read_directives as read_mixtures

        read_mixtures(environment)
    return environment
