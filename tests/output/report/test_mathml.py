import math
from xml.etree import ElementTree

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from eqsolve.base.diagnostics import Source
from eqsolve.language.parser import parse_clause
from eqsolve.language.program import scan
from eqsolve.output.report.mathml import Typesetter
from eqsolve.output.symbols import unit_pieces

_SHAPES = {
    "mfrac": "(({})/({}))",
    "msup": "{}**({})",
    "msub": "{}_({})",
    "msubsup": "{}_({})**({})",
    "msqrt": "√({})",
    "mover": "{}{}",
    "munderover": "{}_({})**({})",
}


def seen(element):
    """What a reader sees. An mrow is invisible, so it groups nothing."""
    parts = [seen(child) for child in element]
    return _SHAPES[element.tag].format(*parts) if element.tag in _SHAPES else (element.text or "") + "".join(parts)


def typeset(text):
    clause = scan(Source("m", text)).clauses[0]
    markup = "".join(Typesetter(clause).statement(parse_clause(clause))).replace("&nbsp;", " ")
    return seen(ElementTree.fromstring(f"<math>{markup}</math>"))


@pytest.mark.parametrize(
    ("written", "shown"),
    [
        ("m_dot_in", "m˙_(in)"),
        ("DELTAT_lm", "ΔT_(lm)"),
        ("DELTA", "Δ"),
        ("gamma_1[i+1]^2", "γ_(1,i+1)**(2)"),
        ("OMEGA + omega + PI", "Ω+ω+π"),
        ("Nu_D*nu", "Nu_(D)⋅ν"),
        ("T_infinity", "T_(∞)"),
        ("h_bar_f|o", "h¯_(f)**(o)"),
        ("q_dprime", "q″"),
        ("beta_alpha", "β_(α)"),
        ("alphabet + deltas + a__b + año", "alphabet+deltas+a__b+año"),
        ("1.50 + 2.5e-03", "1.50+2.5×10**(−3)"),
        ("3 [W/m^2-K]", "3W/(m**(2)⋅K)".replace("⋅", "·")),
        ("(a + b) [m]", "(a+b)m"),
        ("(a*b) + (c)", "(a⋅b)+(c)"),
        ("(a + b)/(c*d)", "((a+b)/(c⋅d))"),
        ("Sum(a[i]*b, i=1, N)*c", "(∑_(i=1)**(N)(a_(i)⋅b))⋅c"),
        ("Integral(a + b, t, 0, 1)", "∫_(0)**(1)(a+b)dt"),
        ("Enthalpy(Water, T=T_1, x=0)", "Enthalpy(Water,T=T_(1),x=0)"),
        ("Convert(kJ/kg-K, Btu/lbm-R)", "Convert(kJ/kg-K,Btu/lbm-R)"),
        ("i for i = 1 to N", "ifori=1,…,N"),
    ],
)
def test_conventions(written, shown):
    assert typeset(f"y = {written}") == f"y={shown}"


def test_decimal_commas_stay_commas():
    assert typeset("y = max(1,5; 2,25)") == "y=max(1,5;2,25)"


@pytest.mark.parametrize(
    ("written", "shown"),
    [("kJ/kg-K", "kJ/(kg·K)"), ("C", "°C"), ("1/s", "s^−1"), ("m^-2", "m^−2"), ("W/(m-K)", "W/(m·K)"), ("-", "")],
)
def test_units(written, shown):
    assert "".join("^" * raised + text for text, raised in unit_pieces(written)) == shown


expressions = st.recursive(
    st.sampled_from(["a", "b", "c", "2", "0.5", "3e1", "1e1"]),
    lambda inner: st.one_of(
        st.builds("{} {} {}".format, inner, st.sampled_from("+-*/"), inner),
        st.builds("({}) {} ({})".format, inner, st.sampled_from("+-*/^"), inner),
        st.builds(str.format, st.sampled_from(["({})", "-{}", "+({})", "sqrt({})", "({})^2", "a^-({})"]), inner),
    ),
    max_leaves=25,
)


@given(st.lists(expressions, min_size=1, max_size=4).map(" * ".join))
def test_what_is_shown_has_the_value_of_what_was_written(text):
    def value(python):
        return eval(python, {"a": 1.3, "b": 0.7, "c": 2.1, "sqrt": math.sqrt})

    try:
        expected = value(text.replace("^", "**").replace("2", "2.0"))
    except (ArithmeticError, ValueError, TypeError):
        expected = None
    assume(isinstance(expected, float) and 1e-9 < abs(expected) < 1e9)
    shown = typeset(f"y = {text}").removeprefix("y=").translate(str.maketrans("−⋅×", "-**")).replace("√", "sqrt")
    assert value(shown) == pytest.approx(expected, rel=1e-6)
