import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import lambertw
from support.models import errors_of, solve

import eqsolve


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("F = Integral(x^2, x, 0, 3)", {"F": 9, "x": 3}),
        ("F = 1 + 2*Integral(x, x, 2, 0)", {"F": -3}),
        ("F = Integral(x, x, 2, 2)", {"F": 0}),
        ("F = Integral(5, x, 0, 2, 0.1)", {"F": 10}),
        ("F = Integral(x, x, 0, 1); G = Integral(u^3, u, 0, F)", {"G": 1 / 64}),
        ("F = Integral(Integral(x*y, y, 0, x), x, 0, 2)", {"F": 2}),
        ("F = Integral(exp(-(t - 7)^2*25), t, 0, 20)", {"F": math.sqrt(math.pi) / 5}),
        ("E = Integral(If(t, 100, 0, 500, 500), t, 0, 600)", {"E": 250000}),
        ("E = Integral(P, t, 0, 86400); P = 2*step(t - 40000)*step(40100 - t)", {"E": 200}),
        ("F = Integral(1/sqrt(x), x, 0, 4)", {"F": 4}),
        ("y = 5 + Integral(dydt, t, 0, 2); dydt = -k*y; k = 1.5", {"y": 5 * math.exp(-3), "t": 2}),
        ("c = 1e-12 + Integral(-c/1e6, t, 0, 1e6)", {"c": 1e-12 / math.e}),
        ("x = 1 + Integral(v, t, 0, 10); v = Integral(-4*x, t, 0, 10)", {"x": math.cos(20), "v": -2 * math.sin(20)}),
        ("y = 1 + Integral(z, t, 0, 1); z*exp(z) = t", {"z": lambertw(1).real}),
        ("Integral(a*x^2, x, 0, 3) = 18", {"a": 2}),
        ("F = Integral(x^2, x, 0, b); F = 9", {"b": 3}),
        ("y = 9 + Integral(-y, t, 0, last); y = 5", {"last": math.log(9 / 5)}),
        ("F[i] = Integral(x^i, x, 0, 1) for i = 1 to 3", {"F[1]": 1 / 2, "F[3]": 1 / 4}),
        ("h = 4 + Integral(-sqrt(h), t, 0, 3)", {"h": 0.25}),
        ("y = 1 + Integral(-y, t, 0, 2); half = IntegralValue(1, 'y')", {"half": 1 / math.e}),
        ("y = 1 + Integral(-IntegralValue(t - 1, y), t, 0, 2)", {"y": -0.5}),  # by the method of steps
        ("$Minimize f (a)\nf = Integral((x - a)^2, x, 0, 4)", {"a": 2}),
    ],
)
def test_closed_forms(text, expected):
    solution = solve(text)
    assert {name: solution[name] for name in expected} == pytest.approx(expected, rel=1e-6, abs=1e-20)


def test_robertsons_stiff_reactions_as_a_dae():
    solution = solve("""
        a = 1 + Integral(-0.04*a + 1e4*b*c, t, 0, 4e4)
        b = Integral(0.04*a - 1e4*b*c - 3e7*b^2, t, 0, 4e4)
        a + b + c = 1""")

    def rates(_, y):
        slow, fast = 0.04 * y[0] - 1e4 * y[1] * y[2], 3e7 * y[1] ** 2
        return -slow, slow - fast, fast

    expected = solve_ivp(rates, (0, 4e4), [1, 0, 0], "Radau", rtol=1e-9, atol=1e-14).y[:, -1]
    assert [solution[name] for name in "abc"] == pytest.approx(expected, rel=1e-6)


def test_a_rod_by_the_method_of_lines():
    solution = solve("""
        $UnitSystem rad
        u[0] = 0; u[20] = 0
        u[i] = sin(pi*i/20) + Integral(400*(u[i-1] - 2*u[i] + u[i+1]), t, 0, 0.1) for i = 1 to 19""")
    assert solution["u[10]"] == pytest.approx(math.exp(-0.1 * 800 * (1 - math.cos(math.pi / 20))), rel=1e-7)


