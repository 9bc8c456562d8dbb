"""$IntegralTable: variables at even steps of an integration, and at its events."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from eqsolve.base.diagnostics import ModelError
from eqsolve.files.table import Table
from eqsolve.functions.text_handles import text_of
from eqsolve.language import tree
from eqsolve.language.directives import kinds
from eqsolve.language.directives.words import Word
from eqsolve.pipeline.result import Result
from eqsolve.studies.integration.recording import record
from eqsolve.system.catalog import Entry
from eqsolve.system.scope import Constants, Namespace, Scope
from eqsolve.system.variables import join_name

MAX_ROWS = 200_000
_DEFAULT_INTERVALS = 50
_CURVE_INTERVALS = 400


def integral_table(result: Result, is_curve: bool = False) -> Table:
    """As a curve, it has rows enough to be drawn smooth."""
    directive = result.compiled.system.environment.lines(kinds.INTEGRAL_TABLE)[-1]
    try:
        return _table(replace(result, catalog=result.compiled.catalog), directive, is_curve)
    except ModelError as error:
        raise error.at(directive.span) from None


def _table(result: Result, directive: tree.Directive, is_curve: bool) -> Table:
    compiled, (named, step) = result.compiled, kinds.INTEGRAL_TABLE.read(directive)
    known = {name: cell for name, cell in result.variables().items() if cell is not None}
    constants, scope = Constants(compiled.binder, {}, known), Scope(Namespace(compiled.system.units))
    interval = float(constants.value(step.expression(), scope)) if step else None
    entries = [entry for word in named for entry in _entries(result, word, constants, scope)]
    columns = {name: place for entry in entries for name, place in zip(entry.names, entry.places.tolist(), strict=True)}
    places = np.array(list(columns.values()))
    integration = next((each for each in compiled.integrations if each.problem.time == places[0]), None)
    if integration is None:
        raise ModelError(f"$IntegralTable starts with the variable of integration, which {named[0].text} is not")
    run = integration.run_at(result.values)
    first, last = run.first * run.direction, run.end * run.direction
    steps = result.values[integration.problem.given_steps].tolist()
    interval = (last - first) / _CURVE_INTERVALS if is_curve else interval or (steps[0] if steps else 0)
    rows = record(run, result.values, places, _times(first, last, interval), is_curve)
    cells = [
        [text_of(value) if math.isfinite(value) else None for value in column]
        if is_text
        else [value + 0.0 if math.isfinite(value) else None for value in column]
        for column, is_text in zip(rows.T.tolist(), compiled.system.is_text[places].tolist(), strict=True)
    ]
    units = dict(zip(columns, compiled.catalog.units_of(places), strict=True))
    return Table.from_columns("Integral", dict(zip(columns, cells, strict=True)), units)


def _times(first: float, last: float, interval: float) -> list[float]:
    """Those before the last."""
    interval = abs(interval or (last - first) / _DEFAULT_INTERVALS) or 1.0
    if abs(last - first) / interval > MAX_ROWS:
        raise ModelError(
            f"this table would have more than {MAX_ROWS:,} rows, which is the limit; take a longer interval"
        )
    count = math.ceil(abs(last - first) / interval - 1e-9)
    return [float(f"{first + math.copysign(interval, last - first) * k:.14g}") for k in range(count)]


def _entries(result: Result, word: Word, constants: Constants, scope: Scope) -> list[Entry]:
    node = None if word.text.endswith("[]") else word.expression()
    names = (
        [join_name(node.name, index) for index in constants.indices(node, scope)]
        if isinstance(node, tree.Element)
        else [word.text]
    )
    if missing := [name for name in names if not result.catalog.find(name)]:
        raise ModelError(result.catalog.missing(missing[0]), word.span)
    return [result.catalog.find(name)[0] for name in names]
