"""The built-in functions and their directives, bound as the solver binds them."""

from pathlib import Path

import numpy as np
import pytest
from support.mixture_oracle import Oracle

from eqsolve.base.diagnostics import DomainError, ModelError, Source, Span
from eqsolve.files.access import Files
from eqsolve.functions.declaration import Argument, CallSite, Directive, Environment
from eqsolve.functions.mixtures.builtins import BUILTINS
from eqsolve.functions.mixtures.directives import declared_mixtures
from eqsolve.units.system import UnitSystem

WINE = "Mixture m = ethanol, water liquid=NRTL\nBinary m ethanol water a12=-57.9601 a21=1241.7396 alpha=0.2937"
GAS = "Mixture m = methane, n-butane liquid=PR\nBinary m methane n-butane kij=0.02"
ENERGIES = "a12=p1 a21=p2 b12=p3 b21=p4"
VARIABLES = {
    "ideal": ("", []),
    "NRTL": (f"{ENERGIES} alpha=p5", [150.0, 400.0, 0.3, -0.2, 0.35]),
    "Wilson vapor=SRK": (f"{ENERGIES} kij=p5", [150.0, 400.0, 0.3, -0.2, 0.05]),
    "UNIQUAC": (ENERGIES, [150.0, 100.0, 0.3, -0.2]),
    "PR": ("kij=p1", [-0.05]),
    "SRK": ("kij=p1", [-0.05]),
}
X, Y = [0.2, 0.35, 0.5], [0.5, 0.3, 0.25]  # as in an iteration, they do not sum to 1


def declare(lines, decimal_comma=False):
    source, directives, start = Source("model.eqs", lines), [], 0
    for line in lines.split("\n"):
        name, text = line.split(" ", 1)
        directives.append(Directive(name.lower(), text, Span(source, start, start + len(line)), decimal_comma))
        start += len(line) + 1
    environment = Environment(Files(Path()), directives)
    environment.shared(declared_mixtures)
    return environment


def bind(environment, name, *written, units="K bar kJ molar", outputs=()):
    """The implementation and its arguments. A list is a range such as x[1..n]."""
    arguments, values = [Argument(None, True, "m", 0)], ["m"]
    for position, each in enumerate(written, 1):
        for value in each if isinstance(each, list) else [each]:
            arguments.append(Argument(position=position))
            values.append(value if value is None else float(value))
    (builtin,) = (each for each in BUILTINS if each.name == name)
    site = CallSite(name, tuple(arguments), UnitSystem().changed(units), environment, outputs=outputs)
    return builtin.bind(site), values


def value(environment, name, *written, **options):
    implementation, arguments = bind(environment, name, *written, **options)
    return implementation.value(*arguments)


def with_variables(model):
    text, parameters = VARIABLES[model]
    binary = f"\nBinary m water ethanol {text}" if text else ""
    return declare(f"Mixture m = methanol, ethanol, water liquid={model}{binary}"), parameters


def assert_gradient(implementation, arguments, skipped=None):
    gradient = implementation.gradient(*arguments)
    assert len(gradient) == len(arguments)
    for k, argument in enumerate(arguments):
        if k in (0, skipped):
            assert gradient[k] == 0
            continue
        step = 1e-6 * max(abs(argument), 1)
        above, below = (implementation.value(*arguments[:k], argument + d, *arguments[k + 1 :]) for d in (step, -step))
        rounding = 2e-13 * max(abs(above), 1) / step
        assert gradient[k] == pytest.approx((above - below) / (2 * step), rel=2e-6, abs=rounding), k


@pytest.mark.parametrize("model", VARIABLES)
def test_gradients_of_properties_match_finite_differences(model):
    environment, parameters = with_variables(model)
    calls = [
        (phase + quantity, [X]) for phase in ("Liquid", "Vapor") for quantity in ("Enthalpy", "Entropy", "Density")
    ]
    for name, rest in [*calls, ("Keq", [X, Y, 2]), ("Keq", [X, Y, 3])]:
        implementation, arguments = bind(environment, name, 80, 120, *rest, units="C kPa kJ mass")
        assert len(implementation.captures) == len(parameters)
        assert_gradient(implementation, [*arguments, *parameters], skipped=9 if name == "Keq" else None)


