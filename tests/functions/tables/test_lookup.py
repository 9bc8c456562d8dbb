import statistics

import numpy as np
import pytest
from support.table_calls import bind, call, environment

from eqsolve.base.diagnostics import DomainError, ModelError
from eqsolve.functions.tables.store import TableStore


@pytest.fixture
def shared():
    columns = {"T": [10, 20, 40, 80], "P": [8, 6, 3, 2], "x": [1, None, 3], "name": ["a", "Water", "c", "d"]}
    return environment(columns, {"T": "K"})


@pytest.mark.parametrize(
    ("name", "arguments", "expected"),
    [
        ("Lookup", ("T", 2, " t"), 20),
        ("Lookup", ("t", 2.25, 1), 25),
        ("Lookup", ("t", 1.5, 1.5), 11),
        ("Lookup", ("t", 1, "x"), 1),
        ("Lookup", (3, 2), 3),
        ("Lookup$", ("t", 2, "name"), "Water"),
        ("Lookup$", ("t", 2, 1), "20"),
        ("LookupRow", ("t", "T", 30), 2.5),
        ("LookupRow", ("t", "P", 5), 2 + 1 / 3),
        ("LookupRow1", ("t", "T", 10), 2),
        ("Lookup$Row", ("t", "name", "WATER"), 2),
        ("NLookupRows", ("t",), 4),
        ("NLookupColumns", ("t",), 4),
        ("LookupColName$", ("t", 2), "P"),
        ("LookupCellEmpty", ("t", 2, "x"), 1),
        ("LookupCellEmpty", ("t", 2, "name"), 0),
        ("SumLookup", ("t", "T"), 150),
        ("SumLookup", ("t", "T", 2, 3), 60),
        ("SumLookup", ("t", "x", 3), 3),
        ("AvgLookup", ("t", 2), 4.75),
        ("MinLookup", ("t", "P"), 2),
        ("MaxLookup", ("t", "P"), 8),
        ("StdDevLookup", ("t", "P"), statistics.stdev([8, 6, 3, 2])),
    ],
)
def test_values(shared, name, arguments, expected):
    assert call(shared, name, *arguments) == (expected if "$" in name else pytest.approx(expected, rel=1e-14))


def test_finding_a_column_by_value():
    shared = environment({"a": [0], "b": [10], "c": [30]})
    assert call(shared, "LookupCol", "t", 1, 20) == 2.5
    assert call(shared, "LookupCol", "t", 1, 20, part="gradient")[2] == 1 / 20
    assert call(shared, "LookupCol1", "t", 1, 5) == 2
    assert "nearest end" in next(call(shared, "LookupCol1", "t", 1, 5, part="review"))


def test_gradient_units_and_roles(shared):
    assert call(shared, "Lookup", "t", 1.5, 1.5, part="gradient") == (0, 4, -8)
    assert call(shared, "Lookup", 4, "T", part="gradient") == (40, 0)
    implementation, _ = bind(shared, "Lookup", "t", 1, "T")
    role = implementation.roles(["t", None, "T"])[1]
    assert (implementation.result_units, role.lower, role.upper) == ("K", 1, 4)


def test_arrays_of_rows(shared):
    rows = np.array([0, 1, 2.5, 4, 9, np.nan])
    np.testing.assert_array_equal(call(shared, "Lookup", "t", rows, "T"), [10, 10, 30, 80, 80, np.nan])
    np.testing.assert_array_equal(call(shared, "Lookup", "t", rows, "T", part="gradient")[1], [0, 10, 20, 40, 0, 0])
    np.testing.assert_array_equal(call(shared, "Lookup", "t", 1, np.array([3.0, 1, 2])), [1, 10, 8])
    np.testing.assert_array_equal(call(shared, "Lookup", "t", np.array([1, 1.5]), "x"), [1, np.nan])


def test_a_row_beyond_the_table_is_clamped_with_a_warning(shared):
    assert call(shared, "Lookup", "t", 5, "T") == 80
    assert "has no row 5" in next(call(shared, "Lookup", "t", 5, "T", part="review"))
    assert not list(call(shared, "Lookup", "t", 4, "T", part="review"))


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("Lookup", ("t", 2, "x"), "row 2, column 'x' of table 't' is empty"),
        ("Lookup", ("t", np.arange(1.0, 4), "x"), "row 2, column 'x'"),
        ("Lookup", ("t", 2, "name"), "'Water', which is not a number"),
        ("SumLookup", ("t", "x"), "row 2"),
        ("SumLookup", ("t", "x", 2), "row 2"),
        ("SumLookup", ("t", "T", 2, 9), "no rows 2 to 9"),
        ("Lookup$", ("t", 0, "name"), "no row 0"),
        ("Lookup$Row", ("t", "name", "Watr"), "did you mean Water"),
    ],
)
def test_bad_cells(shared, name, arguments, message):
    with pytest.raises(ModelError, match=message):
        call(shared, name, *arguments)


