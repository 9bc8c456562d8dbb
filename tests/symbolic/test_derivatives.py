import pytest
from support.models import solve

from eqsolve.functions.elementary import ELEMENTARY

WRITTEN = [function for function in ELEMENTARY.values() if function.help]


@pytest.mark.parametrize("angles", ["deg", "rad"])
@pytest.mark.parametrize("function", WRITTEN, ids=lambda function: function.name)
def test_each_function_has_the_slope_of_its_values(function, angles):
    x = 1.37 if function.name == "arccosh" else 0.37
    arguments = ["x", "2*x^2", "3*x", "5*x", "7*x"][: function.arity]
    call = f"{function.name}({'2, x' if function.parameters == 'n, x' else ', '.join(arguments)})"
    text = f"$UnitSystem {angles}\n$Uncertainty x = 1\nx = {x}\ny = {call} + 1000*x"
    slope = (solve(text, {"x": x + 1e-5})["y"] - solve(text, {"x": x - 1e-5})["y"]) / 2e-5
    assert solve(text).uncertainties["y"] - 1000 == pytest.approx(slope - 1000, rel=1e-6, abs=1e-7)
