"""The seven functions against thermo, and against the laws that tie them together."""

import pickle
import warnings
from itertools import product

import numpy as np
import pytest
from support.mixture_oracle import LIQUIDS, VAPORS, Oracle, R, quiet_mixture, random_parameters

from eqsolve.base.diagnostics import ModelError
from eqsolve.mixtures import Mixture, MixtureWarning
from eqsolve.mixtures.compounds import all_compounds

POOL = ["water", "ethanol", "acetone", "benzene", "toluene", "n-hexane", "chloroform", "methanol", "1-propanol"]
QUANTITIES = ("enthalpy", "entropy", "density")


def random_case(seed, liquid, vapor, count=None):
    random = np.random.default_rng(seed)
    count = count or int(random.integers(2, 5))
    names = random.choice(POOL, count, replace=False).tolist()
    parameters = random_parameters(random, count, liquid, vapor)
    state = (random.uniform(330, 400), random.uniform(0.3, 2), *random.dirichlet(np.ones(count), 2))
    return Mixture(names, liquid, vapor, **parameters), Oracle(names, liquid, vapor, **parameters), state


def assert_agrees(mixture, oracle, T, P, x, y):
    for phase, z in (("liquid", x), ("vapor", y)):
        ours = [getattr(mixture, f"{phase}_{quantity}")(T, P, z) for quantity in QUANTITIES]
        assert ours == pytest.approx(oracle.phase(phase, T, P, z), rel=1e-8)
    assert mixture.keq(T, P, x, y) == pytest.approx(oracle.keq(T, P, list(x), list(y)), rel=1e-8)


@pytest.mark.parametrize(("seed", "models"), list(enumerate(product(LIQUIDS, VAPORS))), ids=str)
def test_every_pair_of_models_agrees_with_thermo(seed, models):
    mixture, oracle, state = random_case(seed, *models)
    with warnings.catch_warnings(action="error"):
        assert_agrees(mixture, oracle, *state)


@pytest.mark.parametrize("liquid", ["NRTL", "PR"])
def test_twenty_compounds_agree_with_thermo(liquid):
    names = [each.name for each in all_compounds() if each.name.endswith(("hexane", "heptane"))][:20]
    random = np.random.default_rng(7)
    parameters = random_parameters(random, 20, liquid, "PR")
    x, y = random.dirichlet(np.ones(20), 2)
    assert_agrees(Mixture(names, liquid, "PR", **parameters), Oracle(names, liquid, "PR", **parameters), 380, 1, x, y)


@pytest.mark.filterwarnings("ignore::eqsolve.mixtures.MixtureWarning")
@pytest.mark.parametrize("model", ["PR", "SRK"])
def test_cubic_roots_from_vacuum_to_dense_fluid(model):
    names, z = ["methane", "n-decane"], [0.3, 0.7]
    mixture, oracle = Mixture(names, model, kij=0.04), Oracle(names, model, model, kij=[[0, 0.04], [0.04, 0]])
    for T, P in product([200, 400, 560, 700, 1400], [1e-9, 1e-3, 1, 20, 90, 3000]):
        for phase in ("liquid", "vapor"):
            density = getattr(mixture, f"{phase}_density")(T, P, z)
            assert density == pytest.approx(oracle.phase(phase, T, P, z)[2], rel=1e-9), (T, P, phase)


@pytest.mark.parametrize("liquid", LIQUIDS)
def test_gibbs_duhem(liquid):
    # With the vapour fixed, ln K changes with x as the liquid's ln(gamma) or ln(phi) does.
    mixture, _, (T, P, x, y) = random_case(3, liquid, "ideal", count=4)
    step = 1e-6 * np.array([1, -2, 0.5, 0.5])
    change = np.log(mixture.keq(T, P, x + step, y) / mixture.keq(T, P, x - step, y))
    assert x @ change == pytest.approx(0, abs=1e-13)
    assert liquid == "ideal" or np.abs(change).max() > 1e-8


