"""Switches, slides, edges, narrow peaks and stops, against closed forms."""

import math

import numpy as np
import pytest
from scipy.special import sici
from support.models import errors_of, solve

import eqsolve

TAU = 2e6 / 150
WARMING = TAU * math.log(28 / 20)  # of the room, from 12 C to 20 C
ROOM = "T = 12 + Integral((Q - 150*T)/2e6, time, 0, 86400); E = Integral(Q, time, 0, 86400)\n"
HELD = {"T": 20, "Q": 3000, "E": 6000 * WARMING + 3000 * (86400 - WARMING)}
CLOCK = """Function boost(hours)
    h := hours + 24
    Repeat
        h := h - 24
    Until h < 24
    If (h > 6.5) and (h < 6.6) Then boost := 10 Else boost := 0
End
"""
BISECTION = """Function root(y)
    low := 0; high := 4
    Repeat
        middle := (low + high)/2
        If middle^3 > y Then high := middle Else low := middle
    Until high - low < 1e-12
    root := middle
End
"""

SWITCHES = {
    "hourly pulse": ("V = Integral(If(mod(t, 3600), 20, 0.5, 0, 0), t, 0, 86400)", {"V": 240}),
    "pulse in a year": ("E = Integral(step(t - 4000020)*step(4000620 - t), t, 0, 31536000)", {"E": 600}),
    "backwards": ("E = Integral(step(t - 7)*step(7.001 - t) + floor(t), t, 10, 0)", {"E": -45.001}),
    "whole numbers": ("E = Integral(ceil(t) + 10*round(t) + 100*trunc(t), t, -2, 1)", {"E": -15 - 100}),
    "equal for a while": ("E = Integral(If(floor(t), 70, 0, 1, 0), t, 0, 100)", {"E": 1}),
    "grazing": ("E = Integral(step(sin(360*t) - 0.99999), t, 0, 20)", {"E": 20 * math.acos(0.99999) / math.pi}),
    "latent heat": ("T = Integral(1/(1 + 400*step(T - 5)*step(5.01 - T)), time, 0, 20)", {"T": 16}),
    "clock with a loop": (CLOCK + "E = Integral(boost(t), t, 0, 720)", {"E": 30}),
    "search in a routine": (BISECTION + "y = 1 + Integral(root(y), t, 0, 3)", {"y": 3**1.5}),
    "text": (
        "Function f$(x)\nIf x > 1 Then f$ := 'ab' Else f$ := 'a'\nEnd\nE = Integral(StringLen(f$(t)), t, 0, 2)",
        {"E": 3},
    ),
    "slide": (ROOM + "Q = If(T, 20, 6000, 0, 0)", HELD),
    "slide in a routine": (
        "Function heat(T)\nIf T < 20 Then heat := 6000 Else heat := 0\nEnd\n" + ROOM + "Q = heat(T)",
        HELD,
    ),
    "slide on a ramp": ("y = Integral(2*step(1 + t - y), t, 0, 5)", {"y": 6}),
    "slide that ends": ("y = Integral(2*step(1 - y) - t/5, t, 0, 20)", {"y": -9}),
    "slide on a circle": (
        "u = step(1 - x^2 - y^2) - 0.5; x = 1 + Integral(u*x - y, t, 0, 3); y = Integral(u*y + x, t, 0, 3)",
        {"x": math.cos(3), "y": math.sin(3)},
    ),
    "two slides": ("a = 1 + Integral(-sign(a), t, 0, 3); b = 2 + Integral(0.2 - sign(b), t, 0, 3)", {"a": 0, "b": 0}),
    "friction sticks": ("x = 5 + Integral(v, t, 0, 30); v = Integral(-x - 0.7*sign(v), t, 0, 30)", {"x": -0.6, "v": 0}),
    "dead band": ("y = Integral(1 - 2*Hysteresis(y, 1, 2), t, 0, 6.25)", {"y": 1.75}),
    "memory that no rate uses": ("on = Hysteresis(sin(90*t), -0.5, 0.5); F = Integral(t, t, 0, 2.1)", {"on": 1}),
    "memory's start": ("y = 1.5 + Integral(1 - 2*Hysteresis(y, 1, 2, 1), t, 0, 0.25)", {"y": 1.25}),
    "no integration": (
        "a = Hysteresis(3, 1, 2); b = Hysteresis(1.5, 1, 2); c = Hysteresis(1.5, 1, 2, 1)",
        {"a": 1, "b": 0, "c": 1},
    ),
    "empty tank": (
        "h = 4 + Integral(-q, t, 0, 100); q = sqrt(h); V = Integral(q, t, 0, 100)",
        {"h": 0, "q": 0, "V": 4},
    ),
    "empty by Bernoulli": ("h = 4 + Integral(-v, t, 0, 100); v^2 = h", {"h": 0}),
    "refilled": ("h = 4 + Integral(2*step(t - 10) - h^0.5, t, 0, 200)", {"h": 4}),
    "levelled": (
        "q = sign(a - b)*sqrt(abs(a - b)); a = 3 + Integral(-q, t, 0, 50); b = 1 + Integral(q, t, 0, 50)",
        {"a": 2, "b": 2},
    ),
    "levelled implicitly": (
        "a - b = q*abs(q); a = 3 + Integral(-q, t, 0, 50); b = 1 + Integral(q, t, 0, 50)",
        {"a": 2, "b": 2},
    ),
    "weir": ("h = Integral(8 - max(0, h - 1)^1.5, t, 0, 50)", {"h": 5}),
    "delayed pulse": (
        "u = step(t - 5)*step(5.01 - t); E = Integral(IntegralValue(t - 30, 'u'), t, 0, 100)",
        {"E": 0.01},
    ),
    "stop": ("h = 4 + Integral(-sqrt(h), t, 0, 100)\n$IntegralStop h < 1", {"t": 2, "h": 1}),
    "stop as EES writes it": ("h = 4 + Integral(-sqrt(h), t, 0, 100)\n$IntegralStop t h<1 /n", {"t": 2}),
    "stop when empty": ("h = 4 + Integral(-sqrt(h), t, 0, 100)\n$IntegralStop h < 0", {"t": 4}),
    "stop on landing": ("y = Integral(10 - 2*t, t, 0, 100)\n$IntegralStop y < 0", {"t": 10}),
    "stop on both": ("y = Integral(1, t, 0, 100)\n$IntegralStop (y > 3) and (t > 5)", {"t": 5}),
}


