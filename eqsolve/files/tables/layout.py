"""Where, in a grid of cells, the table is: below any title, header and row of units, and above any footnote.

These are heuristics. They lean towards keeping a doubtful row as data, where reading it gives an error that names it.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from eqsolve.files.tables.cells import is_number
from eqsolve.files.tables.headings import is_bracketed, looks_like_units, split_heading

Row = Sequence[str]

_ROWS_EXAMINED = 200
_NO_VALUE = re.compile(r"|n[/.]?[ad]\.?|[+-]?(?:nan|inf|infinity)|null|none|[-–—?*']+|#.*[!?A]", re.IGNORECASE)
_QUANTITY = re.compile(r"[(<>~≈$€ ]*[+\-−]?\.?[0-9](?!/)")  # such as 20 K: a bad number, not a name or a unit


@dataclass(frozen=True, slots=True)
class Layout:
    """Positions among the rows that are not blank."""

    header: int | None
    units: int | None
    start: int
    stop: int


def find_layout(rows: Sequence[Row], lines: Sequence[int]) -> Layout:
    """`rows` are stripped and not blank, and `lines` are their places in the file, so gaps show."""
    top = rows[:_ROWS_EXAMINED]
    with_numbers = [index for index, row in enumerate(top) if any(map(is_number, row))]
    if not with_numbers:
        return _layout_of_text(rows)
    first = _first_data_row(top, with_numbers)
    numeric = _numeric_columns(top[first : first + 20])
    width = max(map(_filled, top[first : first + 20]))
    labels_start = max((index + 1 for index in with_numbers if index < first), default=0)
    header = units = None
    start = first
    for index in range(labels_start, first):
        row = top[index]
        if header is not None:
            adjacent = lines[index] == lines[index - 1] + 1
            complete = _is_complete_header(top[header], width)
            if (
                complete
                and adjacent
                and any(map(_QUANTITY.match, _cells_in(row, numeric)))
                and not _all_bracketed(row, "[(")
            ):
                start = index
                break
            if units is None and _is_units(row, top[header], numeric, adjacent and complete):
                units = index
                continue
            if (units is not None or (complete and adjacent)) and not _names_columns(row, numeric):
                start = index
                break
        if _filled(row) > 1 or width == 1 or not row[0]:
            header, units = index, None
        elif header is not None:
            start = index
            break
    numeric_below = _numeric_columns(top[first + 1 : first + 20])
    if header is None and _is_header_with_numbers(top[first], numeric_below):
        header, start = first, first + 1
    if header is not None and units is None and start < len(top) and _is_units_with_ones(top[start], numeric_below):
        units, start = start, start + 1
    return Layout(header, units, start, _end_of_data(rows, lines, start, numeric, width))


def extent(row: Row) -> int:
    """The number of cells up to the last that is not empty."""
    return next((index + 1 for index in reversed(range(len(row))) if row[index]), 0)


def _layout_of_text(rows: Sequence[Row]) -> Layout:
    wide = max(map(_filled, rows[:_ROWS_EXAMINED])) > 1
    header = next(index for index, row in enumerate(rows) if _filled(row) > 1 or not wide)
    if header + 1 < len(rows) and _all_bracketed(rows[header + 1], "[("):
        return Layout(header, header + 1, header + 2, len(rows))
    return Layout(header, None, header + 1, len(rows))


def _first_data_row(top: Sequence[Row], with_numbers: Sequence[int]) -> int:
    """The first row with a number, unless that belongs to details above the header, such as 'Samples, 40'."""
    for previous, index in pairwise(with_numbers):
        labels = [row for row in top[previous + 1 : index] if sum(map(_is_word, row)) >= max(2, _filled(top[index]))]
        if labels:
            details = [top[earlier] for earlier in with_numbers if earlier < index]
            narrower = max(map(extent, top[: previous + 1])) < min(extent(labels[0]), extent(top[index]))
            named = all(_is_word(row[0]) for row in details) and is_number(top[index][0])
            if narrower or named or all(row[0].endswith((":", "=")) or row[0].startswith("#") for row in details):
                return index
    return with_numbers[0]


def _numeric_columns(rows: Sequence[Row]) -> set[int]:
    return {index for row in rows for index, cell in enumerate(row) if is_number(cell)}


def _is_complete_header(row: Row, width: int) -> bool:
    names = [cell for cell in row if cell]
    if len(names) == 1 and " " in split_heading(names[0])[0]:
        return False  # more likely a title
    return len(set(names)) >= width and not names[0].endswith(":")


def _is_units(row: Row, header: Row, numeric: set[int], expected: bool) -> bool:
    if _all_bracketed(row, "[("):
        return True
    if expected and set(row) <= {"", "-"}:
        return True
    if not expected or any(split_heading(cell)[1] for cell in header):
        return False
    cells = [cell for cell in _cells_in(row, numeric) if cell == "-" or _is_word(cell)]
    if set(cells) == {"-"}:
        return False  # a named row whose numbers are missing
    return bool(cells) and 2 * sum(is_bracketed(cell) or looks_like_units(cell) for cell in cells) >= len(cells)


def _is_units_with_ones(row: Row, numeric_below: set[int]) -> bool:
    """As in 'K, 1', where 1 means dimensionless."""
    cells = [cell for cell in _cells_in(row, numeric_below) if cell not in ("", "-", "1")]
    return _all_bracketed(row, "[") or (
        "1" in row
        and bool(cells)
        and all(_is_word(cell) and not _QUANTITY.match(cell) and looks_like_units(cell) for cell in cells)
    )


def _names_columns(row: Row, numeric: set[int]) -> bool:
    """Whether a row of words below a header is a better header, rather than data with bad cells."""
    cells = _cells_in(row, numeric)
    return len(set(filter(_is_word, cells))) > 1 or any(split_heading(cell)[1] for cell in cells)


def _is_header_with_numbers(row: Row, numeric_below: set[int]) -> bool:
    """As in 'T, 100, 200', where the numbers name columns."""
    words = sum(map(_is_word, _cells_in(row, numeric_below)))
    return (0 in numeric_below and _is_word(row[0])) or 2 * words > len(numeric_below)


def _end_of_data(rows: Sequence[Row], lines: Sequence[int], start: int, numeric: set[int], width: int) -> int:
    """Leave out notes that stand apart below the table."""
    stop = len(rows)
    if width > 1 and 0 in numeric:
        for index in reversed(range(start + 1, len(rows))):
            if extent(rows[index]) > 1 or not _is_word(rows[index][0]):
                break
            if lines[index] > lines[index - 1] + 1:
                stop = index
    return stop


def _all_bracketed(row: Row, brackets: str) -> bool:
    cells = [cell for cell in row if cell and cell != "-"]
    return bool(cells) and all(
        cell[0] in brackets and is_bracketed(cell) and not (cell[0] == "(" and is_number(cell[1:-1])) for cell in cells
    )


def _cells_in(row: Row, columns: set[int]) -> list[str]:
    return [cell for index, cell in enumerate(row) if index in columns]


def _is_word(cell: str) -> bool:
    return not (_NO_VALUE.fullmatch(cell) or is_number(cell))


def _filled(row: Row) -> int:
    return sum(map(bool, row))
