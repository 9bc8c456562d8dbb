import io
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from eqsolve.base.diagnostics import ModelError
from eqsolve.files.table import Table
from eqsolve.files.tables.reader import read_table
from eqsolve.files.tables.writer import csv_text, write_table, write_workbook


def contents(table):
    return [(column.name, column.units, column.cells()) for column in table.columns]


def read_back(table, suffix):
    return contents(read_table(Path("t" + suffix), write_table(table, suffix)))


@pytest.mark.parametrize("suffix", [".csv", ".txt", ".dat", ".xlsx"])
def test_a_table_reads_back_unchanged(suffix):
    columns = {"T": [0.1 + 0.2, 1.125, -1e-300], "G[1,2]": [1, None, 3], "año$": ["=1+1", 'a, "b"; c', "'x'"]}
    table = Table.from_columns("t", columns, units={"T": "°C", "G[1,2]": "kJ/kg"})
    assert read_back(table, suffix) == contents(table)


NUMBERS = st.none() | st.floats(allow_nan=False, allow_infinity=False)
TEXTS = st.none() | st.text("ab1,;.'\"=-# |", min_size=1, max_size=5).map(str.strip).filter(lambda text: text != "'")


@given(st.lists(st.tuples(NUMBERS, TEXTS, NUMBERS), max_size=5), st.integers(1, 3))
def test_csv_keeps_every_cell_and_every_empty_row(rows, width):
    table = Table.from_columns("t", {name: [row[k] for row in rows] for k, name in enumerate(["x", "s$", "y"][:width])})
    assert read_back(table, ".csv") == contents(table)


def test_csv_as_written():
    table = Table.from_columns("t", {"T": [300, 0.5], "s$": ["@x"]}, units={"T": "K"})
    assert write_table(table, ".csv") == b"T [K],s$\n300,'@x\n0.5,\n"
    assert [csv_text(cell) for cell in ("=a", "+a", "-a", " =a", "a")] == ["'=a", "'+a", "'-a", "' =a", "a"]


def test_a_workbook_keeps_text_as_text():
    tables = [Table.from_columns(name, {"=s": ["=1+1", "#N/A", "a\x01", 2.5]}) for name in ("a/b", "A/B")]
    book = openpyxl.load_workbook(io.BytesIO(write_workbook(tables)))
    assert book.sheetnames == ["a_b", "A_B 2"]
    stored = [(cell.value, cell.data_type) for (cell,) in book.active.iter_rows()]
    assert stored == [("=s", "s"), ("=1+1", "s"), ("#N/A", "s"), ("a", "s"), (2.5, "n")]


def test_an_unknown_suffix():
    with pytest.raises(ModelError, match=r"use \.csv"):
        write_table(Table.from_columns("t", {"x": [1]}), ".lkt")
