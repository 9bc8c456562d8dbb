"""The one reader of table files, for lookups and sweeps alike. The form is recognised by content."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import zip_longest
from pathlib import Path

from eqsolve.base.bulk import in_bulk
from eqsolve.base.diagnostics import ModelError, counted
from eqsolve.files.ees.signature import is_binary, is_lookup_file
from eqsolve.files.ees.tables import read_lookup_file
from eqsolve.files.table import Column, Table, check_size
from eqsolve.files.tables.cells import plain_text, read_columns
from eqsolve.files.tables.delimited import SPACES, Grid, split_text
from eqsolve.files.tables.headings import split_heading, without_brackets
from eqsolve.files.tables.layout import Layout, extent, find_layout
from eqsolve.files.tables.workbook import read_sheet
from eqsolve.files.text import decode


def read_table(path: Path, data: bytes) -> Table:
    """The table in `data`, named after `path`, which is not opened."""
    if is_lookup_file(data):
        return read_lookup_file(path.stem, path.name, data)
    if is_binary(data):
        raise ModelError(f"{path.name} is an EES model or library, not a table")
    with in_bulk():  # a list for each row
        return _table(path.stem, path.name, _grid(path, data))


def _grid(path: Path, data: bytes) -> Grid:
    if data.startswith(b"PK\x03\x04"):
        return read_sheet(data, path.name)
    try:
        text = decode(data)
    except ModelError as error:
        raise ModelError(f"cannot read {path.name} as a table: {error}; save it as .csv or .xlsx") from None
    check_size(path.name, sum(map(text.count, "\n,;\t")), 1)
    return _without_comments(split_text(text, path.name, path.suffix.lower()), text)


def _without_comments(grid: Grid, text: str) -> Grid:
    if grid.headings is not None or "\n# " not in text:
        return grid
    # Such a line directly above the data is a header, as NumPy writes it.
    first = next((index for index, row in enumerate(grid.rows) if not row[0].startswith("#")), 0)
    kept = [
        index
        for index, row in enumerate(grid.rows)
        if index < first or not (row[0] == "#" or (row[0].startswith("# ") and extent(row) == 1))
    ]
    return Grid([grid.rows[index] for index in kept], [grid.lines[index] for index in kept], grid.separator)


def _table(name: str, origin: str, grid: Grid) -> Table:
    if not grid.rows and not grid.headings:
        raise ModelError(f"{origin} is empty")
    if grid.headings is not None:
        layout, headings = Layout(None, None, 0, len(grid.rows)), list(grid.headings)
    else:
        layout = find_layout(grid.rows, grid.lines)
        headings = [] if layout.header is None else _uncommented(grid.rows[layout.header], grid.separator)
    units = [] if layout.units is None else grid.rows[layout.units]
    rows, lines = grid.rows[layout.start : layout.stop], grid.lines[layout.start : layout.stop]
    _check_widths(origin, rows, lines, headings, grid.separator)
    width = max(len(headings), max(map(len, rows), default=0))
    check_size(origin, len(rows), width)
    cells = [list(column) for column in zip_longest(*rows, fillvalue="")]
    cells += [[""] * len(rows) for _ in range(width - len(cells))]
    has_header = bool(headings)
    headings += [""] * (width - len(headings))
    used = [index for index in range(width) if headings[index] or any(cells[index])]
    if not used:
        raise ModelError(f"{origin} is empty")
    # Margins are not columns. In text without a header, though, only its position identifies a column.
    kept = range(used[0] if has_header or not grid.separator else 0, used[-1] + 1)
    columns: list[Column] = []
    for index, read in zip(kept, read_columns([cells[index] for index in kept], grid.separator), strict=True):
        heading = plain_text(headings[index])
        title, unit = split_heading(heading)
        if not unit and index < len(units):
            unit = without_brackets(plain_text(units[index]))
        columns.append(Column(title or f"Column{len(columns) + 1}", unit, *read, heading))
    return Table(name, origin, tuple(columns), has_header, lines)


def _uncommented(header: Sequence[str], separator: str) -> list[str]:
    if separator == SPACES and header[0] == "#":
        return list(header[1:])
    return [header[0].removeprefix("# "), *header[1:]]


def _check_widths(
    origin: str, rows: Sequence[Sequence[str]], lines: Sequence[int], headings: Sequence[str], separator: str
) -> None:
    """Refuse rows whose cells may have slipped into the wrong columns."""
    if not rows or not separator:
        return
    lengths = set(map(len, rows))
    expected = len(headings or rows[0])
    if lengths == {expected}:
        return
    # Where every line ends in a separator, a row with a cell too many fills the header's empty last place.
    limit = extent(headings) if headings and max(lengths) > expected else expected
    for number, (row, line) in enumerate(zip(rows, lines, strict=True), 1):
        if separator == SPACES:
            wrong, advice = len(row) != expected, "separate the cells with commas or tabs"
        else:
            # Nor may a row be short where there is no header to say that the first row is right.
            wrong = (len(row) > expected and extent(row) > limit) or (not headings and len(row) < extent(rows[0]))
            advice = "a number with a comma in it needs quotes, or semicolons between the cells"
            advice = advice if separator == "," else "look for a stray or missing separator"
        if wrong:
            raise ModelError(
                f"row {number} (line {line}) of {origin} has {counted(extent(row), 'cell')}, "
                f"but {'the header' if headings else 'the first row'} has {limit}; {advice}"
            )
