"""Excel workbooks (.xlsx), through openpyxl."""

from __future__ import annotations

import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterable
from typing import Any

from eqsolve.base.diagnostics import ModelError
from eqsolve.files.table import Cell, check_size, number_text
from eqsolve.files.tables.cells import Exact, csv_text, is_number
from eqsolve.files.tables.delimited import Grid

MAX_UNPACKED_BYTES = 512 * 2**20
_SHEET_ROWS, _SHEET_COLUMNS = 1_048_576, 16_384
_UNCALCULATED = re.compile(rb"</f>(?:<v ?/>|<v></v>|</c>)")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def read_sheet(data: bytes, origin: str) -> Grid:
    """The first visible sheet that holds a table, rather than nothing or a few notes."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise ModelError(f"{origin} unpacks to more than the limit of {MAX_UNPACKED_BYTES // 2**20} MiB")
            sheets = [name for name in archive.namelist() if name.startswith("xl/worksheets/")]
            uncalculated = any(_UNCALCULATED.search(archive.read(name)) for name in sheets)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            return _first_sheet(data, origin, uncalculated)
    except ModelError:
        raise
    except Exception:  # zipfile, zlib, the XML parser and openpyxl each have several ways to report damage
        raise ModelError(f"{origin} is damaged, or is not an .xlsx workbook; save it again as .xlsx or .csv") from None


def _first_sheet(data: bytes, origin: str, uncalculated: bool) -> Grid:
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    # A formula that no spreadsheet has yet calculated has no value. It must not pass for an empty cell.
    formulas = load_workbook(io.BytesIO(data), read_only=True) if uncalculated else None
    notes = Grid([], [], "")
    for sheet in book.worksheets:
        if sheet.sheet_state != "visible":
            continue
        sheet.reset_dimensions()  # some programs state them wrongly
        rows: Iterable[Iterable[Any]] = sheet.iter_rows(values_only=True)
        if formulas:
            formulas[sheet.title].reset_dimensions()
            pairs = zip(sheet.iter_rows(), formulas[sheet.title].iter_rows(values_only=True), strict=True)
            rows = (map(_value_or_formula, cells, written) for cells, written in pairs)
        grid, cells_seen = Grid([], [], ""), 0
        for line, values in enumerate(rows, 1):
            row = [_cell_text(value) for value in values]
            cells_seen += len(row) + 1
            check_size(origin, cells_seen, 1)
            if any(row):
                grid.rows.append(row)
                grid.lines.append(line)
        if _is_table(grid):
            return grid
        notes = notes if notes.rows else grid
    return notes


def _is_table(grid: Grid) -> bool:
    filled = [[cell for cell in row if cell] for row in grid.rows[:200]]
    if any(len(row) > 1 or is_number(row[0]) for row in filled):
        return True
    return len(filled) > 1 and " " not in filled[0][0]  # a single column of text, under a name


def _value_or_formula(cell: Any, written: Any) -> Any:
    return written if cell.value is None and cell.data_type != "str" else cell.value


def _cell_text(value: Any) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Exact(number_text(value))
    text = "" if value is None else str(value).strip()
    return csv_text(text) if text.startswith("'") else text


def write_sheets(sheets: Iterable[tuple[str, list[list[Cell]]]]) -> bytes:
    """A workbook from each sheet's name and rows, of which the first is the header."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    def stored(sheet: Any, value: Cell) -> Any:
        if value is None:
            return None
        numeric = not isinstance(value, str) and math.isfinite(value)
        cell = WriteOnlyCell(sheet, repr(value) if numeric else _NOT_IN_XML.sub("", str(value)))
        # Left to itself, openpyxl rounds to 16 digits, and stores text that starts with = as a formula.
        cell.data_type = "n" if numeric else "s"
        return cell

    sheets = list(sheets) or [("Sheet", [])]
    for name, rows in sheets:
        if len(rows) > _SHEET_ROWS or (rows and len(rows[0]) > _SHEET_COLUMNS):
            raise ModelError(
                f"table '{name}' does not fit a sheet of {_SHEET_ROWS:,} rows and {_SHEET_COLUMNS:,} columns; "
                "write it to a .csv file"
            )
    book = Workbook(write_only=True)
    for name, rows in sheets:
        sheet = book.create_sheet(_sheet_title(name, {title.casefold() for title in book.sheetnames}))
        sheet.freeze_panes = "A2"
        for row in rows:
            sheet.append([stored(sheet, value) for value in row])
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def _sheet_title(name: str, taken: set[str]) -> str:
    """Excel allows 31 characters, and none of \\/*?:[]."""
    title = base = re.sub(r"[\\/*?:\[\]\t\n\r]", "_", _NOT_IN_XML.sub("", name))[:31].strip("' ") or "Sheet"
    copy = 1
    while title.casefold() in taken:
        copy += 1
        title = f"{base[:25]} {copy}"
    return title
