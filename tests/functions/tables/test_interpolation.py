import itertools

import numpy as np
import pytest
from numpy.polynomial import Polynomial
from scipy.interpolate import RegularGridInterpolator
from support.table_calls import bind, call, environment

from eqsolve.base.diagnostics import DomainError, ModelError

X = np.array([0, 1, 2.5, 3, 5, 8])


@pytest.mark.parametrize(("suffix", "degree"), [("1", 1), ("2", 2), ("3", 3), ("", 3)])
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("x", [-1, 0, 0.4, 2.7, 8, 9])
def test_a_polynomial_of_its_degree_is_reproduced(suffix, degree, order, x):
    exact = Polynomial([1, 2, 0.5, 0.25][: degree + 1])
    shared = environment({"x": X[::order], "y": exact(X)[::order]})
    for derivative, name in enumerate(["Interpolate", "Differentiate"]):
        arguments = (shared, name + suffix, "t", "y", "x", ("X", x))
        assert call(*arguments) == pytest.approx(exact.deriv(derivative)(x))
        assert call(*arguments, part="gradient") == pytest.approx([0, 0, 0, exact.deriv(derivative + 1)(x)])
        assert bool(list(call(*arguments, part="review"))) == (not 0 <= x <= 8)


def test_the_cubic_uses_two_rows_on_each_side():
    shared = environment({"x": X, "y": np.exp(X)})
    expected = Polynomial.fit(X[1:5], np.exp(X[1:5]), 3)(2.7)
    assert call(shared, "Interpolate", "t", "x", "y", ("x", 2.7)) == pytest.approx(expected)


def test_either_column_may_be_given():
    shared = environment({"Temp C": X, "h": X**2 + X}, {"Temp C": "C", "h": "kJ/kg"})
    assert call(shared, "Interpolate1", "t", "Temp C", "h", ("h", 1)) == 0.5
    assert call(shared, "Interpolate1", "Temp C", "h", ("Temp_C", 0.5)) == 1
    assert call(shared, "Interpolate1", "t", 1, 2, ("Column1", 0.5)) == 1
    slope, arguments = bind(shared, "Differentiate", "t", "Temp C", "h", ("Temp_C", 2))
    assert (slope.value(*arguments), slope.gradient(*arguments)[3]) == pytest.approx((1 / 5, -2 / 25))
    assert (slope.argument_units[3], slope.result_units) == ("C", "(C)/(kJ/kg)")
    role = slope.roles([*arguments[:3], None])[3]
    assert (role.lower, role.upper) == (0, 8)


def test_a_string_variable_may_name_the_given_column():
    implementation, arguments = bind(environment({"x": X, "y": 2 * X}), "Interpolate", "t", "x", "y", ("c$", 4))
    assert implementation.captures == ("c$",)
    assert implementation.value(*arguments, "y") == pytest.approx(2)


def test_short_columns_and_steps():
    shared = environment({"T": [0, 1, 1, 2, 3], "h": [0, 2, 10, 11, None]})
    assert [call(shared, "Interpolate", "t", "T", "h", ("T", T)) for T in (0.5, 1.5, 3)] == [1, 10.5, 12]


def test_a_column_that_turns_back_needs_a_range_of_rows():
    shared = environment({"x": [1, 2, 3, 4], "y": [0, 2, 1, 0]})
    with pytest.raises(ModelError, match="turns back after row 2"):
        call(shared, "Interpolate1", "t", "x", "y", ("y", 0.5))
    assert call(shared, "Interpolate1", "t", "x", "y", ("y", 0.5), 2, 0) == 3.5


def test_only_the_cells_in_use_must_be_numbers():
    shared = environment({"x": [4, 3, 2, 1], "y": [8, "n/a", 4, 2]})
    assert [call(shared, "Interpolate1", "t", "x", "y", ("x", x)) for x in (1.5, 2)] == [3, 4]
    with pytest.raises(DomainError, match="row 2, column 'y'"):
        call(shared, "Interpolate1", "t", "x", "y", ("x", 2.5))


@pytest.mark.parametrize(
    ("given", "message"), [(1, "which column"), (("z", 1), "z= must name one of the columns x and y")]
)
def test_the_given_column_must_be_named(given, message):
    with pytest.raises(ModelError, match=message):
        bind(environment({"x": X, "y": X}), "Interpolate", "t", "x", "y", given)


@pytest.mark.parametrize("corner", ["", "0", "y\\x", "a,b,c,d\n"])
def test_matrix(corner):
    shared = environment(files={"m.csv": f"{corner},10,20,40\n3,1,2,5\n1,4,8,9\n"})
    reference = RegularGridInterpolator(([3, 1], [10, 20, 40]), [[1, 2, 5], [4, 8, 9]])
    for x, y in ((10, 3), (25, 1.5), (40, 1)):
        assert call(shared, "Interpolate2DM", "m", x, y) == pytest.approx(reference((y, x)))
    assert call(shared, "Interpolate2DM", "m", 15, 2, part="gradient") == pytest.approx((0, 0.25, -2.25))
    assert call(shared, "Interpolate2DM", "m", 5, 2) == 2.5
    assert "nearest end" in next(call(shared, "Interpolate2DM", "m", 5, 2, part="review"))


@pytest.mark.parametrize(
    "points",
    [
        np.random.default_rng(1).random((60, 2)) * (1, 1e5),
        np.array(list(itertools.product(np.linspace(0, 1, 40), [0, 1e3, 2e3, 1e5]))),
    ],
    ids=["scattered", "uneven grid"],
)
def test_a_quadratic_surface_is_reproduced(points):
    def exact(x, y):
        return 1 + x * x + x * y / 1e5 - (y / 1e5) ** 2

    shared = environment({"x": points[:, 0], "y": points[:, 1], "z": exact(*points.T)})
    for x, y, outside in ((0.5, 4e4, False), (*points[7], False), (1.2, 5e4, True)):
        arguments = (shared, "Interpolate2D", "t", "x", "y", "z", ("y", y), ("x", x))
        assert call(*arguments) == pytest.approx(exact(x, y))
        assert bool(list(call(*arguments, part="review"))) == outside


def test_a_surface_is_continuous_and_close_to_the_function():
    x, y = np.array(list(itertools.product(np.linspace(0, 2, 11), repeat=2))).T
    shared = environment({"x": x, "y": y, "z": np.sin(x) * np.exp(y / 2)})
    surface, _ = bind(shared, "Interpolate2D", "t", "x", "y", "z", ("x", 0), ("y", 0))
    path = np.linspace(0.3, 1.5, 400)
    errors = [surface.value("t", "x", "y", "z", at, 0.93) for at in path] - np.sin(path) * np.exp(0.93 / 2)
    # A quadratic's error is about the third derivative (1.6) times the step cubed (0.008), over 6.
    assert abs(errors).max() < 2e-3
    assert abs(np.diff(errors)).max() < 1e-4
