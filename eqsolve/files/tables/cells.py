"""What the cells of a table mean: numbers in either decimal convention, and text.

A cell such as 1,250 or 1.250 has two readings. The other cells of its column, and then of its file, may settle which
is meant. If they do not, the cell is left unread, with the reason.
"""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from eqsolve.files.table import number_text


class Exact(str):
    """A cell that a workbook stores as a number, so that its point is certainly a decimal point."""

    __slots__ = ()


_EXPONENT = r"(?:[eEdD][+-]?[0-9]+)?"
_LEAD = r"[1-9][0-9]{0,2}"
_TWO_READINGS = re.compile(rf"[+-]?{_LEAD}[.,][0-9]{{3}}")
_PLAIN = re.compile(rf"[+-]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+){_EXPONENT}")
_GROUPED = re.compile(rf"[+-]?{_LEAD}([., '’])[0-9]{{3}}(?:\1[0-9]{{3}})*(?:(?!\1)[.,][0-9]+)?")
_NOT_SIMPLE = re.compile(r"[^0-9eE+\-.,\n]")
_SIGNS = str.maketrans({"−": "-", "–": "-", "‑": "-", "‐": "-", "\u200b": None, "\u200e": None, "\ufeff": None})
_TIMES_TEN = re.compile(r" ?[×x*·] ?10\^")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


def _whole_lines(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"^[+\-−]?(?:{pattern})$", re.MULTILINE)


_THOUSANDS = {
    mark: _whole_lines(rf"{_LEAD}[{mark}][0-9]{{3}}(?:(?:[{mark}][0-9]{{3}})+|(?:[{mark}][0-9]{{3}})*[{other}][0-9]+)")
    for mark, other in (".,", ",.")
}
_DECIMAL = {
    mark: _whole_lines(
        rf"(?!{_LEAD}[{mark}][0-9]{{3}}$)(?:[0-9]*|{_LEAD}(?:[ \xa0\u202f'][0-9]{{3}})+)[{mark}][0-9]+{_EXPONENT}"
    )
    for mark in ".,"
}
_WHOLE_NUMBER = _whole_lines("[1-9][0-9]*")


class Marks(NamedTuple):
    """The marks that some cells prove to be decimal marks, and to be thousands separators."""

    decimal: frozenset[str]
    thousands: frozenset[str]


class ReadCells(NamedTuple):
    numbers: np.ndarray
    texts: list[str]
    doubts: dict[int, str]


def read_columns(columns: Sequence[list[str]], separator: str) -> list[ReadCells]:
    """Read the columns of one file. `separator` is what stood between its cells; empty for a workbook."""
    written = [
        "\n".join(cells if separator else (cell for cell in cells if not isinstance(cell, Exact))) for cells in columns
    ]
    marks = [_marks(text) for text in written]
    in_file = Marks(
        frozenset().union(*(found.decimal for found in marks)), frozenset().union(*(found.thousands for found in marks))
    )
    return [
        _read_column(cells, text, _roles(text, in_column, in_file, separator))
        for cells, text, in_column in zip(columns, written, marks, strict=True)
    ]


def is_number(cell: str) -> bool:
    """Whether the cell is a number in any convention."""
    cell = _tidy(cell)
    return bool(_PLAIN.fullmatch(cell) or _GROUPED.fullmatch(cell))


def csv_text(cell: str) -> str:
    """Text for a CSV cell. An apostrophe keeps a spreadsheet from running it as a formula."""
    return "'" + cell if cell.lstrip(" ").startswith(_FORMULA_STARTS) else cell


def plain_text(cell: str) -> str:
    """Undo `csv_text`, and drop the quotes that EES puts around a string."""
    if not cell.startswith("'"):
        return cell
    rest = cell[1:]
    return rest if rest != "'" and rest.lstrip(" ").startswith(_FORMULA_STARTS) else rest.removesuffix("'")


def _marks(text: str) -> Marks:
    # The first search is a quick way to spare most columns the second.
    thousands = {mark for mark in ".," if re.search(rf"\{mark}[0-9]{{3}}[.,]", text) and _THOUSANDS[mark].search(text)}
    decimal = {mark for mark in ".," if mark in text and _DECIMAL[mark].search(text)}
    return Marks(frozenset(decimal | {"." if mark == "," else "," for mark in thousands}), frozenset(thousands))


def _roles(text: str, in_column: Marks, in_file: Marks, separator: str) -> dict[str, str]:
    """What each mark means in a cell with two readings: "decimal", "thousands" or "unknown"."""
    decimal = in_column.decimal or in_file.decimal
    if decimal == {","}:
        return {",": "decimal", ".": "thousands" if "." in in_file.thousands else "unknown"}
    if decimal == {"."}:
        # Among 1.25 and 3.75, a lone 1,250 may as well be a slip of the finger.
        proven = "," in in_file.thousands or (separator == "," and not in_column.decimal)
        return {".": "decimal", ",": "thousands" if proven else "unknown"}
    # Semicolons come from places with decimal commas, where 980 and 1.250 are both whole numbers.
    doubtful = decimal or (separator == ";" and _WHOLE_NUMBER.search(text))
    return {".": "unknown" if doubtful else "decimal", ",": "unknown"}


def _read_column(cells: list[str], text: str, roles: dict[str, str]) -> ReadCells:
    if not _NOT_SIMPLE.search(text) and all(roles[mark] == "decimal" for mark in ".," if mark in text):
        pointed = [cell.replace(",", ".") for cell in cells] if "," in text else cells
        try:
            numbers = np.array([float(cell) if cell else math.nan for cell in pointed], float)
        except ValueError:
            pass
        else:
            numbers[np.isinf(numbers)] = math.nan
            return ReadCells(numbers, cells, {})
    numbers = np.full(len(cells), math.nan)
    doubts = {}
    for row, cell in enumerate(cells):
        if cell[:1].isalpha():
            continue
        reading = float(cell) if isinstance(cell, Exact) else _reading(_tidy(cell), roles)
        if isinstance(reading, str):
            doubts[row] = reading
        elif math.isfinite(reading):
            numbers[row] = reading
    return ReadCells(numbers, [plain_text(cell) for cell in cells] if "'" in text else cells, doubts)


def _reading(cell: str, roles: dict[str, str]) -> float | str:
    """The number, NaN if the cell is none, or the reason why it is in doubt."""
    if _TWO_READINGS.fullmatch(cell):
        mark = cell[-4]
        small, large = float(cell.replace(mark, ".")), float(cell.replace(mark, ""))
        if roles[mark] != "unknown":
            return small if roles[mark] == "decimal" else large
        return (
            f"which is ambiguous: it could mean {number_text(small)} or {number_text(large)}; "
            f"write {cell}0 or {number_text(large)}"
        )
    if _PLAIN.fullmatch(cell):
        return float(cell.replace(",", ".").replace("d", "e").replace("D", "e"))
    if grouped := _GROUPED.fullmatch(cell):
        return float(cell.replace(grouped[1], "").replace(",", "."))
    return math.nan


def _tidy(cell: str) -> str:
    """Plain signs, digits and spaces for typographic ones. Superscripts stay: 10² is not 102."""
    if not cell.isascii():
        cell = "".join(
            unicodedata.normalize("NFKC", letter) if letter.isspace() or "\uff00" < letter < "\uff5f" else letter
            for letter in cell.translate(_SIGNS)
        ).strip()
    return _TIMES_TEN.sub("e", cell) if "^" in cell else cell
