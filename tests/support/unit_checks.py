"""Check the units of a model's text, without solving it."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from eqsolve.checks.units.report import check_units
from eqsolve.files.access import Files
from eqsolve.pipeline.definition import Settings, definition_of, read_definition
from eqsolve.pipeline.stages import compile_model


@dataclass
class Checked:
    system: object
    report: object

    def __getitem__(self, name):
        return self.report.units_of(np.array([self.system.variables.find(name)]))[0]

    @property
    def warnings(self):
        return [(warning.line, warning.message) for warning in self.report.warnings]


def checked(model, folder=None):
    """`model` is a path, or a text in which | also ends a line."""
    if isinstance(model, Path):
        definition = read_definition(model, Settings())
    else:
        definition = definition_of(model.replace(" | ", "\n"), "model.eqs", Files(folder or Path.cwd()), Settings())
    compiled = compile_model(definition, {})
    return Checked(compiled.written, check_units(compiled.written, compiled.binder))