@pytest.mark.parametrize("model", ["NRTL", "PR"])
def test_gradients_of_equilibria_match_finite_differences(model):
    environment, parameters = with_variables(model)
    options, outputs = {"units": "C kPa kJ mass"}, (0, 1, 1, 1, 2, 2, 2, 3)
    ends = []
    for name, given in [
        ("BubbleTemperature", 120),
        ("DewTemperature", 120),
        ("BubblePressure", 80),
        ("DewPressure", 80),
    ]:
        implementation, arguments = bind(environment, name, given, X, **options)
        assert_gradient(implementation, [*arguments, *parameters])
        ends.append(implementation.value(*arguments, *parameters))
    for T in (ends[0] - 10, (ends[0] + ends[1]) / 2, ends[1] + 10):
        results, arguments = bind(environment, "FlashTP", T, 120, X, outputs=outputs, **options)
        for result in results:
            assert_gradient(result, [*arguments, *parameters])
        h = results[-1].value(*arguments, *parameters)
        results, arguments = bind(environment, "FlashPH", 120, h, X, outputs=(0, 1, 2, 2, 2, 3, 3, 3), **options)
        assert results[0].value(*arguments, *parameters) == pytest.approx(T, rel=1e-9)
        for result in results:
            assert_gradient(result, [*arguments, *parameters])


def test_gradients_of_a_large_mixture_and_beyond_the_ranges():
    names = ", ".join(f"n-{stem}ane" for stem in ["but", "pent", "hex", "hept", "oct", "non", "dec", "undec", "dodec"])
    environment = declare(f"Mixture m = {names}, water, methane liquid=UNIQUAC vapor=PR\nBinary m water hexane a12=900")
    x = np.linspace(0.02, 0.16, 11).tolist()
    for T in (240, 450, 1700):
        assert_gradient(*bind(environment, "Keq", T, 0.01, x, x[::-1], 10), skipped=25)
        assert_gradient(*bind(environment, "LiquidEntropy", T, 1, x))


@pytest.mark.parametrize("model", VARIABLES)
def test_zero_and_negative_fractions_stay_smooth(model):
    environment, parameters = with_variables(model)
    for name, rest in [("Keq", [Y, 1]), ("LiquidEnthalpy", []), ("LiquidEntropy", [])]:
        for share in (0, -1e-9, -0.2):
            implementation, arguments = bind(environment, name, 350, 1, [share, 0.5, 0.6], *rest)
            assert np.isfinite(implementation.gradient(*arguments, *parameters)).all()
        assert_gradient(implementation, [*arguments, *parameters], skipped=9 if rest else None)


def test_arrays_give_what_numbers_give_and_nan_for_no_value():
    keq, _ = bind(declare(GAS), "Keq", 0, 0, [0, 0], [0, 0], 1)
    rows = [(280, 30, 0.15, 0.85, 0.9, 0.1, 1), (300, 20, 0.1, 0.9, 0.8, 0.2, 2), (600, 20, 0.5, 0.5, 0.5, 0.5, 1)]
    columns = np.array([*rows, (-1, *rows[0][1:])], float).T
    assert keq.value("m", *columns) == pytest.approx(
        [*(keq.value("m", *r) for r in rows[:2]), np.nan, np.nan], nan_ok=True
    )
    gradient = np.array(np.broadcast_arrays(*keq.gradient("m", *columns)))
    assert gradient[:, 1] == pytest.approx(keq.gradient("m", *rows[1]))
    assert np.isnan(gradient[1, 2:]).all()
    both = [keq.value("m", *rows[0][:-1], i) for i in (1, 2)]
    assert keq.value("m", *rows[0][:-1], np.array([1.0, 2.0])) == pytest.approx(both)