@pytest.mark.parametrize(("text", "expected"), SWITCHES.values(), ids=SWITCHES)
def test_switches(text, expected):
    solution = solve(text)
    assert {name: solution[name] for name in expected} == pytest.approx(expected, rel=1e-6, abs=1e-9)
    assert not solution.warnings


@pytest.mark.parametrize(
    ("peak", "area"),
    [
        ("exp(-((t - a)/w)^2)", math.sqrt(math.pi)),
        ("10^(-(t - a)*(2*t - 2*a)/2/w^2)", math.sqrt(math.pi / math.log(10))),
        ("1/(1 + ((t - a)/w)^6)", 2 * math.pi / 3),
        ("step(w^2 - (t - a)*(2*t - 2*a)/2)", 2),
        ("(tanh(9*(t - a)/w) - tanh(9*(t - a - w)/w))", 2),
        ("bump((t - a)/w)", math.sqrt(math.pi)),
    ],
)
def test_a_narrow_peak_is_met_wherever_it_stands(peak, area):
    model = eqsolve.loads(
        f"Function bump(z)\nbump := exp(-z^2)\nEnd\na = 1; w = 1; F = Integral(1 + {peak}/w, t, 0, 1e4)"
    )
    random = np.random.default_rng(1)
    for a, w in [
        (2959.031274916387, 0.22026846921),
        *zip(random.uniform(500, 9500, 5), 10 ** random.uniform(-3, 1, 5), strict=True),
    ]:
        assert model.solve({"a": a, "w": w})["F"] - 1e4 == pytest.approx(area, rel=1e-4)


def test_pulses_written_as_a_high_power():
    share = math.comb(4000, 2000) / 2**4000  # Wallis
    assert solve("F = Integral(0.01 + sin(180*t)^4000, t, 0, 24)")["F"] == pytest.approx(24 * (0.01 + share))


