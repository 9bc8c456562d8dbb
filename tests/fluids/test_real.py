"""Real fluids against CoolProp's high-level calls and published tables."""

import itertools

import pytest
from CoolProp.CoolProp import HAProps_Aux, PropsSI
from pytest import approx
from support.properties import SI, bind, call, environment, warnings

from eqsolve.base.diagnostics import DomainError, ModelError
from eqsolve.fluids.dome import saturation_dome
from eqsolve.fluids.names import all_names, find
from eqsolve.fluids.substances import state_of
from eqsolve.functions.properties.reference import read_directives
from eqsolve.units.system import UnitSystem

# These fluids have CoolProp's reference state.
STATES = [
    ("Water", "Water", "T", 320, "P", 5e6),
    ("Water", "Water", "T", 700, "P", 5e6),
    ("Water", "Water", "T", 650, "P", 22.5e6),
    ("Steam", "Water", "T", 400, "Q", 0.4),
    ("Nitrogen", "Nitrogen", "T", 300, "P", 1e5),
    ("n-Butane", "n-Butane", "T", 330, "Q", 0.5),
    ("R1234ze(E)", "R1234ze(E)", "T", 350, "P", 4e5),
    ("R123", "R123", "T", 300, "Q", 0.05),
]


@pytest.mark.parametrize(("fluid", "theirs", "one", "first", "two", "second"), STATES)
def test_every_pair_of_inputs_gives_the_same_state(fluid, theirs, one, first, two, second):
    state = {key: PropsSI(key.upper(), one, first, two, second, theirs) for key in "TPhsu"}
    state["v"] = 1 / PropsSI("D", one, first, two, second, theirs)
    if two == "Q":
        state["x"] = second
    compressed = state["v"] < 0.002 and two == "P"
    for pair in itertools.combinations(state, 2):
        if pair in (("h", "u"), two == "Q" and ("T", "P"), compressed and ("T", "h")):
            continue  # these do not fix the state
        found = call("RealThermoProps", fluid, units=SI, **{key: state[key] for key in pair})
        assert found[:6] == approx([state[key] for key in "TPvhsu"], rel=1e-6), pair


@pytest.mark.parametrize(
    ("name", "key"),
    [
        ("Density", "D"),
        ("Cp", "C"),
        ("Cv", "CVMASS"),
        ("Viscosity", "V"),
        ("Conductivity", "L"),
        ("Prandtl", "Prandtl"),
        ("SoundSpeed", "A"),
        ("VolExpCoef", "isobaric_expansion_coefficient"),
        ("IsothermalCompress", "isothermal_compressibility"),
        ("IsentropicExponent", "isentropic_expansion_coefficient"),
        ("CompressibilityFactor", "Z"),
        ("GibbsFreeEnergy", "G"),
        ("HelmholtzFreeEnergy", "HELMHOLTZMASS"),
    ],
)
def test_state_functions(name, key):
    for T in (350, 600):
        assert call(name, "Water", T=T, P=2e6, units=SI) == approx(PropsSI(key, "T", T, "P", 2e6, "Water"), rel=1e-8)


def test_enthalpy_and_internal_energy_as_inputs():
    h, u = (PropsSI(key, "T", 700, "P", 5e6, "Water") for key in "HU")
    T, P, *_ = call("RealThermoProps", "Water", h=h, u=u, units=SI)
    assert [PropsSI(key, "T", T, "P", P, "Water") for key in "HU"] == approx([h, u])


def test_steam_tables():
    # IAPWS-95 at 100 C, and IAPWS's surface tension.
    assert call("P_sat", "Steam_IAPWS", 100) == approx(101.418, abs=1e-3)
    assert call("T_sat", "water", P=101.325) == approx(99.974, abs=1e-3)
    assert call("Enthalpy_Vaporization", "Water", T=100) == approx(2256.4, abs=0.05)
    assert call("SurfaceTension", "Water", T=100) == approx(0.05891, rel=2e-3)
    assert call("Enthalpy", "Water", T=0, x=0) == approx(-0.0416, abs=1e-4)
    assert call("Fugacity", "Water", T=100, x=0) == approx(call("Fugacity", "Water", T=100, P=101.4181), rel=1e-6)
    constants = [call(name, "Water") for name in ("T_crit", "P_crit", "v_crit", "T_triple", "MolarMass")]
    assert constants == approx([373.946, 22064, 1 / 322, 0.01, 18.015268])
    assert call("Enthalpy_Fusion", "Water") == approx(333.5, abs=0.2)


