import math

import pytest
from support.models import errors_of, solve


def test_through_an_implicit_block_with_shares():
    solution = solve("$Uncertainty V = 0.1\n$Uncertainty R = 2%\nV = 12; R = 50\nP = V*I\nP = I^2*R + 0*V\nother = 3")
    from_voltage, from_resistance = 2 * 12 / 50 * 0.1, 12**2 / 50**2 * 1.0
    total = math.hypot(from_voltage, from_resistance)
    assert solution.uncertainties["P"] == pytest.approx(total)
    assert solution.uncertainty_shares["P"]["V"] == pytest.approx(from_voltage**2 / total**2)
    assert "other" not in solution.uncertainties


def test_an_input_that_is_used_twice_is_not_counted_twice():
    assert solve("$Uncertainty x = 1\nx = 5; y = 2*x; z = y - x").uncertainties["z"] == pytest.approx(1)


def test_a_whole_array_and_an_input_from_outside():
    solution = solve("$Uncertainty x[] = 0.3\nx[i] = i for i = 1 to 9\nmean = Average(x[1..9])", {"x[2]": 7})
    assert solution.uncertainties["mean"] == pytest.approx(0.1)


def test_through_a_function_and_an_integral():
    text = "Function rate(k, y)\nrate := -k*y\nEnd\n$Uncertainty k = 0.01\nk = 2\ny = 1 + Integral(rate(k, y), t, 0, 1)"
    assert solve(text).uncertainties["y"] == pytest.approx(0.01 * math.exp(-2), rel=1e-4)


def test_the_optimum_moves_with_its_inputs():
    solution = solve("$Uncertainty a = 1%\n$Minimize f (x)\na = 9\nf = x + a/x\n$VarInfo x lower=0.1")
    assert solution.uncertainties["x"] == pytest.approx(0.015, rel=1e-5)
    assert solution.uncertainties["f"] == pytest.approx(0.03, rel=1e-5)


def test_a_result_cannot_be_given_an_uncertainty():
    (error,) = errors_of("$Uncertainty x = 1\n$Uncertainty y = 1\nx = 2; y = x^2")
    assert (error.line, error.message[:13]) == (2, "y is a result")
