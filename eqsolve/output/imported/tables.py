"""Stored tables as files."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

from eqsolve.base.diagnostics import ModelError
from eqsolve.files.table import Table, name_key
from eqsolve.files.tables.reader import read_table
from eqsolve.files.tables.writer import write_table

_RESERVED = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)  # on Windows


def file_stem(name: str, taken: set[str]) -> str:
    """A name that every system allows, that can stand in quotes, and that is not yet taken."""
    stem = re.sub(r"""[\x00-\x1f\x7f<>:"/\\|?*'‘’“”]""", "_", name)[:100].strip(" .") or "table"
    stem += "_" * bool(_RESERVED.fullmatch(stem))
    free = next(
        s for n in range(1, len(taken) + 2) if (s := f"{stem} ({n})" if n > 1 else stem).casefold() not in taken
    )
    taken.add(free.casefold())
    return free


def table_file(table: Table) -> tuple[str, bytes, bool]:
    """A suffix, the content, and whether it reads back the same.

    CSV is preferred. A header of bare numbers would pass for data there, and needs EES's .txt form.
    """
    for suffix in (".csv", ".txt"):
        content = write_table(table, suffix)
        try:
            if _same(table, read_table(Path("table" + suffix), content)):
                return suffix, content, True
        except ModelError:
            continue
    return ".csv", write_table(table, ".csv"), False


def _same(table: Table, back: Table) -> bool:
    return len(table.columns) == len(back.columns) and all(
        ours.cells() == theirs.cells() and (not name_key(ours.name) or index in back.columns_named(ours.name))
        for index, (ours, theirs) in enumerate(zip(table.columns, back.columns, strict=True))
    )


def without_empty_end(table: Table) -> Table:
    """Runs that the author never filled in."""
    rows = table.rows
    while rows and all(table.is_empty(rows - 1, column) for column in range(len(table.columns))):
        rows -= 1
    columns = [replace(c, numbers=c.numbers[:rows], texts=c.texts and c.texts[:rows]) for c in table.columns]
    return replace(table, columns=columns)


def partly_filled(table: Table) -> list[str]:
    """The columns that are inputs in some runs and not in others, which only EES's own tables may be."""
    filled = without_empty_end(table)
    return [column.name for column in filled.columns if 0 < column.cells().count(None) < filled.rows]
