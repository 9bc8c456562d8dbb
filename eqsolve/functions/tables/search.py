"""The functions that go through a row or column of a table: to find a value, or to sum it up."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from eqsolve.base.diagnostics import DomainError, ModelError, did_you_mean
from eqsolve.files.table import Table, name_key
from eqsolve.functions.declaration import CallSite, Implementation, Role, Value
from eqsolve.functions.tables.call import TableCall, beyond, column_index, numbers_in, range_role, row_range, whole
from eqsolve.functions.tables.curve import Curve

_STATISTICS: dict[str, Callable[[np.ndarray], Any]] = {
    "Sum": np.sum,
    "Avg": np.mean,
    "Min": np.min,
    "Max": np.max,
    "StdDev": lambda numbers: np.std(numbers, ddof=1),
}


def bind_row(site: CallSite, usage: str, skipped: int) -> Implementation:
    def curve(table: Table, column: Value) -> Curve:
        index = column_index(table, column)
        rows = row_range(table, [index], 1 + skipped)
        label = f"column '{table.columns[index].name}' of {table.origin}"
        return Curve(numbers_in(table, index, rows), np.array(rows) + 1.0, label, "row", rows.start + 1)

    call = TableCall(site, usage, "tcn", unnamed=len(site.arguments) == 2 and not site.arguments[0].is_text)
    return _position(call, curve, call.units(call.known_column(1)))


def bind_column(site: CallSite, usage: str, skipped: int) -> Implementation:
    def curve(table: Table, row: float) -> Curve:
        index = whole(row, "row") - 1
        label = f"row {index + 1} of {table.origin}"
        filled = [column for column in range(skipped, len(table.columns)) if not table.is_empty(index, column)]
        if not filled:
            raise ModelError(f"{label} is empty")
        columns = range(filled[0], filled[-1] + 1)
        numbers = np.array([table.number(index, column) for column in columns])
        return Curve(numbers, np.array(columns) + 1.0, label, "column", columns.start + 1)

    call = TableCall(site, usage, "tnn", unnamed=len(site.arguments) == 2 and not site.arguments[0].is_text)
    return _position(call, curve, None)


def _position(call: TableCall, make_curve: Callable[..., Curve], units: str | None) -> Implementation:
    """The fractional index at which a row or column has a value. Beyond its ends, the index of the end."""
    curve_of = call.remembered(make_curve)

    def position(table: Table, line: Value, value: float) -> float:
        curve = curve_of(table, line)
        return curve.at(min(max(value, curve.low), curve.high), 1)[0]

    def gradient(table: Table, line: Value, value: float) -> Sequence[float]:
        curve = curve_of(table, line)
        return 0.0, 0.0, curve.at(value, 1)[1] if curve.low <= value <= curve.high else 0.0

    def roles(known: Sequence[Any]) -> Sequence[Role | None]:
        return None, None, None if known[1] is None else range_role(curve_of(*known[:2]).x)

    def review(table: Table, line: Value, value: float) -> Iterator[str]:
        curve = curve_of(table, line)
        if beyond(value, curve.low, curve.high):
            yield f"{curve.outside(value)}, so the nearest end was used"

    return call.finish(
        Implementation(
            position, gradient, roles=roles, review=review, argument_units=(None, None, units), result_units="-"
        )
    )


def bind_text_row(site: CallSite, usage: str) -> Implementation:
    call = TableCall(site, usage, "tct")
    call.known_column(1)

    @call.remembered
    def first_rows(table: Table, column: int) -> dict[str, int]:
        rows = (row for row in reversed(range(table.rows)) if not table.is_empty(row, column))
        return {name_key(table.text(row, column)): row for row in rows}

    def find(table: Table, column: Value, text: str) -> float:
        index = column_index(table, column)
        rows = first_rows(table, index)
        if name_key(text) not in rows:
            hint = did_you_mean(text, (table.text(row, index) for row in rows.values()))
            raise ModelError(f"'{text}' is not in column '{table.columns[index].name}' of {table.origin}{hint}")
        return rows[name_key(text)] + 1.0

    return call.finish(Implementation(find, lambda *_: (0.0, 0.0, 0.0), result_units="-"))


def bind_statistic(site: CallSite, usage: str, statistic: str) -> Implementation:
    def value(table: Table, column: Value, *limits: float) -> float:
        index = column_index(table, column)
        # A column may end early, but an empty cell at its top is a missing value.
        start = whole(limits[0], "first row") - 1 if limits else 0
        numbers = numbers_in(table, index, range(start, row_range(table, [index], *limits).stop))
        if statistic == "StdDev" and len(numbers) < 2:
            raise DomainError("a standard deviation needs at least two rows")
        return float(_STATISTICS[statistic](numbers))

    call = TableCall(site, usage, "tcNN")
    units = call.units(call.known_column(1))
    return call.finish(Implementation(value, lambda *arguments: [0.0] * len(arguments), result_units=units))
