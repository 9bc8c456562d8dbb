"""Binary models through the command line, end to end."""

import math

import pytest
from support import ees_writer as ees
from support.ees_writer import Computed, Variable
from support.models import cli


@pytest.fixture
def run(tmp_path):
    def run(data, *arguments, command="run"):
        (tmp_path / "m.EES").write_bytes(data)
        return cli(command, tmp_path / "m.EES", *arguments, "--format", "json")

    return run


def messages(done):
    return " ".join(note["message"] for note in (*done.json["errors"], *done.json["warnings"]))


@pytest.mark.parametrize(
    ("units", "pressure", "boils", "sine"),
    [
        ((0, 0, 0, 0, 0, 1), 101.325, 99.974, math.sin(math.pi / 180)),
        ((0, 0, 1, 2, 1, 0), 101325, 373.124, math.sin(1)),
        ((1, 0, 0, 0, 0, 1), 14.696, 211.954, math.sin(math.pi / 180)),
    ],
)
def test_stored_units(run, units, pressure, boils, sine):
    found = run(ees.model(f"T = T_sat(Water, P={pressure})\ns = sin(1)\n", units=units)).json["variables"]
    assert found == pytest.approx({"T": boils, "s": sine}, rel=1e-5)  # IAPWS-95


@pytest.mark.parametrize("old", [False, True])
def test_stored_guesses_and_bounds_choose_the_root(run, old):
    variables = [Variable("a", None, -5), Variable("b", -2.9), Variable("c", None, 1, -9, -1, "m")]
    data = ees.model("a^2 = 4\nb^2 = 9\nc^2 = 16\n", variables, old=old)
    assert run(data).json["variables"] == pytest.approx({"a": -2, "b": -3, "c": -4})
    assert run(data, "--no-guesses").json["variables"] == pytest.approx({"a": 2, "b": 3, "c": -4})
    assert run(data).json["units"]["c"] == "m"


def test_stored_values_are_never_results(run):
    stored = [Variable("a", 7.0), Variable("b", 8.0), Variable("gone", 9.0)]
    assert run(ees.model("a = 2\nb = 3*a\n", stored)).json["variables"] == {"a": 2, "b": 6}
    failed = run(ees.model("a = 2\nb^2 = -a\n", stored))
    assert failed.status == 1 and failed.json["variables"].get("b") is None
    short = run(ees.model("b = 3*a\n", stored))
    assert short.status == 2 and not short.json["variables"] and "--set a=7" in messages(short)


def test_stored_tables(run):
    data = ees.model(
        "y = Interpolate1('Curve'; 'x'; 'y'; x=x) + 0,5\nname$ = Lookup$('Curve'; 2; 'n')\n",
        [Variable("x"), Variable("y")],
        lookups={"Curve": {"x": [0, 10], "y\r[m]": [0, 100], "n": ["low", "high"]}},
        parametric={"Table 1": {"x": [1, 2], "y": [Computed(-1), None]}},
        comma=True,
        encoding="rtf",
    )
    assert run(data).status == 2 and "--table 'Table 1'" in messages(run(data))
    rows = run(data, "--table", "table 1", command="sweep").json["rows"]
    assert [row["variables"] for row in rows] == [{"x": x, "y": 10 * x + 0.5, "name$": "high"} for x in (1, 2)]


def test_a_file_cut_short_anywhere_is_refused_or_solved_with_a_warning(run):
    data = ees.model("a^2 = 4\n", [Variable("a", -2.0)], lookups={"t": {"x": [1, 2]}})
    statuses = set()
    for size in range(8, len(data) - 45, 61):
        done = run(data[:size])
        assert "damaged" in messages(done) and done.status in (0, 2)
        statuses.add(done.status)
    assert statuses == {0, 2}
