"""Bubble points, dew points and flashes."""

import numpy as np
import pytest
from support.mixture_oracle import LIQUIDS, Oracle, quiet_mixture, random_parameters

from eqsolve.base.diagnostics import SolveError
from eqsolve.mixtures import Mixture, MixtureWarning

pytestmark = pytest.mark.filterwarnings("error::eqsolve.mixtures.MixtureWarning")

ATMOSPHERE = 1.01325
GAS = ["methane", "propane", "n-pentane"]


@pytest.fixture(scope="module")
def wine():
    return Mixture(["ethanol", "water"], "NRTL")


@pytest.fixture(scope="module")
def gas():
    return Mixture(GAS, "PR", kij=0)


def test_the_workbooks_bubble_point(wine):
    assert wine.bubble_temperature(ATMOSPHERE, [0.1, 0.9]) == pytest.approx(359.844110, abs=2e-6)


@pytest.mark.parametrize("liquid", LIQUIDS)
def test_solutions_are_equilibria_in_thermo(liquid):
    random, names, z = np.random.default_rng(4), ["acetone", "methanol", "benzene"], np.array([0.3, 0.2, 0.5])
    vapor = liquid if liquid in ("PR", "SRK") else "SRK" if liquid == "Wilson" else "ideal"
    parameters = {name: value / 2 for name, value in random_parameters(random, 3, liquid, vapor).items()}
    mixture, oracle = Mixture(names, liquid, vapor, **parameters), Oracle(names, liquid, vapor, **parameters)
    bubble, dew = mixture.bubble_temperature(2, z), mixture.dew_temperature(2, z)
    assert [mixture.bubble_pressure(bubble, z), mixture.dew_pressure(dew, z)] == pytest.approx([2, 2], rel=1e-10)

    T = np.array([bubble - 1e-3, bubble + 1e-6, (bubble + dew) / 2, dew - 1e-6, dew + 1e-3, dew + 80])
    flash = mixture.flash_tp(T, 2, z)
    assert flash.vapor_fraction[[0, 1, 3, 4, 5]] == pytest.approx([0, 0, 1, 1, 1], abs=1e-5)
    for k in (1, 2, 3):
        V, x, y = flash.vapor_fraction[k], flash.x[k], flash.y[k]
        assert y == pytest.approx(oracle.keq(T[k], 2, list(x), list(y)) * x, rel=1e-8)
        assert (1 - V) * x + V * y == pytest.approx(z, rel=1e-10)
        enthalpy = (1 - V) * oracle.phase("liquid", T[k], 2, x)[0] + V * oracle.phase("vapor", T[k], 2, y)[0]
        assert flash.H[k] == pytest.approx(enthalpy, rel=1e-8)
    assert flash.x[0] == pytest.approx(z) and flash.y[-1] == pytest.approx(z)
    back = mixture.flash_ph(2, flash.H, z)
    assert pytest.approx(T, rel=1e-10) == back.T
    assert back.vapor_fraction == pytest.approx(flash.vapor_fraction, abs=1e-7)


def test_flashes_agree_with_thermos_own(gas):
    flasher, random, counts = Oracle(GAS, "PR", "PR").flasher(), np.random.default_rng(0), []
    for _ in range(30):
        z, T, P = random.dirichlet([3, 2, 2]), random.uniform(250, 430), random.uniform(1, 130)
        ours, theirs = gas.flash_tp(T, P, z), flasher.flash(T=T, P=P * 1e5, zs=z.tolist())
        counts.append(theirs.phase_count)
        assert (0 < ours.vapor_fraction < 1) == (theirs.phase_count == 2)
        if theirs.phase_count == 2:  # thermo stops iterating at about 1e-6
            assert ours.y == pytest.approx(max(phase.zs for phase in theirs.phases), abs=2e-5)
    assert 8 < counts.count(2) < 22


