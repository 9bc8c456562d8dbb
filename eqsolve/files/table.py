"""A table of numbers and text, which knows where it came from so that it can say which cell is wrong."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from eqsolve.base.diagnostics import ModelError, counted, did_you_mean, listed

Cell = float | str | None

MAX_CELLS = 20_000_000


@dataclass(eq=False)
class Column:
    name: str
    units: str  # without brackets; empty if none are given
    numbers: np.ndarray  # NaN where the cell is not a number
    texts: list[str] | None = None  # the cells as written; may be left out, or left empty, for numbers
    doubts: Mapping[int, str] = field(default_factory=dict)  # by row: why a cell that looks like a number is not read
    heading: str = ""  # the header cell as written, units included

    @classmethod
    def of(cls, name: str, cells: Iterable[Cell], units: str = "") -> Column:
        """None, NaN and '' are empty cells."""
        if isinstance(cells, np.ndarray) and cells.dtype.kind in "fiub":
            return cls(name, units, cells.astype(float))
        cells = list(cells)
        numbers = np.array([math.nan if cell is None or isinstance(cell, str) else cell for cell in cells], float)
        texts = [str(cell) if isinstance(cell, str) else "" for cell in cells]
        return cls(name, units, numbers, texts if any(texts) else None)

    def cells(self) -> list[Cell]:
        """Each cell as a number if it is one, else as text, or None if it is empty."""
        numbers = self.numbers.tolist()
        texts = self.texts or [""] * len(numbers)
        return [(text or None) if math.isnan(number) else number for number, text in zip(numbers, texts, strict=True)]


@dataclass(eq=False)
class Table:
    """Rows and columns count from 0 here, and from 1 in messages."""

    name: str
    origin: str  # what messages call it: a file's name, or "table 'Lookup 1' of pump.EES"
    columns: Sequence[Column]
    has_header: bool = True
    lines: Sequence[int] = ()  # where in the file each row is
    _found: dict[str, int] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def from_columns(
        cls, name: str, columns: Mapping[str, Iterable[Cell]], units: Mapping[str, str | None] | None = None
    ) -> Table:
        """Short columns are filled up with empty cells."""
        made = [Column.of(title, cells, (units or {}).get(title) or "") for title, cells in columns.items()]
        rows = max((len(column.numbers) for column in made), default=0)
        for column in made:
            if missing := rows - len(column.numbers):
                column.numbers = np.append(column.numbers, np.full(missing, math.nan))
                column.texts = column.texts and column.texts + [""] * missing
        return cls(name, f"table '{name}'", tuple(made))

    @property
    def rows(self) -> int:
        return len(self.columns[0].numbers) if self.columns else 0

    def find_column(self, name: str) -> int:
        if name not in self._found:
            matches = self.columns_named(name)
            if len(matches) > 1:
                places = listed([index + 1 for index in matches])
                raise ModelError(f"columns {places} of {self.origin} are each called '{name}'; rename one of them")
            if not matches:
                names = [column.name for column in self.columns]
                known = "its columns are" if self.has_header else "it has no header row, so its columns are"
                shown = f"{known} {listed(names, 20)}{did_you_mean(name.strip(), names)}" if names else "it is empty"
                raise ModelError(f"{self.origin} has no column '{name}': {shown}")
            self._found[name] = matches[0]
        return self._found[name]

    def columns_named(self, name: str) -> list[int]:
        """The columns that match most closely: to the letter, then ignoring case and spaces, then without a remark."""
        exact = [index for index, column in enumerate(self.columns) if column.name == name.strip()]
        if exact:
            return exact
        key = name_key(name)
        spellings = [
            (column.name, column.heading, f"{column.name}[{column.units}]", re.split(r"\(|\s\[", column.name)[0])
            for column in self.columns
        ]
        for alternatives in zip(*spellings, strict=True):
            if key and (matches := [index for index, text in enumerate(alternatives) if name_key(text) == key]):
                return matches
        return []

    def number(self, row: int, column: int) -> float:
        cells = self._column(row, column)
        number = float(cells.numbers[row])
        if not math.isnan(number):
            return number
        if self.is_empty(row, column):
            raise ModelError(f"{self.place(row, column)} is empty")
        text = self.text(row, column)
        shown = text if len(text) <= 40 else text[:40] + "..."
        raise ModelError(f"{self.place(row, column)} holds {shown!r}, {cells.doubts.get(row, 'which is not a number')}")

    def text(self, row: int, column: int) -> str:
        cells = self._column(row, column)
        if cells.texts and cells.texts[row]:
            return str(cells.texts[row])
        if math.isnan(cells.numbers[row]):
            raise ModelError(f"{self.place(row, column)} is empty")
        return number_text(cells.numbers[row])

    def is_empty(self, row: int, column: int) -> bool:
        cells = self._column(row, column)
        return math.isnan(cells.numbers[row]) and not (cells.texts and cells.texts[row])

    def place(self, row: int, column: int) -> str:
        line = f" (line {self.lines[row]})" if row < len(self.lines) and self.lines[row] != row + 1 else ""
        return f"row {row + 1}{line}, column '{self.columns[column].name}' of {self.origin}"

    def _column(self, row: int, column: int) -> Column:
        if not 0 <= column < len(self.columns):
            raise ModelError(f"{self.origin} has no column {column + 1}: it has {counted(len(self.columns), 'column')}")
        if not 0 <= row < self.rows:
            raise ModelError(f"{self.origin} has no row {row + 1}: it has {counted(self.rows, 'row')}")
        return self.columns[column]


def ends_in_totals(table: Table) -> bool:
    """Whether the last row is labelled as a total, and some column above it does add up to it."""
    labels = [column.texts[-1] for column in table.columns if column.texts]
    return (
        table.rows > 2
        and any(re.match(r"(grand )?(total|sum|gesamt|somm)", label, re.IGNORECASE) for label in labels)
        and any(math.isclose(np.nansum(c.numbers[:-1]), c.numbers[-1], rel_tol=1e-3) for c in table.columns)
    )


def name_key(name: str) -> str:
    """What is left of a name when case, spaces and the way accents are encoded do not count."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())


def number_text(number: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(number)).removesuffix(".0")


def check_size(origin: str, rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS:
        raise ModelError(f"{origin} is larger than the limit of {MAX_CELLS:,} cells")
