"""The data, and finding compounds in it."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from support.mixture_oracle import LIQUIDS, quiet_mixture

from eqsolve.base.diagnostics import ModelError
from eqsolve.cli.compounds import command
from eqsolve.mixtures.compounds import DATA, all_compounds, find

pytestmark = pytest.mark.filterwarnings("ignore::eqsolve.mixtures.MixtureWarning")


def test_the_extracts_are_what_the_script_makes():
    made = runpy.run_path(str(Path(__file__).parents[2] / "scripts" / "extract_chemsep.py"))["extracts"]()
    for name in ("compounds.json", "binaries.json", "LICENSE"):
        assert (DATA / name).read_text(encoding="utf-8") == made[name]


@pytest.mark.parametrize("name", ["n-Hexane", "hexane", "110-54-3", 11, " 11 ", np.int64(11)])
def test_ways_to_name_a_compound(name):
    assert find(name).name == "n-hexane"


def test_every_compound_is_found_by_each_of_its_keys():
    assert len(all_compounds()) == 431
    assert all(find(key) == each for each in all_compounds() for key in (each.name, each.cas, each.id))


@pytest.mark.parametrize(
    ("name", "message"),
    [("tolune", "did you mean toluene"), ("CH4", "did you mean methane"), (99999, "no compound has the ChemSep ID")],
)
def test_an_unknown_compound(name, message):
    with pytest.raises(ModelError, match=message):
        find(name)


def evaluate_all(names, liquid):
    """Each compound pure, at 0.7 of its critical temperature: the values, and the errors of those that have none."""
    mixture, values, errors = quiet_mixture(names, liquid), [], []
    T = np.array([0.7 * find(name).constant("CriticalTemperature") for name in names])
    pure = np.eye(len(names))
    for phase in ("liquid", "vapor") if liquid in ("ideal", "PR", "SRK") else ("liquid",):
        calls = [getattr(mixture, f"{phase}_{quantity}") for quantity in ("enthalpy", "entropy", "density")]
        for call in [*calls, lambda T, P, z: mixture.keq(T, P, z, z)]:
            try:
                values.append(call(T, 1, pure))
            except ModelError as error:
                errors.append(str(error))
    return values, errors


@pytest.mark.parametrize("liquid", LIQUIDS)
def test_every_compound_evaluates_or_says_what_it_lacks(liquid):
    cubic = liquid in ("PR", "SRK")
    complete = [each.name for each in all_compounds() if cubic or not each.lacks]
    for start in range(0, len(complete), 44):
        values, errors = evaluate_all(complete[start : start + 44], liquid)
        assert not errors
        assert all(np.isfinite(each).all() for each in values)
        assert (values[2] > 0).all()
    for compound in (each for each in all_compounds() if each.name not in complete):
        _, errors = evaluate_all([compound.name], liquid)
        assert all(any(f"no {lack} for {compound.name}" in error for lack in compound.lacks) for error in errors)
        assert errors or not any("COSTALD" in lack for lack in compound.lacks)


@pytest.mark.parametrize(
    ("name", "boiling"),  # ChemSep's normal boiling points, which the correlations were not forced through
    [("water", 373.15), ("diethyl carbonate", 399.95), ("2-methoxy-2-methyl-heptane", 446.73)],
)
def test_each_vapour_pressure_equation_boils_at_one_atmosphere(name, boiling):
    mixture = quiet_mixture(["water", "diethyl carbonate", "2-methoxy-2-methyl-heptane"])
    assert mixture.bubble_temperature(1.01325, np.equal(mixture.names, name)) == pytest.approx(boiling, abs=2)


def test_each_heat_capacity_equation():
    mixture = quiet_mixture(["helium-4", "air", "nitrogen"])
    cp = mixture.vapor_enthalpy(300.5, 1, np.eye(3)) - mixture.vapor_enthalpy(299.5, 1, np.eye(3))
    assert cp == pytest.approx([2.5 * 8.314462618, 29.1, 29.125], rel=5e-3)  # kinetic theory; air tables; JANAF


def test_the_compounds_command():
    lines = CliRunner().invoke(command, ["benzene"]).output.splitlines()
    assert lines[1].split() == ["501", "benzene", "71-43-2", "78.112", "562.05", "48.95"]
    assert "ethylbenzene" in CliRunner().invoke(command, ["benz"]).output
    assert "COSTALD volume" in CliRunner().invoke(command, ["glycerol"]).output
    assert len(CliRunner().invoke(command, []).output.splitlines()) == 432
    assert "did you mean benzene" in str(CliRunner().invoke(command, ["benzine"]).exception)
