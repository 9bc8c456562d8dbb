"""Lookup and the other functions that read a table by position."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from eqsolve.base.diagnostics import DomainError, ModelError, counted
from eqsolve.files.table import Table
from eqsolve.functions.declaration import CallSite, Implementation, Role, Value
from eqsolve.functions.switching import Rule, tracing
from eqsolve.functions.tables.call import ROUNDING, TableCall, beyond, column_index, whole


def bind_number(site: CallSite, usage: str) -> Implementation:
    call = TableCall(site, usage, "tnc", unnamed=_is_old_form(site))
    units = call.units(call.known_column(2))

    def number(table: Table, row: Any, column: Any) -> Any:
        if tracing.tape is not None:  # between rows it interpolates, so each row is a corner
            tracing.tape.mode(site.span, Rule.BREAKS, row, range(1, table.rows + 1))
        return _number(table, row, column)

    return call.finish(
        Implementation(
            number, _slopes, roles=_roles, review=_review, result_units=units, vectorized=call.pure, switches=True
        )
    )


def bind_text(site: CallSite, usage: str) -> Implementation:
    def text(table: Table, row: float, column: Value) -> str:
        return table.text(whole(row, "row") - 1, column_index(table, column))

    call = TableCall(site, usage, "tnc", unnamed=_is_old_form(site))
    call.known_column(2)
    return call.finish(Implementation(text))


def bind_is_empty(site: CallSite, usage: str) -> Implementation:
    def is_empty(table: Table, row: float, column: Value) -> float:
        index, number = column_index(table, column), whole(row, "row")
        return float(number > table.rows or table.is_empty(number - 1, index))

    call = TableCall(site, usage, "tnc")
    call.known_column(2)
    return call.finish(Implementation(is_empty, lambda *_: (0.0, 0.0, 0.0), result_units="-"))


def bind_size(site: CallSite, usage: str, counting: str) -> Implementation:
    def size(table: Table) -> float:
        return float(table.rows if counting == "rows" else len(table.columns))

    return TableCall(site, usage, "t").finish(Implementation(size, lambda _: (0.0,), result_units="-"))


def bind_column_name(site: CallSite, usage: str) -> Implementation:
    def name(table: Table, column: Value) -> str:
        return table.columns[column_index(table, column)].name

    call = TableCall(site, usage, "tc")
    call.known_column(1)
    return call.finish(Implementation(name))


def _is_old_form(site: CallSite) -> bool:
    return len(site.arguments) == 2 and not site.arguments[0].is_text


def _number(table: Table, row: Any, column: Any) -> Any:
    if not table.rows:
        raise ModelError(f"{table.origin} has no rows")
    if isinstance(column, str):
        column = table.find_column(column) + 1
    if isinstance(row, np.ndarray) or isinstance(column, np.ndarray):
        return _numbers(table, row, column)
    if math.isnan(row) or math.isnan(column):
        raise DomainError("the row or column is not a number")
    cells = [
        (i, j, row_weight * column_weight)
        for i, row_weight in _neighbours(row, table.rows)
        for j, column_weight in _neighbours(column, len(table.columns))
    ]
    try:
        return sum(weight * table.number(i, j) for i, j, weight in cells)
    except ModelError as error:
        if len(cells) == 1:
            raise
        raise DomainError(str(error)) from None  # the solver may only be passing through


def _neighbours(position: float, count: int) -> tuple[tuple[int, float], ...]:
    """The one or two cells at a position, counted from 0, and their weights."""
    position = min(max(position, 1), count) - 1
    if abs(position - round(position)) <= ROUNDING:
        return ((round(position), 1.0),)
    low = int(position)
    return (low, low + 1 - position), (low + 1, position - low)


def _numbers(table: Table, row: Any, column: Any) -> np.ndarray:
    row, column = np.broadcast_arrays(np.asarray(row, float), np.asarray(column, float))
    values = _blend(table, row, column)
    unread = np.isnan(values) & np.isfinite(row + column) & (row == np.round(row)) & (column == np.round(column))
    if unread.any():
        _number(table, float(row[unread][0]), float(column[unread][0]))
    return values


def _blend(table: Table, row: np.ndarray, column: np.ndarray) -> np.ndarray:
    """Bilinear interpolation, with NaN where a cell that is needed is not a number."""
    top, bottom, down = _brackets(row, table.rows)
    left, right, across = _brackets(column, len(table.columns))

    def along(columns: np.ndarray) -> np.ndarray:
        values = np.empty(row.shape)
        for index in np.flatnonzero(np.bincount(columns.ravel())).tolist():
            chosen, numbers = columns == index, table.columns[index].numbers
            values[chosen] = numbers[top[chosen]] * (1 - down[chosen]) + numbers[bottom[chosen]] * down[chosen]
        return values

    return along(left) * (1 - across) + along(right) * across if across.any() else along(left)


def _brackets(position: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    position = np.clip(position, 1, count) - 1
    position = np.where(abs(position - np.round(position)) <= ROUNDING, np.round(position), position)
    known = np.nan_to_num(position)
    low = np.floor(known).astype(int)
    return low, np.ceil(known).astype(int), np.asarray(position - low)


def _slopes(table: Table, row: Any, column: Any) -> Sequence[Any]:
    named = isinstance(column, str)
    rows, columns = np.broadcast_arrays(
        np.asarray(row, float), np.asarray(table.find_column(column) + 1 if named else column, float)
    )

    def slope(position: np.ndarray, count: int, value_at: Any) -> Any:
        low = np.clip(np.floor(position), 1, max(count - 1, 1))
        step = np.nan_to_num(value_at(low + 1) - value_at(low))
        return np.where((position < 1) | (position > count), 0.0, step)[()]

    by_row = slope(rows, table.rows, lambda at: _blend(table, np.asarray(at), columns))
    return (
        0.0,
        by_row,
        0.0 if named else slope(columns, len(table.columns), lambda at: _blend(table, rows, np.asarray(at))),
    )


def _roles(known: Sequence[Any]) -> Sequence[Role | None]:
    table = known[0]
    return None, *(Role("table", (1 + count) / 2, 1, count) for count in (table.rows, len(table.columns)))


def _review(table: Table, row: Any, column: Any) -> Iterator[str]:
    for noun, positions, count in (("row", row, table.rows), ("column", column, len(table.columns))):
        if isinstance(positions, str):
            continue
        ends = {positions.min(), positions.max()} if isinstance(positions, np.ndarray) else {positions}
        for position in sorted(ends):
            if beyond(position, 1, count):
                used = f"{noun} {1 if position < 1 else count} was used instead"
                yield f"{table.origin} has no {noun} {position:g}: it has {counted(count, noun)}, and {used}"
