"""Each fault draws one warning, on its own line, with the remedy."""

import pytest
from support import ees_writer
from support.models import cli, solve
from support.unit_checks import checked

FAULTS = {
    "scales": (
        "P_1 = 100 [kPa] | dP = 500 [Pa] | P_2 = P_1 + dP | P_3 = P_2 + dP",
        3, "dP is in Pa, but P_1 is labelled [kPa]; multiply it by Convert(Pa, kPa)",
    ),
    "dimensions": ("a = 1 [m] | t = 2 [s] | b = a + t", 3, "t is in s, but a is labelled [m]"),
    "declared": (
        "m = 2 [kg] | u = 3 [m/s] | E = m*u^2/2 | $VarInfo E units='kJ'",
        3, "m*u^2/2 is in J, but E is labelled [kJ]; multiply it by Convert(J, kJ)",
    ),
    "declared dimension": ('D = 2 [m] | A = pi*D^2/4 "[m]"', 2, "pi*D^2/4 is in m^2, but A is labelled [m]"),
    "two labels": ("P = 5 [kPa] | $VarInfo P units='Pa'", 1, "5 [kPa] is in kPa, but P is labelled [Pa]"),
    "kelvin for Celsius": (
        "T = 300 [K] | h = Enthalpy(Water, T=T, P=100) | s = Entropy(Water, T=T, P=100)",
        2, "T is in K, but Enthalpy needs C (likewise on line 3); write ConvertTemp(K, C, T), or set K in $UnitSystem",
    ),
    "kelvin by addition": ("t = 20 | T_in = t + 273.15 | v = Volume(Water, T=T_in, P=100)", 3, "T_in is in K"),
    "Celsius for kelvin": ("$UnitSystem K | v = Volume(Water, T=20 [C], P=100)", 2, "ConvertTemp(C, K, 20 [C])"),
    "bar for kPa": ("P = 2 [bar] | v = Volume(Water, T=20, P=P)", 2, "Convert(bar, kPa), or set bar in $UnitSystem"),
    "result of a call": ('h = Enthalpy(Water, T=20, P=100) "[J/kg]"', 1, "Enthalpy(...) is in kJ/kg, but h is"),
    "two readings": ("T_1 = 500 [K] | T_2 = 20 [C] | x = T_1 - T_2", 3, "ConvertTemp(C, K, T_2)"),
    "degrees of two sizes": ("T_1 = 50 [C] | dT = 9 [F] | x = T_1 - dT", 3, "Convert(F, C)"),
    "gas law": ("T = 20 [C] | R = 0.287 [kJ/kg-K] | P = 100 [kPa] | P*v = R*T", 4, "gas constant needs an absolute"),
    "radiation": ("T = 200 [C] | T_0 = 20 [C] | q = sigma#*(T^4 - T_0^4)", 3, "T^4 - T_0^4 uses C, but radiation"),
    "kinetic term": ("h = 5 [kJ/kg] | u = 3 [m/s] | e = h + u^2/2", 3, "Convert(m^2/s^2, kJ/kg)"),
    "Prandtl": ("c = 4 [kJ/kg-K] | mu = 1 [kg/m-s] | k = 1 [W/m-K] | Pr = c*mu/k | y = Pr^0.4", 4, "Convert(kJ, J)"),
    "nozzle": ('dh = 5 [kJ/kg] | u = sqrt(2*dh) "[m/s]"', 2, "Convert('kJ^0.5/kg^0.5', m/s)"),
    "logarithm": ("a = 5 [mm] | b = 1 [m] | y = ln(a/b)", 3, "a/b is in mm/m, but ln needs a plain number"),
    "exponent": ("t = 5 [min] | tau = 1 [s] | y = exp(-t/tau)", 3, "Convert(min, s)"),
    "radians for degrees": ("a = 1 [rad] | y = sin(a)", 2, "Convert(rad, deg), or set rad in $UnitSystem"),
    "Convert the wrong way": ("a = 5 [Pa] | b = 1 [kPa] | c = b + a*Convert(kPa, Pa)", 3, "kPa"),
    "gauge": ("$UnitSystem Eng | P = 5 [psig] | v = Volume(Water, T=70, P=P)", 3, "add the pressure of the atmosphere"),
    "decimal comma": ("a = 1,5 [kPa] | b = 2,5 [Pa] | c = a + b", 3, "Convert(Pa; kPa)"),
    "loop": ("a = 1 [m] | b[i] = 2 [mm] for i = 1 to 50 | c[i] = a + b[i] for i = 1 to 50", 3, "b[1] is in mm"),
    "Module": ("Module M(a, b : c) | c = a + b | End | Call M(1 [m], 2 [ft] : x) | Call M(2 [m], 2 [ft] : y)", 2, "ft"),
    "Function": ("Function F(T) | F := Volume(Water, T=T, P=100) | End | v = F(300 [K])", 2, "T is in K"),
    "Integral": ("u = 2 [m/s] | L = 1 [m] | x = L + Integral(u, t, 0, 5 [hr])", 3, "Integral(...) is in m-hr/s"),
    "unreadable": ("a = 1 [apples] | b = 2*a + 1 [pears] | c = 3 [apples]", 1, "[apples] and [pears] are not checked"),
    "checked again": ("a = 1 [m] | $CheckUnits Off | b = a + 1 [s] | $CheckUnits On | c = a + 1 [ft]", 5, "ft"),
}  # fmt: skip


@pytest.mark.parametrize(("text", "line", "words"), FAULTS.values(), ids=FAULTS)
def test_one_warning(text, line, words):
    ((found_line, message),) = checked(text).warnings
    assert words in message
    assert found_line == line


def test_separate_faults_get_separate_warnings():
    model = checked("a = 1 [m] | b = 2 [mm] | c = a + b | d = 1 [km] | e = 2 [m] | f = d + e")
    assert [line for line, _ in model.warnings] == [3, 6]
    assert (model["c"], model["f"]) == ("", "")


def test_many_faults_are_summed_up():
    warnings = checked("\n".join(f"x{k} = {k} [m] + {k} [s]" for k in range(1, 31))).warnings
    assert len(warnings) == 9
    assert warnings[-1][1].startswith("units disagree in 22 more places: lines 9, 10")


def test_the_remedy_mends_the_fault():
    faulty = "h = 5 [kJ/kg] | u = 3 [m/s] | e = h + u^2/2"
    remedy = checked(faulty).warnings[0][1].partition("multiply it by ")[2]
    assert checked(f"{faulty}*{remedy}").warnings == []


def test_a_warning_does_not_stop_the_solve(tmp_path):
    text = "a = 1 [kPa]\nb = 2 [Pa]\nc = a + b\narea = 3 [m]*2 [m]"
    (tmp_path / "m.eqs").write_text(text)
    run = cli("run", tmp_path / "m.eqs", "--format", "json")
    result = run.json
    assert (run.status, result["units"]["area"], len(result["warnings"])) == (0, "m^2", 1)
    assert solve(text)["c"] == 3


def test_units_stored_in_a_binary_file(tmp_path):
    stored = {"L": "m", "S": "ft^2", "n": "widgets"}
    variables = [ees_writer.Variable(name, units=units) for name, units in stored.items()]
    (tmp_path / "m.EES").write_bytes(ees_writer.model("L = 2\nS = L^2\nV = L^3\nn = 3", variables))
    model = checked(tmp_path / "m.EES")
    assert (model["V"], model["n"]) == ("m^3", "widgets")
    assert model.warnings == [(2, "L^2 is in m^2, but S is stored as [ft^2]; multiply it by Convert(m^2, ft^2)")]