@pytest.mark.parametrize("liquid", ["NRTL", "Wilson", "UNIQUAC"])
def test_excess_properties(liquid):
    mixture, oracle, (T, P, x, _) = random_case(5, liquid, "ideal")
    assert mixture.activity_coefficients(T, P, x) == pytest.approx(oracle.excess(T, x).gammas(), rel=1e-10)
    slope = np.log(mixture.activity_coefficients(T + 1e-3, P, x) / mixture.activity_coefficients(T - 1e-3, P, x)) / 2e-3
    assert mixture.excess_enthalpy(T, P, x) == pytest.approx(-R * T * T * x @ slope, rel=1e-7)


@pytest.mark.parametrize("liquid", ["NRTL", "Wilson", "UNIQUAC", "PR"])
def test_default_parameters_are_chemseps(liquid):
    from thermo.interaction_parameters import IPDB

    cas = ["7732-18-5", "67-56-1", "64-17-5"] if liquid != "PR" else ["124-38-9", "74-82-8", "106-97-8"]

    def table(key):
        return np.array(IPDB.get_ip_asymmetric_matrix(f"ChemSep {liquid}", cas, key))

    if liquid == "PR":
        given, T, P = {"kij": table("kij")}, 280, 30
    else:
        given, T, P = {"a": table("bij") * R / 4.184 * (1 if liquid == "NRTL" else -1)}, 350, 1
        given |= {"alpha": table("alphaij")} if liquid == "NRTL" else {}
    mixture, x, y = Mixture(cas, liquid), [0.2, 0.1, 0.7], [0.25, 0.68, 0.07]
    assert mixture.keq(T, P, x, y) == pytest.approx(Oracle(cas, liquid, mixture.vapor, **given).keq(T, P, x, y), 1e-7)


@pytest.mark.parametrize("liquid", LIQUIDS)
def test_a_zero_fraction_is_the_smaller_mixture(liquid):
    three, two = (quiet_mixture(names, liquid) for names in (POOL[:3], POOL[:2]))
    for name in ("liquid_enthalpy", "liquid_entropy", "liquid_density", "vapor_entropy"):
        assert getattr(three, name)(350, 1, [0.4, 0.6, 0]) == pytest.approx(getattr(two, name)(350, 1, [0.4, 0.6]))
    z, nearly = [0.4, 0.6, 0], [0.4, 0.6, 1e-12]
    assert three.keq(350, 1, z, z) == pytest.approx(three.keq(350, 1, nearly, nearly), rel=1e-9)


def test_arrays_broadcast():
    mixture, _, (_, P, x, y) = random_case(1, "UNIQUAC", "SRK", count=3)
    T = np.array([[340.0], [360.0]])
    K = mixture.keq(T, P, [x, y, x], y)
    assert K.shape == (2, 3, 3)
    assert K[1, 1] == pytest.approx(mixture.keq(360, P, y, y), rel=1e-12)
    many = mixture.liquid_enthalpy(np.linspace(340, 360, 20_001), P, x)
    assert many[[0, -1]] == pytest.approx([mixture.liquid_enthalpy(T, P, x) for T in (340, 360)], rel=1e-12)
    assert mixture.liquid_enthalpy([], P, x).shape == (0,)