def test_values_follow_the_unit_system():
    wine, x = declare(WINE), [0.1, 0.9]
    oracle = Oracle(["ethanol", "water"], "NRTL", "ideal", a=[[0, -57.9601], [1241.7396, 0]], alpha=0.2937)
    H, S, density = oracle.phase("liquid", 373.15, 1.01325, x)
    M = 0.1 * 46.06844 + 0.9 * 18.01528
    cases = [
        ("SI K bar kJ molar", 373.15, 1.01325, [H, S, density / 1e3], ["kJ/kmol", "kJ/kmol-K", "kmol/m^3"]),
        ("SI C Pa J mass", 100, 101325, [1e3 * H / M, 1e3 * S / M, density * M / 1e3], ["J/kg", "J/kg-K", "kg/m^3"]),
        ("Eng F psia mass", 212, 14.695949, [H / M / 2.326, S / M / 4.1868, density * M / 16018.463], None),
        ("Eng R atm molar", 671.67, 1, [H / 2.326, S / 4.1868, density / 16018.463], None),
    ]
    for units, T, P, expected, names in cases:
        bound = [bind(wine, f"Liquid{name}", T, P, x, units=units) for name in ("Enthalpy", "Entropy", "Density")]
        assert [each.value(*arguments) for each, arguments in bound] == pytest.approx(expected, rel=1e-6)
        assert names is None or [each.result_units for each, _ in bound] == names
        assert value(wine, "Keq", T, P, x, 1, units=units) == pytest.approx(oracle.keq(373.15, 1.01325, x, x)[0], 1e-6)


def test_the_trivial_solution_has_no_k_but_a_saturated_pure_compound_has():
    gas = declare(GAS)
    for y in ([0.5, 0.5], [0.5001, 0.4999], [1, 1]):
        with pytest.raises(DomainError, match="the same fluid"):
            value(gas, "Keq", 450, 60, [0.5, 0.5], y, 1)
    P = value(gas, "BubblePressure", 420, [0, 1])
    assert value(gas, "Keq", 420, P, [0, 1], [0, 1], 2) == pytest.approx(1, rel=1e-10)


@pytest.mark.parametrize(
    "known",
    [(None, 30, [0.2, 0.8], [None] * 2), (300, None, [None] * 2, [0.8, None]), (300, 30, [None] * 2, [None] * 2)],
)
def test_roles_start_near_two_phases(known):
    keq, arguments = bind(declare(GAS), "Keq", *known, 1)
    roles = keq.roles(arguments)
    assert [role and role.kind for role in roles] == [None, "temperature", "pressure", *["fraction"] * 4, None]
    assert all(role.lower <= role.typical <= role.upper for role in roles if role)
    start = [role.typical if given is None else given for role, given in zip(roles, arguments, strict=True)]
    assert start[5] > start[3] + 0.3
    assert keq.value(*start) * start[3] == pytest.approx(start[5], rel=0.35)


def test_roles_of_a_flash_lie_between_bubble_and_dew():
    for name, written, outputs in [("FlashTP", (None, 30), (0,)), ("FlashPH", (30, None), (0, 1))]:
        results, arguments = bind(declare(GAS), name, *written, [0.5, 0.5], outputs=outputs)
        roles = results[-1].roles(arguments)
        start = [role.typical if given is None else given for role, given in zip(roles, arguments, strict=True)]
        assert 0.1 < results[-1].value(*start) < 0.9


def test_review_speaks_only_of_what_the_call_used():
    environment = declare("Mixture m = methane, benzene")

    def review(name, *written):
        implementation, arguments = bind(environment, name, 300, 1, *written)
        return list(implementation.review(*arguments))

    assert review("Keq", 2) == review("LiquidEnthalpy", [0, 1]) == review("VaporEnthalpy", [0.5, 0.5]) == []
    assert "critical point of methane" in review("Keq", 1)[0]
    assert review("VaporDensity", [0.5, 0.6]) == [
        "the vapour mole fractions sum to 1.1, not 1; they were scaled to sum to 1"
    ]


