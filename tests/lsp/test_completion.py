"""Completion and signatures, mostly in text that does not parse."""

import pytest

from eqsolve.functions.registry import all_builtins
from eqsolve.language.directives.kinds import OBEYED

ROUTINES = "Function half(arg)\n  local = 2\n  half = arg/local\nEnd\nProcedure both(a, b : s, d)\n  s = a\nEnd\n"


@pytest.mark.parametrize(
    ("text", "offered", "withheld"),
    [
        ("m_dot = 1\nT[1] = 2\nq = m‸", "m_dot T Enthalpy sqrt g#", "m Water FlashTP Until"),
        (ROUTINES + "x = 1\ny = (‸", "x half", "local arg both"),
        (ROUTINES + "x = 1\nCall ‸", "both FlashTP", "half sqrt x"),
        ("Function f(arg)\n  $Common g\n  f = ‸\nEnd\ng = 1\nx = 1", "arg g Until", "x"),
        ("for i = 1 to 3\n  x[‸\nend\nfor j = 1 to 2\nend", "i", "j"),
        ("f$ = 'R22'\nx = 1\nh = Enthalpy(‸", "Water R134a n-Butane N2 f$", "x sqrt"),
        ("h = Enthalpy('R1‸', T=1)", "R134a", "sqrt"),
        ("fluid$ = 'Am‸", "Ammonia", "sqrt"),
        ("w = HumRat(‸)", "AirH2O", "Water"),
        ("h = Enthalpy(Water, T=20, ‸", "P= x= s=", "T= R= Water"),
        ("a = 0,5\nh = Enthalpy(AirH2O; T=20,5; ‸", "P= R= w=", "T= x="),
        ("T_1 = 2\nh = Enthalpy(Water, T=‸", "T_1 sqrt", "P= Water"),
        ("h = Enthalpy(Water,\n    T=1,\n    ‸", "P=", "T="),
        ("h = Enthalpy(Water, T=1\nT_2 = 3\nz = ‸", "T_2 h", "P="),
        ("$Lookup 'pump' = 'p.csv'\nx = Lookup(‸", "'pump'", "sqrt"),
        ("$Mixture wine = ethanol, water\nT = BubbleTemperature(‸", "wine", "Water"),
        ("$Mixture wine = ethanol, wat‸", "water", "R134a"),
        ("$Mixture wine = ethanol, water liquid=‸", "NRTL", "water"),
        ("$Mixture wine = ethanol, water liq‸", "liquid=", "water"),
        ("x = 1\n$VarInfo ‸", "x guess= units=", "sqrt"),
        ("$UnitSystem SI ‸", "K bar molar", "sqrt"),
        ("$Reference ‸", "R134a", "N2"),
        ("$Reference R134a ‸", "IIR ASH", "R22"),
        ("x = 1 {never closed\nlater = 2\ny = ‸", "x later", "never"),
    ],
)
def test_what_is_offered(model, text, offered, withheld):
    labels = set(model(text).completions())
    assert set(offered.split()) <= labels
    assert not set(withheld.split()) & labels


@pytest.mark.parametrize(
    "text",
    [
        "x = 1 {a ‸}",
        "x = 1 // ‸",
        'x = 1 "open ‸',
        "x = 1 [k‸",
        "x = 1‸",
        "x = Convert(f‸",
        "Call Error('a‸",
        "x = Cp('Air'‸",
    ],
)
def test_nothing_is_offered(model, text):
    assert model(text).completions() == {}


def test_every_function_and_directive_is_offered(model):
    buffer = model("x = ‸")
    labels = {*buffer.completions(), *buffer.type("Call ‸").completions(), *buffer.type("$‸").completions()}
    assert {builtin.name for builtin in all_builtins()} | {kind.name for kind in OBEYED} <= labels


@pytest.mark.parametrize(
    ("text", "label", "replaced"),
    [
        ("h = Enthalpy(n-Bu‸", "n-Butane", "n-Bu"),
        ("$Var‸", "$VarInfo", "$Var"),
        ("𝛼_1 = 1\r\ny = 2-𝛼‸", "𝛼_1", "𝛼"),
        ("count = 2\ny = Sum(x[1..co‸", "count", "co"),
    ],
)
def test_what_a_choice_replaces(model, text, label, replaced):
    buffer = model(text)
    assert buffer.text_in(buffer.completions()[label].text_edit.range) == replaced


def test_a_bracket_opens_the_list_only_for_fluids(model):
    assert "Water" in model("h = Enthalpy(‸)").completions("(")
    assert model("h = sqrt(‸)", "other.eqs").completions("(") == {}


@pytest.mark.parametrize(
    ("text", "label", "parameter"),
    [
        ("y = arctan2(‸", "arctan2(y, x)", "y"),
        ("y = arctan2(a[1,2]*(b + max(1, 2)), (c‸", "arctan2(y, x)", "x"),
        ("a = 0,5\ny = arctan2(1,5‸; 2)", "arctan2(y; x)", "y"),
        ("a = 0,5\ny = arctan2(1,5; ‸", "arctan2(y; x)", "x"),
        ("h = Enthalpy(Water, p=‸", "Enthalpy(fluid, T=, P=)", "P="),
        ("h = Enthalpy(Water, {a, b}\n  ‸", "Enthalpy(fluid, T=, P=)", "T="),
        ("y = max(1, 2, 3, 4, ‸", "max(a, b, ...)", "..."),
        ("y = SumLookup('a, b', 1, ‸", "SumLookup('table', column [, first row, last row])", "first row"),
        ("Call FlashPH(m, P : T, V, ‸", "Call FlashPH(mixture, P, h, z[1..n] : T, V, x[1..n], y[1..n])", "x[1..n]"),
        (ROUTINES + "Call both(1, 2 : , ‸", "Procedure both(a, b : s, d)", "d"),
        ("Function f(𝛼, b)\nEnd\ny = f(1, ‸", "Function f(𝛼, b)", "b"),
    ],
)  # fmt: skip
def test_signatures(model, text, label, parameter):
    answer = model(text).signature()
    (signature,) = answer.signatures
    start, end = signature.parameters[answer.active_parameter].label
    assert signature.label == label
    assert label.encode("utf-16-le")[2 * start : 2 * end].decode("utf-16-le") == parameter


def test_a_directive_shows_its_form(model):
    assert model("$Minimize f (‸").signature().signatures[0].label == "$Minimize objective (x, y)"


@pytest.mark.parametrize("text", ["y = sqrt(2) + ‸", "y = sqrt(2\n‸", "y = (1 + ‸"])
def test_no_signature_outside_a_call(model, text):
    assert model(text).signature() is None
