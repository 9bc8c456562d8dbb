import contextlib
import math
import struct
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import ees_writer as writer
from support.ees_writer import Computed, Variable

from eqsolve.base.diagnostics import ModelError
from eqsolve.files.ees.binary import StoredVariable, read_ees
from eqsolve.files.ees.primitives import extended
from eqsolve.files.ees.signature import is_binary
from eqsolve.files.tables.reader import read_table
from eqsolve.units.system import UnitSystem

TEXT = "Subprogram Pipe(a:b)\nb=2*a\nEnd\n\n{año}\ny=T^2\n"
COLUMNS = {"T\r[K]": [300, None, 320.5], "name": ["a", "b", None]}


def sample(**options):
    variables = [
        Variable("T"),
        Variable("t", 300.25, 290, 0, 1e3, "K"),
        Variable("Q[15;24]", -4, units="kW"),
        Variable("f$", 7),
    ]
    return writer.model(
        TEXT,
        variables,
        lookups={"Lookup 1": COLUMNS},
        parametric={"Table 1": {"t": [1, 2], "Q[15;24]": [Computed(5), 6], "f$": ["Water", "Air"]}},
        routines={"pipe": [Variable("b", 2, 3, 0, 10, "m"), Variable("")]},
        **options,
    )


def cells(table):
    return [(column.name, column.units, column.cells()) for column in table.columns]


@pytest.mark.parametrize("old", [False, True])
@pytest.mark.parametrize("encoding", ["cp1252", "utf-16", "rtf"])
def test_everything_in_a_model_is_read(old, encoding):
    file = read_ees("m.EES", sample(old=old, encoding=encoding, comma=True))
    assert (file.text, file.decimal_comma, file.units, file.warnings) == (TEXT, True, UnitSystem(), ())
    assert file.variables == {
        "t": StoredVariable("t", 300.25, 290, 0, 1e3, "K"),
        "q[15,24]": StoredVariable("Q[15,24]", -4, 1, -math.inf, math.inf, "kW"),
        "f$": StoredVariable("f$", None, 1, -math.inf, math.inf, ""),
    }
    assert file.routine_variables == {"pipe": {"b": StoredVariable("b", 2, 3, 0, 10, "m")}}
    assert cells(file.lookup_tables[0]) == [("T", "K", [300, None, 320.5]), ("name", "", ["a", "b", None])]
    (table,) = file.parametric_tables
    assert table.name == "Table 1"
    assert cells(table.inputs) == [("t", "K", [1, 2]), ("Q[15,24]", "kW", [None, 6]), ("f$", "", ["Water", "Air"])]
    assert table.stored.number(0, 1) == 5
    assert "private" not in repr(file).lower()


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ((0, 1, 1, 1, 1, 0), "SI K bar J molar rad"),
        ((0, 0, 0, 2, 0, 1), "SI C Pa kJ mass deg"),
        ((1, 0, 0, 0, 0, 1), "Eng F psia mass deg"),
    ],
)
def test_unit_system(settings, words):
    assert str(read_ees("m", writer.model("x=1", units=settings)).units) == words


@pytest.mark.parametrize(("raw", "number"), [("0000000000000080ff3f", 1), ("35c26821a2da0fc900c0", -math.pi)])
def test_x87_floats(raw, number):
    assert extended(bytes.fromhex(raw)) == number


def test_tags_go_and_line_numbers_stay():
    file = read_ees("m", writer.model("a=1\n{$NC$a=1\n\x01b=2}b=2 {$Bookmark top}"))
    assert file.text == "a=1\n\nb=2 {$Bookmark top}\n"


def test_library():
    file = read_ees("f.LIB", writer.library("Function f(x)\nf=1,5*x\nEnd\n", comma=True))
    assert (file.text, file.decimal_comma, file.units) == ("Function f(x)\nf=1,5*x\nEnd\n", True, None)


@pytest.mark.parametrize("columns", [COLUMNS, {"T\r[K]": COLUMNS["T\r[K]"]}])
def test_lookup_file_is_recognised_by_content(columns):
    assert cells(read_table(Path("t.csv"), writer.lookup_file(columns)))[0] == ("T", "K", [300, None, 320.5])


def test_a_file_of_the_wrong_kind_is_named():
    with pytest.raises(ModelError, match="is a lookup table"):
        read_ees("t.lkt", writer.lookup_file(COLUMNS))
    with pytest.raises(ModelError, match="not a table"):
        read_table(Path("m.ees"), sample())


@pytest.mark.parametrize("text", [b"", b"x = 1", b"\tX1.5 = 3 + 4 + 5 + 6 + 7", b"\nW1,2,3,4,5,6,7,8,9,10,11\n"])
def test_text_is_not_binary(text):
    assert not is_binary(text)


def test_a_file_cut_short_gives_an_error_or_its_text_and_a_warning():
    data = writer.model(TEXT, [Variable("x")], lookups={"t": COLUMNS})
    end_of_text = 20 + struct.unpack_from("<i", data, 16)[0]
    for size in range(0, len(data) - 40, 7):
        if size < end_of_text:
            with pytest.raises(ModelError, match=r"m\.EES"):
                read_ees("m.EES", data[:size])
        else:
            file = read_ees("m.EES", data[:size])
            assert file.text == TEXT
            assert "lookup tables" in file.warnings[0]


def test_unknown_settings_are_not_taken_for_a_unit_system():
    data = writer.model("x=1")
    end_of_text = 20 + struct.unpack_from("<i", data, 16)[0]
    file = read_ees("m", data[:end_of_text] + bytes(4000))
    assert file.units is None
    assert "$UnitSystem" in file.warnings[0]


FILES = [sample(), sample(old=True, encoding="rtf"), writer.library(TEXT), writer.lookup_file(COLUMNS)]


@pytest.mark.parametrize("original", FILES, ids=["new", "old", "library", "lookup"])
@given(data=st.data())
def test_damage_gives_only_model_errors(original, data):
    damaged = bytearray(original)
    patches = st.sampled_from([b"\xff\xff\xff\x7f", b"\x00\x00\x00\x80", b"\xff\xff", bytes(4)]) | st.binary(max_size=4)
    for position, patch in data.draw(st.lists(st.tuples(st.integers(0, len(original) - 1), patches), max_size=30)):
        damaged[position : position + len(patch)] = patch
    with contextlib.suppress(ModelError):
        assert read_ees("m", bytes(damaged)).text.endswith("\n")
    with contextlib.suppress(ModelError):
        table = read_table(Path("t"), bytes(damaged))
        assert all(len(column.numbers) == table.rows for column in table.columns)
