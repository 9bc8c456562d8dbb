"""The parametric and lookup tables inside an EES model, and .LKT lookup files."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from eqsolve.base.diagnostics import ModelError
from eqsolve.files.ees.primitives import EXTENDED_SIZE, Cursor, Damaged, extended, string
from eqsolve.files.ees.variables import StoredVariable, variable_name
from eqsolve.files.table import Cell, Column, Table

_OLD_HEADER, _NAME_OFFSET = 643, 48
_OLD_HEAD, _NEW_HEAD = 31, 662
_TEXT_STYLE = 4
_ENTERED = 1


@dataclass(frozen=True)
class ParametricTable:
    name: str
    inputs: Table  # the cells that the author entered; the others are empty
    stored: Table  # every cell, with those that EES last computed


def lookup_tables(cursor: Cursor, file: str, new_layout: bool) -> Iterator[Table]:
    head = _NEW_HEAD if new_layout else _OLD_HEAD
    for name, rows, count in _tables(cursor, new_layout):
        columns = tuple(_lookup_column(cursor, rows, head) for _ in range(count))
        yield Table(name, f"table '{name}' of {file}", columns)


def parametric_tables(
    cursor: Cursor, file: str, new_layout: bool, variables: Sequence[StoredVariable]
) -> Iterator[ParametricTable]:
    """`variables` are the model's records in their stored order, by which the columns refer to them."""
    for name, rows, columns in _tables(cursor, new_layout):
        positions = [cursor.integer("H") for _ in range(columns)]
        inputs, stored = [], []
        for position in positions:
            title, units = _head(cursor.take(_NEW_HEAD if new_layout else _OLD_HEAD))
            title = variable_name(title)
            if 0 < position <= len(variables) and variables[position - 1].name.casefold() == title.casefold():
                units = variables[position - 1].units
            cells = _numbers(cursor, rows)
            flags = cursor.take(rows)
            if "$" in title:
                entered = cells = _texts(cursor, rows)  # the flags of a text column are leftover memory
            else:
                entered = [cell if flag == _ENTERED else None for cell, flag in zip(cells, flags, strict=True)]
            stored.append(Column.of(title, cells, units))
            inputs.append(Column.of(title, entered, units))
        table = Table(name, f"parametric table '{name}' of {file}", tuple(stored))
        yield ParametricTable(name, replace(table, columns=tuple(inputs)), table)


def read_lookup_file(name: str, file: str, data: bytes) -> Table:
    cursor = Cursor(data, 16)
    try:
        rows, columns = _shape(cursor)
        return Table(name, file, tuple(_lookup_column(cursor, rows, _OLD_HEAD) for _ in range(columns)))
    except Damaged as damage:
        raise ModelError(f"the lookup file {file} is damaged, or has an unknown layout: {damage}") from None


def _tables(cursor: Cursor, new_layout: bool) -> Iterator[tuple[str, int, int]]:
    """The name, rows and columns of each table in a section. The caller reads the cells that follow."""
    count = cursor.expect(cursor.integer("i"), _OLD_HEADER)
    if count:
        cursor.take(5)  # which tab is in front
    for _ in range(count):
        header = cursor.take(cursor.integer("i") if new_layout else _OLD_HEADER)
        name = string(header, _NAME_OFFSET)
        fields = Cursor(header, 4)
        shape = _shape(cursor)
        if shape != (fields.integer("i"), fields.integer("i")):
            raise Damaged("a table has two different sizes")
        yield name.strip(), *shape


def _shape(cursor: Cursor) -> tuple[int, int]:
    columns = cursor.integer("h")
    if columns < 0:
        cursor.take(16)  # a version
    rows = cursor.integer("h")
    if rows < 0:
        cursor.take(-4 * rows)  # each row's colour
    cursor.expect(abs(columns), _OLD_HEAD + abs(rows) * (EXTENDED_SIZE + 1))
    return abs(rows), abs(columns)


def _lookup_column(cursor: Cursor, rows: int, head_size: int) -> Column:
    name, units = _head(cursor.take(head_size))
    cells = _numbers(cursor, rows)
    cursor.take(rows)  # flags
    style = cursor.take(3)[0]
    return Column.of(name, _texts(cursor, rows) if style == _TEXT_STYLE else cells, units)


def _head(head: bytes) -> tuple[str, str]:
    """The name, then perhaps CR and [units], then LF and the column's width."""
    name, _, units = string(head).partition("\n")[0].partition("\r")
    return name.strip(), re.sub(r"^\[|\]$", "", units.strip()).strip()


def _numbers(cursor: Cursor, rows: int) -> list[Cell]:
    data = cursor.take(rows * EXTENDED_SIZE)
    numbers = (extended(data, offset) for offset in range(0, len(data), EXTENDED_SIZE))
    return [number if math.isfinite(number) else None for number in numbers]


def _texts(cursor: Cursor, rows: int) -> list[Cell]:
    records = (cursor.take(cursor.integer("i")) for _ in range(rows))
    return [string(record).strip() if record else None for record in records]
