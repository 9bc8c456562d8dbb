"""The shipped models, long loops and chains, what is imported, and that no equation makes the check fail."""

import os
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.models import ROOT
from support.unit_checks import checked

from eqsolve.checks.units.lumps import Lumps
from eqsolve.units.algebra import parse_unit

SHIPPED = sorted([*ROOT.glob("models/*.eqs"), *ROOT.glob("examples/**/*.eqs")])
EXPECTED = {
    "syngas_quench": {"T": "K", "v": "L/mol", "f_w": "atm", "DELTAh": "kJ/kmol", "x": "-"},
    "wilson_air": {"p_sat_1[3]": "atm", "sigma_total": "atm^2", "DELTAh[3]": "kJ/kmol"},
    "pipe_sizing": {"D": "m", "velocity": "m/s", "f": "-"},
    "heat_pump": {"m_dot": "kg/s", "W_dot": "kW", "T_evap": "C"},
}


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.stem)
def test_shipped_models_are_quiet(path):
    model, expected = checked(path), EXPECTED.get(path.stem, {})
    assert model.warnings == []
    assert {name: model[name] for name in expected} == expected


def test_a_long_loop_is_checked_as_one_equation():
    model = checked(
        "N = 20000 | T[0] = 20 [C] | q = 5 [W] | G = 2 [W/K] | q = G*(T[i] - T[i-1]) for i = 1 to N | "
        "E[i] = q*3 [s] for i = 1 to N | total = Sum(E[i], i = 1, N)"
    )
    assert (model["T[12345]"], model["total"], model.warnings) == ("C", "J", [])
    assert len(Lumps(model.system).equations()) < 10


def test_a_chain_in_any_order():
    lines = [f"x{k} = x{k + 1} + y{k} | y{k} = {k}" for k in range(1500)]
    assert checked(" | ".join([*lines, "x1500 = 1 [m]"]))["x0"] == "m"


@pytest.mark.parametrize(("text", "runs"), [("x = sin(30)*pi", 1), ("L = 2 [furlong]\nA = L*3 [ft]\nb = 1 [oops]", 2)])
def test_pint_is_not_imported(text, runs, tmp_path):
    script = "import sys, eqsolve; eqsolve.loads(sys.argv[1]).solve(); print('pint' in sys.modules)"
    environment = os.environ | {"EQSOLVE_CACHE": str(tmp_path)}
    for _ in range(runs):
        done = subprocess.run([sys.executable, "-c", script, text], env=environment, capture_output=True, text=True)
    assert done.stdout.strip() == "False", done.stderr


LABELS = st.sampled_from(["m", "mm", "kg/s", "kJ/kg-K", "C", "K", "F", "-", "%", "rpm", "deg", "psig", "m^0.5", "oops"])
LEAVES = st.sampled_from(["a", "b", "T", "y", "0", "1", "2", "pi", "273.15", "1e300", "5 [K]", "R#", "Convert(m, ft)"])
FORMS = ["({} + {})", "({} - {})", "{}*{}", "{}/{}", "({})^({})", "max({}, {})", "arctan2({}, {})"]
FORMS += ["sqrt({})", "ln({})", "sin({})", "arccos({})", "(-{})", "({})^4", "({})^(1/3)", "ConvertTemp(C, K, {})"]
EXPRESSIONS = st.recursive(
    LEAVES, lambda inner: st.builds(str.format, st.sampled_from(FORMS), inner, inner), max_leaves=8
)


@given(LABELS, LABELS, LABELS, EXPRESSIONS, EXPRESSIONS)
def test_any_equation_gets_a_readable_unit_or_none(a, b, c, left, right):
    model = checked(f"a = 1 [{a}] | b = 2 [{b}] | T = 300 [{c}] | y = 3 | x*{left} = {right}")
    assert parse_unit(model["x"]).scale > 0
    assert all(line for line, _ in model.warnings)


@given(st.permutations(["D = 0.1 [m]", "A = pi*D^2/4", "m = rho*V*A", "rho = 998 [kg/m^3]", "m = 2 [kg/s]", "t*V = D"]))
def test_the_order_of_equations_does_not_matter(lines):
    model = checked(" | ".join(lines))
    assert [model[name] for name in ("A", "V", "t")] == ["m^2", "m/s", "s"]