def test_a_table_with_a_brief_spike_and_a_step(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "load.csv").write_text("t,q\n0,0\n500,0\n500.01,100\n500.02,0\n900,0\n900,1\n1000,1")
    assert solve("E = Integral(Interpolate1('load.csv', 'q', 't', t=t), t, 0, 1000)")["E"] == pytest.approx(101)


def test_a_decay_keeps_its_digits_and_may_grow_again():
    assert solve("N = 1e8 + Integral(-ln(10)*N, t, 0, 25)")["N"] == pytest.approx(1e-17, rel=1e-7, abs=0)
    assert solve("N = 1 + Integral(sign(t - 50)*N, t, 0, 100)")["N"] == pytest.approx(1, rel=1e-6)


def test_a_level_that_is_still_drawn_on_is_held_at_zero_with_a_warning():
    solution = solve("h = 1 + Integral(-q - 1, t, 0, 5)\nq = sqrt(h)")
    assert solution["h"] == 0
    (warning,) = solution.warnings
    assert f"runs out at t = {2 - 2 * math.log(2):.6g}" in warning.message
    assert warning.line == 2


def test_a_stop_that_never_holds_is_noted():
    solution = solve("y = Integral(1, t, 0, 2)\n$IntegralStop y > 5")
    assert solution["t"] == 2
    assert "never held" in solution.notes[0].message


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x = 1 + Integral(v, t, 0, 30); v = Integral(-sign(x) - 0.5*sign(v), t, 0, 30)", "too fast to follow"),
        ("x = 2 + Integral(-1, t, 0, 5); y = Integral(sqrt(x - 1), t, 0, 5)", "stopped at t = 1"),
        ("F = Integral(1/(x - 1), x, 0, 3)", "stopped at x = 1"),
        ("y = Integral(1, t, 0, 5)\n$VarInfo y upper=2", "above its upper bound"),
        ("y = 1 + Integral(40*(y - cos(t)) - sin(t), t, 0, 1)\n$UnitSystem rad", "cannot be trusted"),
        ("y = Integral(Hysteresis(t, 2, 1), t, 0, 5)", "low level is above the high one"),
    ],
)
def test_what_cannot_be_vouched_for_fails(text, words):
    assert words in errors_of(text, eqsolve.SolveError)[0].message


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a = 1\n$IntegralStop a < 0", "no Integral to stop"),
        ("a = 1; y = Integral(a, t, 0, 1)\n$IntegralStop a < 0", "nothing in this condition changes"),
        ("y = Integral(1, t, 0, 1)\n$IntegralStop y = 0.5", "needs < or >"),
        ("Function f(x)\nf := Hysteresis(x, 0, 1)\nEnd\ny = f(1)", "only among equations"),
        ("y = Integral(t, t, 0, 1e9, 1e-3)", "which is the limit"),
    ],
)
def test_wrong_lines(text, words):
    assert words in errors_of(text)[0].message


HIDDEN = "Subprogram gate(t : q)\nq = step(t - 432.1)*step(432.6 - t)\nEnd\nFunction f(t)\nCall gate(t : f)\nEnd\n"


@pytest.mark.parametrize(
    "rest", ["E = Integral(f(t), t, 0, 500, 0.4)", "$IntegralAutoStep Vary=1 Min=1250\nE = Integral(f(t), t, 0, 500)"]
)
def test_a_given_step_finds_what_no_switch_shows(rest):
    assert solve(HIDDEN + rest)["E"] == pytest.approx(0.5, rel=1e-6)


def test_what_auto_step_asks_in_vain_is_said():
    solution = solve("$IntegralAutoStep Vary=1 Max=2 Reduce=1e-20 Speed=3\ny = 1 + Integral(-y, t, 0, 9)")
    assert [
        word in warning.message for word, warning in zip(("Speed=3", "Reduce"), solution.warnings, strict=True)
    ] == [True] * 2
    assert "Max is not applied" in solution.notes[0].message


def test_the_table_has_both_sides_of_a_jump_and_the_corner_of_a_curve():
    table = solve("$IntegralTable t:1, y, q\nq = step(1.5 - y); y = Integral(q + step(t - 2), t, 0, 3)").integral_table
    assert table["t"] == pytest.approx([0, 1, 1.5, 1.5, 2, 3])
    assert table["q"].tolist() == [1, 1, 1, 0, 0, 0]
    assert table["y"] == pytest.approx([0, 1, 1.5, 1.5, 1.5, 2.5])