def test_the_root_that_was_followed_is_the_one_reported():
    assert solve("y = Integral(z, t, 0, 6); (z - 2 + t)*(z - 20) = 0")["z"] == pytest.approx(-4)


def test_the_integral_table():
    table = solve("$IntegralTable t:0.4, y, twice\ny = 1 + Integral(y, t, 0, 1)\ntwice = 2*y").integral_table
    assert table["t"].tolist() == [0, 0.4, 0.8, 1]
    assert table["twice"] == pytest.approx(2 * np.exp(table["t"]), rel=1e-7)


def test_a_rate_constant_fitted_through_an_ode():
    solution = solve("""
        $Minimize S (k)
        y = 1 + Integral(-k*y, t, 0, 3)
        S = Sum((IntegralValue(i, 'y') - exp(-0.7*i))^2, i = 1, 3)
        $VarInfo k guess=1""")
    assert solution["k"] == pytest.approx(0.7, rel=1e-6)


def test_a_solution_that_blows_up_says_when():
    (error,) = errors_of("a = 1\ny = 1 + Integral(y^2, t, 0, 2)", eqsolve.SolveError)
    assert error.line == 2
    assert "stopped at t = 1" in error.message


def test_a_rate_with_no_value_names_its_line():
    (error,) = errors_of("y = Integral(f, t, 0, 2)\nf = sqrt(1.5 - t)", eqsolve.SolveError)
    assert error.line == 2
    assert "t = 1.5" in error.message


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("T = 300\nF = Integral(t, t, 0, 1)", "names ignore case"),
        ("F = Integral(t, t, 0, 1); G = Integral(t, t, 0, 2)", "different limits"),
        ("y = Integral(-k*t, t, 0, 1)", "too few equations"),
        ("y = 1; z = IntegralValue(0, 'y')", "needs an Integral"),
    ],
)
def test_wrong_integrals(text, words):
    assert words in errors_of(text)[0].message


def test_a_divergent_integral_fails():
    assert "stopped at x = 0" in errors_of("F = Integral(1/x, x, 0, 1)", eqsolve.SolveError)[0].message


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("F = Integral(1/sqrt(1 - x^2), x, -1, 1)", math.pi),
        ("F = Integral(ln(x)*ln(1 - x), x, 0, 1)", 2 - math.pi**2 / 6),
        ("F = Integral(x^(-0.9), x, 0, 1)", 10),
        ("F = Integral((2 - x)^(-0.9), x, 1, 2)", 10),
        ("F = Integral(-1/sqrt(h), h, 4, 0)", 4),
        ("F = Integral(sqrt(tan(x)), x, 0, 90)", 180 / math.sqrt(2)),
        ("F = Integral(x^3/(exp(x) - 1), x, 0, 100)", math.pi**4 / 15),
        ("F = Integral(2/F, t, 0, 4)", 4),
        ("V = Integral(2, t, 0, 10); F = Integral(15 - F/V, t, 0, 10)", 100),
    ],
)
def test_an_integrand_with_no_value_at_a_limit(text, expected):
    assert solve(text)["F"] == pytest.approx(expected, rel=1e-6)


def test_a_named_integrand_with_no_final_value_is_left_blank():
    solution = solve("g = 1/sqrt(1 - x); F = Integral(g, x, 0, 1)")
    assert (solution["F"], solution.variables["g"]) == (pytest.approx(2), None)
    assert "g has no value" in solution.warnings[0].message


@pytest.mark.parametrize(
    "text",
    [
        "F = Integral(1/(1 - x), x, 0, 1)",
        "F = Integral(tan(x), x, 0, 90)",
        "V = Integral(1, t, 0, 1); F = Integral(1/V, t, 0, 1)",
    ],
)
def test_other_divergent_integrals_fail(text):
    assert errors_of(text, eqsolve.SolveError)