def test_unit_systems():
    h = PropsSI("H", "T", (600 + 459.67) / 1.8, "P", 200 * 6894.757293168, "Water")
    assert call("Enthalpy", "Steam", T=600, P=200, units="Eng") == approx(h / 2326)
    assert call("Enthalpy", "Steam", T=1059.67, P=200, units="Eng R molar") == approx(h / 2326 * 18.015268)
    assert call("Volume", "Steam", T=600, P=200, units="Eng") == approx(3.0586, abs=1e-4)
    assert call("Density", "Water", T=25, P=1, units="bar molar") == approx(997.047 / 18.015268, rel=1e-5)
    assert call("Viscosity", "Water", T=68, P=1, units="Eng atm") == approx(1.0016e-3 * 2419.088, rel=1e-4)
    assert call("Conductivity", "Water", T=68, P=1, units="Eng atm") == approx(0.5980 / 1.730735, rel=1e-3)
    bound, _ = bind("Entropy", "Water", P=1, T=1, units="Eng molar")
    assert (bound.argument_units, bound.result_units) == ((None, "psia", "F"), "Btu/lbmol-R")


def test_quality_and_phase():
    states = [{"T": 20, "P": 100}, {"T": 200, "P": 100}, {"T": 400, "P": 3e4}, {"T": 300, "P": 3e4}]
    assert [call("Quality", "Water", **state) for state in states] == [-100, 100, 100, -100]
    assert [call("Phase$", "Water", **state) for state in states] == [
        "liquid",
        "superheated",
        "supercritical",
        "liquid",
    ]
    for x in (0, 1):
        assert call("Quality", "R134a", P=500, h=call("Enthalpy", "R134a", P=500, x=x)) == approx(x, abs=1e-12)


@pytest.mark.parametrize("offset", [1e-3, 1e-5, 1e-8])
def test_a_hair_off_saturation(offset):
    T = call("T_sat", "CarbonDioxide", P=4000)
    for sign, x in ((-1, 0), (1, 1)):
        expected = PropsSI("D", "P", 4e6, "Q", x, "CO2")
        assert call("Density", "CarbonDioxide", T=T + sign * offset, P=4000) == approx(expected, rel=1e-4)


@pytest.mark.parametrize("blend", ["R404A", "R407C", "R410A", "R507A"])
def test_blends_in_the_dome(blend):
    for x in (0, 0.3, 1):
        T, density = (PropsSI(key, "P", 8e5, "Q", x, blend) for key in "TD")
        assert call("Pressure", blend, T=T, x=x, units=SI) == approx(8e5, rel=1e-8)
        assert call("Density", blend, P=8e5, x=x, units=SI) == approx(density, rel=1e-7)
        h = call("Enthalpy", blend, T=T, x=x, units=SI)
        assert call("Temperature", blend, P=8e5, h=h, units=SI) == approx(T)
        assert call("Pressure", blend, T=T, v=1 / density, units=SI) == approx(8e5, rel=1e-3)


def test_reference_states():
    # The first two pairs were computed by EES.
    assert call("RealThermoProps", "R134a", T=-8, P=200.739)[3:5] == approx([246.221, 0.9441], rel=1e-4)
    assert call("RealThermoProps", "R744", T=16.85, v=0.0011985051)[3:5] == approx([-265.90955, -1.6068643], rel=1e-4)
    assert call("RealThermoProps", "R717", T=0, x=0)[3:5] == approx([200, 1])
    assert call("RealThermoProps", "R134a", T=0, x=0, references=["r134A iir"])[3:5] == approx([200, 1])
    assert call("Enthalpy", "R290", P=101.325, x=0, references=["Propane NBP"]) == approx(0, abs=1e-9)
    assert call("Enthalpy", "Water", T=25, P=100, references=["Steam RXN"], units="molar") == approx(-285830, rel=1e-4)
    assert call("Enthalpy", "Nitrogen", T=0, P=1, references=["Nitrogen IIR"]) == call("Enthalpy", "Nitrogen", T=0, P=1)
    assert call("GibbsFreeEnergy", "R22", T=0, x=0) == approx(200 - 273.15)


def test_reference_named_by_a_string_variable():
    bound, arguments = bind("Enthalpy", "R134a", T=0, x=0, references=["R$ IIR"])
    assert bound.captures == ("R$",)
    assert bound.value(*arguments, "R134a") == approx(200)
    assert bound.value(*arguments, "R22") == approx(51.86, abs=0.01)
    assert len(bound.gradient(*arguments, "R134a")) == 4


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("R134a", "takes a fluid and"),
        ("R134a XYZ", "use DFT"),
        ("R143b IIR", "did you mean"),
        ("N2 IIR", "real fluids"),
    ],
)
def test_bad_reference_lines(text, message):
    with pytest.raises(ModelError, match=message) as caught:
        read_directives(environment("R22 ASH", text))
    assert caught.value.errors[0].line == 2


