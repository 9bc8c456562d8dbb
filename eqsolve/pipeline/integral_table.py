"""$IntegralTable: variables at even steps of an integration."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from eqsolve.base.diagnostics import ModelError
from eqsolve.files.table import Table
from eqsolve.language import tree
from eqsolve.language.directives import kinds
from eqsolve.language.directives.words import Word
from eqsolve.pipeline.compiled import Compiled
from eqsolve.pipeline.result import Result
from eqsolve.solvers.execution import execute
from eqsolve.studies.integration.integrator import Integration
from eqsolve.system.blocks import plan_for
from eqsolve.system.catalog import Entry
from eqsolve.system.scope import Constants, Namespace, Scope
from eqsolve.system.variables import join_name

MAX_ROWS = 200_000
_DEFAULT_INTERVALS = 50


def integral_table(compiled: Compiled, values: np.ndarray) -> Table:
    directive = compiled.system.environment.lines(kinds.INTEGRAL_TABLE)[-1]
    try:
        return _table(Result(compiled, values, compiled.catalog), directive)
    except ModelError as error:
        raise error.at(directive.span) from None


def _table(result: Result, directive: tree.Directive) -> Table:
    compiled, (named, step) = result.compiled, kinds.INTEGRAL_TABLE.read(directive)
    known = {name: cell for name, cell in result.variables().items() if cell is not None}
    constants, scope = Constants(compiled.binder, {}, known), Scope(Namespace(compiled.system.units))
    interval = float(constants.value(step.expression(), scope)) if step else None
    entries = [entry for word in named for entry in _entries(result, word, constants, scope)]
    columns = {name: place for entry in entries for name, place in zip(entry.names, entry.places.tolist(), strict=True)}
    places = np.array(list(columns.values()))
    integration = next((each for each in compiled.integrations if each.time == places[0]), None)
    if integration is None:
        raise ModelError(f"$IntegralTable starts with the variable of integration, which {named[0].text} is not")
    rows = [
        Result(compiled, row, compiled.catalog).cells(places)
        for row in _rows(integration, result.values, places, interval)
    ]
    units = dict(zip(columns, compiled.catalog.units_of(places), strict=True))
    return Table.from_columns("Integral", dict(zip(columns, zip(*rows, strict=True), strict=True)), units)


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


def _rows(
    integration: Integration, final: np.ndarray, places: np.ndarray, interval: float | None
) -> Iterator[np.ndarray]:
    path = integration.current = integration.run(final[integration.parameters].tolist())
    first, last = path.times[0], path.times[-1]
    steps = [final[term.step] for term in integration.terms if term.step is not None]
    interval = abs(interval or (steps[0] if steps else 0) or (last - first) / _DEFAULT_INTERVALS) or 1.0
    if abs(last - first) / interval > MAX_ROWS:
        raise ModelError(
            f"this table would have more than {MAX_ROWS:,} rows, which is the limit; take a longer interval"
        )
    count = math.ceil(abs(last - first) / interval - 1e-9)
    times = [*(float(f"{first + math.copysign(interval, last - first) * k:.14g}") for k in range(count)), last]
    structure = integration.structure
    changing = structure.downstream([integration.time, *integration.results]) & structure.upstream(places)
    plan = plan_for(structure, changing & ~structure.overdetermined & ~structure.underdetermined)
    values = final.copy()
    for row, time in enumerate(times):
        values[integration.time], values[integration.results] = time, path.states_at(time) if row else 0.0
        execute(plan, values[:, None], warm=row > 0, follow=True)
        yield values
