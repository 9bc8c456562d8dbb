"""From a model's text to its program, for given inputs."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from eqsolve.base.diagnostics import ModelError
from eqsolve.functions.declaration import Value
from eqsolve.language.conditions import Circumstances
from eqsolve.language.program import Incomplete, Program, in_order, parse
from eqsolve.pipeline.binding import bind, environment_of
from eqsolve.pipeline.building import explore
from eqsolve.pipeline.definition import Definition
from eqsolve.routines.libraries import with_nearby_libraries


def program_of(definition: Definition, inputs: Mapping[str, Value], table: str | None) -> Program:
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
                binder = bind(definition, program, environment_of(definition, program))
                found = explore(binder, inputs, definition.settings, definition.binary, solve=bool(error.undecided))
            except ModelError as further:
                # What an undecided branch defines may be all that the rest lacks.
                raise ModelError(in_order([*error.errors, *(() if error.undecided else further.errors)])) from None
            found = {name.casefold(): value for name, value in found.items() if name.casefold() in error.undecided}
            if not found:
                raise ModelError(error.errors) from None
            solved |= found
