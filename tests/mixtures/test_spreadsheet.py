"""The Basic module, recalculated in a real sheet."""

import shutil

import pytest
from click.testing import CliRunner
from support.libreoffice import recalculate
from support.mixture_oracle import Oracle

from eqsolve.base.diagnostics import ModelError
from eqsolve.cli.spreadsheet import command

NAMES = ["methanol", "acetone", "water"]
X, Y = [0.2, 0.3, 0.5], [0.3, 0.55, 0.15]
ENERGIES = {"a": [[0, 100, 50], [200, 0, 600], [300, 400, 0]], "b": [[0, 0.2, 0], [0, 0, 0], [0, 0, 0]]}
KIJ = [[0, 0.01, -0.07], [0.01, 0, -0.2], [-0.07, -0.2, 0]]
BINARIES = [
    "methanol acetone a12=100 a21=200 b12=0.2 kij=0.01",
    "methanol water a12=50 a21=300 kij=-0.07",
    "acetone water a12=600 a21=400 kij=-0.2",
]
# The models, and the fractions that Keq takes.
CASES = [
    ("ideal", "ideal", []),
    ("NRTL", "ideal", X),
    ("Wilson", "SRK", X + Y),
    ("UNIQUAC", "ideal", X),
    ("PR", "PR", X + Y),
    ("SRK", "SRK", X + Y),
]
FUNCTIONS = [phase + quantity for phase in ("Liquid", "Vapor") for quantity in ("Enthalpy", "Entropy", "Density")]


def module(*arguments):
    result = CliRunner().invoke(command, arguments, catch_exceptions=False)
    return result.stdout


def formula(name, *numbers):
    """At the temperature in cell A1, and 1.2 bar."""
    return f"{name}([.A1];1.2;{';'.join(map(str, numbers))})"


@pytest.fixture(scope="module")
def recalculated(tmp_path_factory):
    """The cells of each sheet, below the first."""
    if not (office := shutil.which("soffice")):
        pytest.skip("LibreOffice (soffice) is not installed")
    sheets = {}
    for liquid, vapor, fractions in CASES:
        text = module(*NAMES, "--liquid", liquid, "--vapor", vapor, *(f"--binary={line}" for line in BINARIES))
        formulas = [formula(name, *(X if name.startswith("Liquid") else Y)) for name in FUNCTIONS]
        sheets[liquid] = (text, formulas + [formula("Keq", *fractions, i) for i in (1, 2, 3)])
    wrong = [formula("Keq", 0.5, 0.5, 0.9, 0.1, 3), formula("VaporDensity", 0, 0), "VaporDensity(-5;1;0.5;0.5)"]
    wrong += ["Keq(900;50;0.5;0.5;0.5;0.5;1)", 'VaporDensity("hot";1;0.5;0.5)']
    sheets["wrong"] = (module("methane", "ethane", "--liquid", "PR"), wrong)
    sheets["pure"] = (module("water"), [formula("LiquidEntropy", 1), formula("Keq", 1)])
    sheets["zero"] = (module("ethanol", "water", "--liquid", "NRTL"), ["LiquidEntropy([.A1];1.2;[.B1];1)"])

    sheets = {name: (text, ["345", *formulas]) for name, (text, formulas) in sheets.items()}
    cells = recalculate(office, tmp_path_factory.mktemp("sheets"), sheets)
    return {
        name: [cell if cell.startswith(("#", "Err")) else float(cell) for cell in cells[name][1:]] for name in cells
    }


@pytest.mark.parametrize(("liquid", "vapor"), [case[:2] for case in CASES])
def test_libreoffice_agrees_with_thermo(recalculated, liquid, vapor):
    oracle = Oracle(NAMES, liquid, vapor, **ENERGIES, kij=KIJ)
    expected = [*oracle.phase("liquid", 345, 1.2, X), *oracle.phase("vapor", 345, 1.2, Y), *oracle.keq(345, 1.2, X, Y)]
    assert recalculated[liquid] == pytest.approx(expected, rel=1e-8)


def test_one_compound_and_an_empty_cell(recalculated):
    water = Oracle(["water"], "ideal", "ideal")
    entropy = water.phase("liquid", 345, 1.2, [1])[1]
    assert recalculated["pure"] == pytest.approx([entropy, water.saturation(345)[0] / 1.2], rel=1e-8)
    assert recalculated["zero"] == pytest.approx([entropy], rel=1e-8)


def test_wrong_arguments_give_no_number(recalculated):
    assert recalculated["wrong"] == ["Error 2036"] * 5


def test_the_largest_module_keeps_to_vbas_limits():
    from eqsolve.mixtures.basic import MOST_COMPOUNDS
    from eqsolve.mixtures.compounds import all_compounds

    names = [str(each.id) for each in all_compounds() if not each.lacks][::7]
    text = module(*names[:MOST_COMPOUNDS], "--liquid", "Wilson", "--vapor", "PR")
    assert max(map(len, text.splitlines())) < 1023
    assert max(line.count(",") + 1 for line in text.splitlines() if line.startswith("Public Function")) <= 60
    with pytest.raises(ModelError, match="at most"):
        module(*names[: MOST_COMPOUNDS + 1])


def test_a_file_is_not_overwritten_unasked(tmp_path):
    path = tmp_path / "wine.bas"
    path.write_text("mine")
    with pytest.raises(ModelError, match="add --force"):
        module("ethanol", "water", "-o", str(path))
    with pytest.raises(ModelError, match="must be a number here"):
        module("ethanol", "water", "--liquid=NRTL", "--binary=ethanol water a12=p", "-o", str(path), "--force")
    assert path.read_text() == "mine"
    module("ethanol", "water", "--liquid", "NRTL", "-o", str(path), "--force")
    assert b"\r\nPublic Function Keq(T, P, x1, x2, component)\r\n" in path.read_bytes()


def test_a_function_without_data_is_left_out_with_a_warning():
    result = CliRunner().invoke(command, ["glycerol", "water"])
    assert "no COSTALD volume for glycerol" in result.stderr
    assert "Function LiquidDensity" not in result.stdout and "Function LiquidEnthalpy" in result.stdout