def test_studies_through_an_event():
    """The pump stops when y reaches 2, at t = 2/k; then z = 5 - 2/k."""
    text = "y = Integral(k*step(2 - y), t, 0, 5); z = Integral(step(y - 2 + 1e-9), t, 0, 5)\n"
    assert solve(text + "k = 1\n$Uncertainty k = 0.1").uncertainties["z"] == pytest.approx(0.2, rel=1e-4)
    assert solve(text + "S = (z - 4)^2\n$Minimize S (k)\n$VarInfo k guess=1")["k"] == pytest.approx(2, rel=1e-5)
    assert eqsolve.loads(text + "k = 1").sweep({"k": [0.5, 1, 4]})["z"] == pytest.approx([1, 3, 4.5])


UNTIL_EMPTY = "$IntegralStop V < 0\nV = 10 + Integral(-1, t, 0, 12)\n"
TRACKS = ["x = -37.3 + Integral(1.1, time, 0, 100)", "x = 1.1*time - 37.3"]


@pytest.mark.parametrize(
    ("track", "source"),
    [(TRACKS[0], source) for source in ("1/abs(x)", "1/x", "1e-9/x^2", "1e-6/sqrt(x^2)")]
    + [(track, source) for track in TRACKS for source in ("1e-6/abs(x)", "1e-9/x", "1e-6*abs(x)^(-1.2)")],
)
def test_a_pole_inside_the_range_fails_even_if_weak(track, source):
    error = errors_of(f"{track}\ndose = Integral(0.5 + {source}, time, 0, 100)", eqsolve.SolveError)[0]
    assert "stopped at time = 33.909" in error.message


@pytest.mark.parametrize("track", TRACKS)
@pytest.mark.parametrize(
    ("source", "primitive"),
    [
        ("sin(x)/x", lambda x: sici(x)[0]),
        ("sin(x)^2/x^2", lambda x: sici(2 * x)[0] - math.sin(x) ** 2 / x),
        ("(1 - cos(x))/x^2", lambda x: sici(x)[0] - (1 - math.cos(x)) / x),
        ("1e-7/(1e-14 + x^2)", lambda x: math.atan(1e7 * x)),
    ],
)
def test_a_divisor_may_pass_zero_where_the_rate_stays_finite(track, source, primitive):
    solution = solve(f"$UnitSystem rad\n{track}\ndose = Integral({source}, time, 0, 100)")
    assert solution["dose"] == pytest.approx((primitive(72.7) - primitive(-37.3)) / 1.1, rel=1e-6)


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (UNTIL_EMPTY + "m = 3 + Integral(-m/V, t, 0, 12); y = Integral(m/V, t, 0, 12)", 3),
        (UNTIL_EMPTY + "y = 3 + Integral(2*(1 - y)/V, t, 0, 12)", 1),
        ("V = 10 + Integral(-1, t, 0, 10); m = 3 + Integral(-m/V, t, 0, 10); y = Integral(m/V, t, 0, 10)", 3),
    ],
)
def test_a_tank_that_empties_of_its_contents_too_has_no_pole(text, wanted):
    assert solve(text)["y"] == pytest.approx(wanted, rel=1e-8)


@pytest.mark.parametrize("balance", ["rate = q*(80 - y)/V", "V*rate = q*(80 - y)"])
@pytest.mark.parametrize("inflow", [0.5, 2, 3])
def test_a_tank_cannot_be_followed_into_a_negative_volume(inflow, balance):
    text = f"q = {inflow}; {balance}; V = 10 + Integral(-1, t, 0, 12); y = 20 + Integral(rate, t, 0, 12)"
    assert "stopped at t = 10" in errors_of(text, eqsolve.SolveError)[0].message


@pytest.mark.parametrize("balance", ["V*rate = 2*(1.5 - C) - 0.08*C*V", "rate = 2*(1.5 - C)/V - 0.08*C"])
def test_a_reactor_that_starts_empty(balance):
    solution = solve(f"V = Integral(2, t, 0, 40); C = 1.5 + Integral(rate, t, 0, 40); {balance}")
    assert solution["C"] == pytest.approx(1.5 * -math.expm1(-3.2) / 3.2, rel=1e-7)