def test_passing_by_an_empty_cell_lets_the_solver_step_back(shared):
    with pytest.raises(DomainError, match="is empty"):
        call(shared, "Lookup", "t", 1.5, "x")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(("t", 1, "nme"), "did you mean name"), (("u", 1, 1), "there is no table 'u'"), (("t", 1), "takes 3 arguments")],
)
def test_wrong_calls_are_refused_before_solving(shared, arguments, message):
    with pytest.raises(ModelError, match=message):
        bind(shared, "Lookup", *arguments)


@pytest.mark.parametrize(
    ("file", "directives", "name"),
    [
        ("Data.CSV", [], "data"),
        ("data.csv", [], "C:\\EES32\\data.csv"),
        ("tables/data.txt", [], "data"),
        ("../tables/data.csv", [], "data.csv"),
        ("../a b.csv", [("lookup", " 'P = 1 atm' = '../a b.csv' ")], "p = 1 ATM"),
        ("data.csv", [("openlookup", "'data.csv' /Rename='mine'")], "mine"),
        ("in/data.csv", [("openlookup", "'in\\data.csv'")], "data"),
    ],
)
def test_where_tables_are_found(file, directives, name):
    shared = environment(files={file: "x\n7\n"}, directives=directives)
    assert call(shared, "Lookup", name, 1, "x") == 7
    assert len(shared.shared(TableStore).loaded()) == 1


def test_a_directive_may_name_a_string_variable():
    store = TableStore(environment(files={"data.csv": "x\n7\n"}, directives=[("openlookup", "f$ /Rename=n$")]))
    store.resolve_strings({"f$": "data.csv", "n$": "mine"}.get)
    assert store.get("mine").number(0, 0) == 7


@pytest.mark.parametrize(
    ("directive", "message"),
    [
        (("lookup", "'d' = 'dta.csv'"), "did you mean data.csv"),
        (("lookup", "'data.csv'"), "write this as"),
        (("openlookup", "?"), "dialog"),
        (("openlookup", "'data.csv' /Format='f.fmt'"), "/Format is not supported"),
    ],
)
def test_wrong_directives(directive, message):
    with pytest.raises(ModelError, match=f"m.eqs:1:1: .*{message}"):
        TableStore(environment(files={"data.csv": "x\n7\n"}, directives=[directive]))


def test_written_cells_are_read_back_until_reset(shared):
    store = shared.shared(TableStore)
    store.declare_written("T")
    total, arguments = bind(shared, "SumLookup", "t", "T")
    assert not total.pure
    store.write("t", 5, "T", 1)
    store.write("t", 1, 1, 0)
    store.write("t", 2, "new", "text")
    assert (total.value(*arguments), call(shared, "Lookup$", "t", 2, 5)) == (141, "text")
    store.reset()
    assert (total.value(*arguments), store.get("t").rows) == (150, 4)


def test_writing_creates_a_table(shared):
    store = shared.shared(TableStore)
    store.declare_written("out")
    lookup, _ = bind(shared, "Lookup", "out", 1, 2)
    assert bind(shared, "Lookup", "t", 1, 2)[0].pure
    for row in range(1, 40):
        store.write("out", row, 2, row**2)
    assert [lookup.value("out", row, 2) for row in (1, 17, 39)] == [1, 289, 1521]
    for row, column in ((0, 1), (1.5, 1), (1e12, 1), (1, 1e9)):
        with pytest.raises(ModelError):
            store.write("out", row, column, 0)


def test_files_that_share_a_stem_stay_apart():
    store = TableStore(environment(files={"a.csv": "x\n1\n", "a.txt": "x\n2\n"}))
    store.write("a.csv", 1, 1, 5)
    store.write("a.txt", 2, 1, 6)
    assert [store.get(name).columns[0].cells() for name in ("a.csv", "a.txt")] == [[5], [2, 6]]