def test_bubble_points_up_to_the_critical_point_and_none_beyond(gas):
    oracle, z = Oracle(GAS, "PR", "PR"), [0.5, 0.3, 0.2]
    for T in (300, 340, 355):
        P = gas.bubble_pressure(T, z)
        y = gas.flash_tp(T, P * (1 - 1e-7), z).y
        assert y[0] > z[0] + 1e-2
        assert y == pytest.approx(oracle.keq(T, P, z, list(y)) * z, rel=1e-5)
    with pytest.raises(SolveError, match="no bubble point was found at 420 K"):
        gas.bubble_pressure(420, z)
    with pytest.raises(SolveError, match="no dew point was found at 300 bar"):
        gas.dew_temperature(300, z)


@pytest.mark.parametrize(("names", "z"), [(["propane"], [1]), (GAS, [0, 1, 0])])
def test_a_pure_compound_boils_at_one_temperature(names, z):
    from thermo import PR

    mixture, oracle = Mixture(names, "PR", kij=0), Oracle(["propane"], "PR", "PR")
    eos = PR(oracle.Tc[0], oracle.Pc[0], oracle.omega[0], T=300, P=1e5)
    for T in (250, 369):  # its critical point is 369.83 K
        P = eos.Psat(T, polish=True) / 1e5
        assert [mixture.bubble_pressure(T, z), mixture.dew_pressure(T, z)] == pytest.approx([P, P], rel=1e-9)
        H = 0.75 * oracle.phase("liquid", T, P, [1])[0] + 0.25 * oracle.phase("vapor", T, P, [1])[0]
        flash = mixture.flash_ph(P, H, z)
        assert (flash.T, flash.vapor_fraction) == pytest.approx((T, 0.25), rel=1e-6)


def test_an_azeotrope_of_a_cubic_is_not_mistaken_for_the_trivial_solution():
    from scipy.optimize import fsolve

    names, kij = ["carbon dioxide", "ethane"], [[0, 0.13], [0.13, 0]]
    oracle, mixture = Oracle(names, "PR", "PR", kij=kij), Mixture(names, "PR", kij=kij)
    P, share = fsolve(lambda u: oracle.keq(250, u[0], [u[1], 1 - u[1]], [u[1], 1 - u[1]]) - 1, [21, 0.66], xtol=1e-12)
    z = [share, 1 - share]
    assert mixture.bubble_pressure(250, z) == pytest.approx(P, rel=1e-9)
    H = (oracle.phase("liquid", 250, P, z)[0] + oracle.phase("vapor", 250, P, z)[0]) / 2
    assert mixture.flash_ph(P, H, z).vapor_fraction == pytest.approx(0.5, rel=1e-6)


def test_the_trivial_k_comes_with_a_warning(gas):
    with pytest.warns(MixtureWarning, match="K is the trivial 1"):
        assert gas.keq(600, 50, [0.5, 0.3, 0.2], [0.5, 0.3, 0.2]) == pytest.approx([1, 1, 1])


def test_a_liquid_that_would_split_is_reported():
    mixture = Mixture(["1-butanol", "water"], "NRTL")
    mixture.bubble_temperature(ATMOSPHERE, [0.8, 0.2])
    with pytest.warns(MixtureWarning, match="two liquids"):
        mixture.bubble_temperature(ATMOSPHERE, [0.15, 0.85])


def test_the_dew_point_is_that_of_the_first_liquid_to_form():
    # Nearly immiscible: water condenses where its partial pressure is its vapour pressure, long before the hexane.
    dew = quiet_mixture(["water", "n-hexane"], "PR", kij=0.5).dew_temperature(1, [0.4, 0.6])
    assert dew == pytest.approx(Mixture(["water"], "PR").dew_temperature(0.4, [1]), abs=0.3)


def test_an_enthalpy_out_of_reach(wine):
    with pytest.raises(SolveError, match="no temperature gives this enthalpy"):
        wine.flash_ph(1, 1e9, [0.5, 0.5])