def test_a_mixture_can_be_sent_to_another_process():
    mixture, _, state = random_case(2, "NRTL", "ideal")
    assert pickle.loads(pickle.dumps(mixture)).keq(*state).tolist() == mixture.keq(*state).tolist()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: m.liquid_enthalpy(350, 1, [0.5, 0.6]), "sum to 1.1, not 1; they were scaled"),
        (lambda m: m.liquid_enthalpy(350, 1, [1.1, -0.1]), "fraction of water is negative"),
        (lambda m: m.keq(260, 1), r"below the range of the vapour pressure correlation for water \(263.15 to"),
        (lambda m: m.keq(550, 1), r"above the critical point of ethanol \(513.92 K\); its vapour pressure was extrap"),
        (lambda m: m.liquid_enthalpy(550, 1, [0.5, 0.5]), "of ethanol .* heat of vaporization was taken as zero"),
        (lambda m: m.vapor_enthalpy([400, 1550], 1, [0.5, 0.5]), "heat capacity .* ethanol .* last value was used"),
    ],
)
def test_stretched_models_say_what_was_done(call, message):
    with pytest.warns(MixtureWarning, match=message):
        assert np.isfinite(call(Mixture(["ethanol", "water"]))).all()


@pytest.mark.filterwarnings("ignore::eqsolve.mixtures.MixtureWarning")
def test_extrapolations_are_as_the_warnings_say():
    water, oracle = Mixture(["water"]), Oracle(["water"], "ideal", "ideal")
    slope = np.log(oracle.saturation(647.29) / oracle.saturation(647.2899)) / (1 / 647.29 - 1 / 647.2899)
    assert water.keq(800, 1) == pytest.approx(oracle.saturation(647.29) * np.exp(slope * (1 / 800 - 1 / 647.29)), 1e-6)
    assert water.liquid_enthalpy(700, 1, [1]) == water.vapor_enthalpy(700, 1, [1])
    assert water.vapor_enthalpy(2000, 1, [2]) == pytest.approx(
        oracle.gas(1600)[0][0] + 400 * oracle.heat_capacities()[0](1600)
    )


@pytest.mark.parametrize("liquid", ["NRTL", "Wilson"])
def test_a_pair_without_parameters_is_ideal(liquid):
    with pytest.warns(MixtureWarning, match=f"no {liquid} parameters for water/n-decane, so the pair counts as ideal"):
        mixture = Mixture(["water", "decane"], liquid)
    assert mixture.activity_coefficients(350, 1, [0.3, 0.7]) == pytest.approx([1, 1], abs=1e-14)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Mixture(["etanol"]), "unknown compound 'etanol'; did you mean ethanol"),
        (lambda: Mixture("water"), "must be a list"),
        (lambda: Mixture([]), "at least one compound"),
        (lambda: Mixture(["water", 1921]), "water is in the mixture twice"),
        (lambda: Mixture(["water"], "NRLT"), "did you mean NRTL"),
        (lambda: Mixture(["water"], vapor="Wilson"), "choose ideal, PR or SRK"),
        (lambda: Mixture(POOL[:2], "NRTL", a=[1, 2]), "2 by 2 matrix"),
        (lambda: Mixture(POOL[:2], "NRTL", a=[[1, 2], [3, 4]]), "diagonal"),
        (lambda: Mixture(POOL[:2], "PR", kij=[[0, 0.1], [0.2, 0]]), "symmetric"),
        (lambda: Mixture(POOL[:2]).liquid_density(300, 1, [0.2, 0.3, 0.5]), "takes 2 mole fractions, not 3"),
        (lambda: Mixture(POOL[:2]).liquid_density(-5, 1, [0.5, 0.5]), "temperature in K must be positive"),
        (lambda: Mixture(POOL[:2]).liquid_density(300, np.nan, [0.5, 0.5]), "must be finite"),
        (lambda: Mixture(POOL[:2]).liquid_density(300, 1, [0, 0]), "positive sum"),
        (lambda: Mixture(POOL[:2]).liquid_density([300, 310], [1, 2, 3], [0.5, 0.5]), "do not match"),
        (lambda: Mixture(POOL[:2], "NRTL").keq(300, 1), "needs the liquid's mole fractions"),
        (lambda: Mixture(["glycerol"]).liquid_density(300, 1, [1]), "no COSTALD volume for glycerol"),
        (lambda: Mixture(["water"], "PR").excess_enthalpy(300, 1, [1]), "need an activity model"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ModelError, match=message):
        call()