def test_names_in_directives():
    text = (
        "Mixture m = 1,3-butadiene,carbon dioxide; 'n,n-dimethylformamide', 501,502, 7732-18-5 Liquid = pr, vapour=SRK"
    )
    environment = declare(f"{text}\nBinary M carbon dioxide 1,3-butadiene kij=Sum(k[i], i=1, 2) / 2")
    mixture = environment.shared(declared_mixtures)["m"]
    names = [compound.name for compound in mixture.evaluator.models.compounds]
    assert names == ["1,3-butadiene", "carbon dioxide", "n,n-dimethylformamide", "benzene", "toluene", "water"]
    assert mixture.captures == ("Sum(k[i], i=1, 2) / 2",)


def test_decimal_commas_and_a_reversed_pair():
    text = "Mixture m = ethanol; water liquid=NRTL\nBinary m water ethanol a21=-57,9601; a12=1241,7396 alpha=0,2937"
    assert value(declare(text, True), "BubbleTemperature", 1.01325, [0.1, 0.9]) == pytest.approx(359.84411, abs=1e-5)


def test_warnings_about_pairs_come_once_at_their_line():
    environment = declare("Mixture m = water, decane liquid=NRTL\nBinary m water decane kij=0.1")
    value(environment, "Keq", 350, 1, [0.5, 0.5], 1)
    unused, missing = environment.warnings
    assert (unused.line, missing.line) == (2, 1)
    assert "do not use kij" in unused.message and "water/n-decane" in missing.message


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("Mixture ethanol, water", "needs a name"),
        ("Mixture m = water", "already declared on line 1"),
        ("Mixture n = watter", "did you mean water"),
        ("Mixture n = liquid=PR", "at least one compound"),
        ("Mixture n = 'water", "never closed"),
        ("Mixture n = water solid=PR", "solid is not a setting"),
        ("Mixture n = water liquid=", "liquid= has no value"),
        ("Binary mm ethanol water a12=1", "no .Mixture line declares mm"),
        ("Binary m ethanol a12=1", "two of its compounds"),
        ("Binary m ethanol benzene a12=1", "benzene is not in the mixture"),
        ("Binary m ethanol 1102 a12=1", "two different compounds"),
        ("Binary m ethanol water c12=1", "c12 is not a binary parameter"),
        ("Binary m water ethanol a21=1", "given twice"),
        ("Binary m water ethanol b21=1e999", "too large"),
    ],
)
def test_a_wrong_directive_is_reported_at_its_line(line, message):
    with pytest.raises(ModelError, match=message) as caught:
        declare(f"{WINE}\n{line}")
    assert caught.value.errors[0].line == 3


@pytest.mark.parametrize(
    ("lines", "name", "written", "message"),
    [
        (WINE, "LiquidEnthalpy", ([0.2, 0.3, 0.5],), "needs 2 mole fractions for a phase, not 3"),
        (WINE, "LiquidEnthalpy", (1,), "its 4 arguments do not fit"),
        (WINE, "Keq", ([0.2, 0.3, 0.5],), "not 3"),
        (WINE, "Keq", ([0.25] * 4, 1), "not 4"),
        (WINE, "Keq", (1,), "needs the mole fractions x"),
        (GAS, "Keq", ([0.5, 0.5], 1), "needs the mole fractions x and y"),
        (WINE, "Keq", ([0.5, 0.5], 3), "whole number from 1 to 2, not 3"),
        (WINE, "Keq", ([0.5, 0.5], 1.5), "not 1.5"),
        (WINE, "FlashTP", ([0.5, 0.5],), "0 outputs do not fit"),
        ("Mixture m = glycerol, water liquid=Wilson", "Keq", ([0.5, 0.5], 1), "no Wilson volume for glycerol"),
        ("Mixture other = water", "Keq", (1,), "no .Mixture line declares m"),
    ],
)
def test_a_wrong_call_is_explained(lines, name, written, message):
    with pytest.raises(ModelError, match=message):
        value(declare(lines), name, 350, 1, *written)
