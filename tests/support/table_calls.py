"""Calls of the table functions, without a model around them."""

from pathlib import Path

from eqsolve.base.diagnostics import Source, Span
from eqsolve.files.access import Files
from eqsolve.files.table import Table
from eqsolve.functions.declaration import Argument, CallSite, Directive, Environment
from eqsolve.functions.tables.builtins import BUILTINS
from eqsolve.units.system import UnitSystem

FOLDER = Path("/project/models").absolute()


def environment(columns=None, units=None, files=None, directives=()):
    """With `columns` as the stored table 't'. Directives are (name, text)."""
    snapshot = {Files(FOLDER).locate(name): text.encode() for name, text in (files or {}).items()}
    lines = [Directive(name, text, Span(Source("m.eqs", text), 0, len(text))) for name, text in directives]
    return Environment(Files(FOLDER, snapshot), lines, [Table.from_columns("t", columns, units)] if columns else [])


def bind(shared, name, *arguments):
    """The implementation, and the values to call it with. ('T', 300) is T=300. Text is constant; numbers are not."""
    pairs = [argument if isinstance(argument, tuple) else (None, argument) for argument in arguments]
    written = tuple(
        Argument(key, isinstance(value, str), value if isinstance(value, str) else None) for key, value in pairs
    )
    builtin = next(builtin for builtin in BUILTINS if name in (builtin.name, *builtin.aliases))
    return builtin.bind(CallSite(name, written, UnitSystem(), shared)), [value for _, value in pairs]


def call(shared, name, *arguments, part="value"):
    implementation, values = bind(shared, name, *arguments)
    return getattr(implementation, part)(*values)
