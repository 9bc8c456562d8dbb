import math

import numpy as np
import pytest
from scipy import optimize, stats
from support.models import errors_of, solve

import eqsolve

X = np.array([0.5, 1, 1.5, 2, 3, 4, 6, 8])
Y = np.array([3.1, 2.5, 2.05, 1.62, 1.12, 0.71, 0.33, 0.12])
DATA = f"x[1..8] = {X.tolist()}\ny[1..8] = {Y.tolist()}\n"


def said(solution):
    return " ".join(warning.message for warning in solution.warnings)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("$Minimize A (r)\nA = 2*pi*r^2 + 2*pi*r*h\npi*r^2*h = 1e-3", {"r": (1e-3 / math.tau) ** (1 / 3)}),
        ("$Maximize P (R)\nP = I^2*R\n12 = I*(R + 4700)", {"R": 4700}),
        ("$Minimize f (x, y)\nf = 100*(y - x^2)^2 + (1 - x)^2\n$VarInfo x guess=-1.2", {"x": 1, "y": 1}),
        ("$Minimize f (x)\nf = cosh(x) + 3", {"x": 0, "f": 4}),
        ("$Minimize f (x, y)\nf = x^4 + y^4 - 4*x*y\n$VarInfo x y guess=0", {"f": -2}),  # from a saddle
        ("$Minimize f (x)\nf = abs(x - 3) + 1", {"x": 3}),
        ("$Minimize f (x, y)\nf = max(x + y, 4 - x, 2 - y)", {"x": 2, "y": 0, "f": 2}),
        ("$Minimize cost (D)\ncost = 1e7*D + 1e-9/D^5", {"D": (5e-16) ** (1 / 6)}),
        ("$Maximize w (a)\nw^3 + w = 2 - (a - 7)^2", {"a": 7, "w": 1}),  # through an implicit equation
        ("$Maximize range (angle)\nrange = sin(2*angle)\n$VarInfo angle lower=0 upper=90", {"angle": 45}),
        ("$Minimize f (x)\nf = 1000/(x - 5) + 10*x", {"x": 15}),  # from beyond a pole
        ("$Minimize f (x)\nf = 4/(80 - x) + 1/(x - 20)", {"x": 40}),
        ("$Maximize f (x)\nf = x*exp(-x/3)", {"x": 3}),
        ("$Minimize f (x[1..6])\nf = Sum(exp(x[i]) - i*x[i], i = 1, 6)", {"x[5]": math.log(5), "x[1]": 0}),
    ],
)
def test_known_optima(text, expected):
    solution = solve(text)
    assert {name: solution[name] for name in expected} == pytest.approx(expected, rel=1e-6, abs=1e-7)
    assert not solution.warnings


def test_without_guesses_the_lowest_of_several_minima_is_sought():
    solution = solve("$UnitSystem rad\n$Minimize f (x)\nf = x*sin(x)\n$VarInfo x lower=0 upper=12.5")
    assert solution["x"] == pytest.approx(optimize.brentq(lambda x: math.tan(x) + x, 11.01, 11.5))


def test_a_guess_chooses_the_minimum():
    text = "$Minimize f (x)\nf = (x^2 - 4)^2 + x\n$VarInfo x guess=2"
    assert solve(text)["x"] == pytest.approx(max(np.roots([4, 0, -16, 1])))


@pytest.mark.parametrize(
    "objective",
    [
        "S = Sum((y[i] - a*exp(-b*x[i]))^2, i = 1, 8)",
        "r[i] = y[i] - a*exp(-b*x[i]) for i = 1 to 8\nS = sqrt(Sum(r[i]*r[i], i = 1, 8)/8)",
        "ln(fitted[i]/a) = -b*x[i] for i = 1 to 8\nS = 0.5*Sum(abs(fitted[i] - y[i])^2, i = 1, 8) + 3",
    ],
)
def test_a_sum_of_squares_gives_standard_errors(objective):
    solution = solve(f"$Minimize S (a, b)\n{DATA}{objective}")
    best, covariance = optimize.curve_fit(lambda x, a, b: a * np.exp(-b * x), X, Y, xtol=1e-14, ftol=1e-14)
    errors = np.sqrt(np.diag(covariance))
    assert [solution["a"], solution["b"]] == pytest.approx(best, rel=1e-7)
    assert list(solution.standard_errors.values()) == pytest.approx(errors, rel=1e-5)
    assert solution.correlations["a"]["b"] == pytest.approx(covariance[0, 1] / errors.prod(), rel=1e-5)


def test_weights_enter_the_standard_errors():
    solution = solve(f"$Minimize S (a, b)\n{DATA}S = Sum((y[i] - a - b*x[i])^2/x[i]^2, i = 1, 8)")
    line = stats.linregress(1 / X, Y / X)
    assert [solution["a"], solution["b"]] == pytest.approx([line.slope, line.intercept])
    assert solution.standard_errors == pytest.approx({"a": line.stderr, "b": line.intercept_stderr})


def test_an_input_fixes_a_free_variable():
    model = eqsolve.loads(f"$Minimize S (a, b)\n{DATA}S = Sum((y[i] - a - b*x[i])^2, i = 1, 8)")
    assert model.solve({"b": 0})["a"] == pytest.approx(Y.mean())
    assert model.solve({"a": 0, "b": 0})["S"] == pytest.approx(Y @ Y)


def test_ending_on_a_bound_is_said():
    solution = solve(f"$Minimize S (a, b)\n{DATA}S = Sum((y[i] - a - b*x[i])^2, i = 1, 8)\n$VarInfo b lower=0")
    assert (solution["a"], solution["b"]) == (pytest.approx(Y.mean()), 0)
    assert "b ends on its lower bound" in said(solution)
    assert solution.standard_errors == {"a": pytest.approx(stats.sem(Y)), "b": None}


def test_the_bound_of_a_computed_variable_is_a_constraint():
    solution = solve("$Maximize area (w, h)\narea = w*h\nfence = 2*w + h\n$VarInfo fence upper=100")
    assert (solution["w"], solution["h"]) == pytest.approx((25, 50), rel=1e-6)
    assert "fence ends on its upper bound" in said(solution)


def test_parameters_that_cannot_be_told_apart_are_named():
    solution = solve(f"$Minimize S (a, b, c)\n{DATA}S = Sum((y[i] - c - a*b*x[i])^2, i = 1, 8)")
    line = stats.linregress(X, Y)
    assert solution["a"] * solution["b"] == pytest.approx(line.slope)
    assert "a and b cannot be told apart" in said(solution)
    assert solution.standard_errors == {"a": None, "b": None, "c": pytest.approx(line.intercept_stderr)}


@pytest.mark.parametrize(
    "equation",
    ["f = exp(-x)", "f = 1 + exp(-x)", "f = 3*x", "f = 1/(1 + x^2)", "f = -x^2", "f = max(0, x)", "f = ln(x)"],
)
def test_a_plateau_or_an_endless_slope_is_no_minimum(equation):
    (error,) = errors_of(f"$Minimize f (x)\n{equation}", eqsolve.SolveError)
    assert error.line == 1
    assert "found no minimum of f" in error.message


def test_a_free_variable_that_does_not_matter_is_an_error():
    (error,) = errors_of("$Minimize f (x, y)\nf = x^2\nz = y")
    assert "f does not depend on y" in error.message