def test_ice():
    for name, key in (("Enthalpy", "h_Ice"), ("Entropy", "s_Ice"), ("Density", "rho_Ice")):
        assert call(name, "Water", T=250, P=1e5, units=SI) == approx(HAProps_Aux(key, 250, 1e5, 0)[0], rel=1e-7)
    assert call("Temperature", "Water", P=100, h=call("Enthalpy", "Water", T=-10, P=100)) == approx(-10)
    assert call("Phase$", "Water", T=-10, P=100) == "solid"
    assert "ice" in warnings("Cp", "Water", T=-1, P=100)[0]
    # ASHRAE Fundamentals, chapter 1, table 3.
    assert call("P_sat", "Water", T=-20) == approx(0.10324, rel=2e-4)
    assert call("T_sat", "Water", P=0.10324) == approx(-20, abs=2e-3)
    vapour = PropsSI("H", "T|gas", 253.15, "D", 103.24 / (461.52 * 253.15), "Water")
    assert call("Enthalpy", "Water", T=-20, x=1) == approx(vapour / 1000)


@pytest.mark.parametrize(
    ("name", "fluid", "inputs", "message"),
    [
        ("Enthalpy", "R134a", {"T": -150, "P": 100}, r"R134a has no enthalpy at T = -150 C and P = 100 kPa.*-103.3 C"),
        ("Enthalpy", "R134a", {"T": 120, "x": 1}, "coexist only from.*101.06"),
        ("Enthalpy", "R134a", {"T": 20, "x": 1.2}, "between 0 and 1"),
        ("Enthalpy", "R134a", {"T": 20, "P": -1}, "positive"),
        ("Enthalpy", "R134a", {"T": float("nan"), "P": 1}, "finite"),
        ("Temperature", "R134a", {"h": 1e4, "P": 100}, "known as a fluid from"),
        ("Temperature", "R134a", {"h": 300, "s": 50}, "known as a fluid from"),
        ("Pressure", "Water", {"T": 20, "v": 1e-4}, "known as a fluid from"),
        ("Density", "R744", {"T": -50, "P": 2e5}, "solid"),
        ("Cp", "Water", {"T": 20, "x": 0.5}, "mixture of liquid and vapour"),
        ("Viscosity", "Water", {"T": -5, "P": 100}, "ice"),
        ("Temperature", "Water", {"h": -100, "P": 100}, "ice and liquid"),
    ],
)
def test_states_that_do_not_exist(name, fluid, inputs, message):
    with pytest.raises(DomainError, match=message):
        call(name, fluid, **inputs)


def test_warnings():
    assert warnings("Enthalpy", "R134a", T=20, P=100) == []
    assert "extrapolated" in warnings("Enthalpy", "R134a", T=250, P=100)[0]
    assert "give x=" in warnings("Enthalpy", "R134a", T=call("T_sat", "R134a", P=500), P=500)[0]
    assert "two states" in warnings("Temperature", "Water", h=2750, x=1)[0]
    assert "dew point" in warnings("T_sat", "R407C", P=500)[0]


def test_results_are_smooth_and_do_not_depend_on_earlier_calls():
    def temperatures():
        return [call("Temperature", "R245fa", P=2000, h=300 + i * 1e-6, units="K") for i in range(30)]

    found = temperatures()
    assert max(abs(a - 2 * b + c) for a, b, c in zip(found, found[1:], found[2:], strict=False)) < 1e-12 * found[0]
    state_of.cache_clear()
    call("Viscosity", "R245fa", T=150, P=100)
    assert temperatures() == found


def test_every_real_fluid_has_a_dome():
    for name in {find(name).key: name for name in all_names() if find(name).family == "real"}.values():
        dome = saturation_dome(name, UnitSystem(absolute=True), points=6)
        assert dome.T.max() == approx(call("T_crit", name, units="K"), rel=5e-3), name
        assert all(dome.h[:5] < dome.h[:6:-1]), name


def test_dome_is_in_the_units_and_reference_state():
    dome = saturation_dome("R134a", UnitSystem().changed("Eng"), "IIR")
    expected = call("RealThermoProps", "R134a", T=dome.T[20], x=0, units="Eng", references=["R134a IIR"])
    assert [dome.P[20], dome.v[20], dome.h[20], dome.s[20]] == approx(expected[1:5])


def test_r404a_has_the_iir_reference_state():
    assert call("Enthalpy", "R404A", T=0, x=0) == approx(200)
    assert call("Entropy", "R404A", T=0, x=0) == approx(1)


def test_a_typed_state_beside_the_boiling_point_gets_a_warning():
    # IAPWS-95: water boils at 99.974 C under 1 atm.
    assert "is vapour, but only just: it boils at 99.974" in warnings("Enthalpy", "Water", T=100, P=101.325)[0]
    assert "is liquid, but only just" in warnings("Enthalpy", "Water", T=99.95, P=101.325)[0]
    assert not warnings("Enthalpy", "Water", T=99, P=101.325)
    assert not warnings("Enthalpy", "Water", T=call("T_sat", "Water", P=100) + 0.01, P=100)
