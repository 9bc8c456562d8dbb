"""Functions and Procedures: their statements, their calls and their derivatives."""

import math

import pytest
from support.cases import assert_error, assert_values, each
from support.models import errors_of, solve

import eqsolve

SD = "Procedure sd(a, b : s, d)\n s := a+b; d := a-b\nEnd\n"


def function(body, *arguments):
    """A Function f(x) with this body, and y[1], y[2], ... as its values at the arguments."""
    calls = "".join(f"y[{place}] = f({x})\n" for place, x in enumerate(arguments, 1))
    return f"Function f(x)\n{body}\nEnd\n{calls}"


def gives(*values):
    return {f"y[{place}]": value for place, value in enumerate(values, 1)}


STATEMENTS = {
    "in order": (function("a = x; a := a + 1; x = 10\nf = a*x", 1), gives(20)),
    "its own name holds a value": (function("f = x\nf = f*f", 3), gives(9)),
    "one-line If": (function("If (x < 0) Then f = -1 Else f = 1", -5, 5), gives(-1, 1)),
    "one-line If with no Else": (function("f = 0\nIf x > 0 Then f = 1\nf = f + 10", -1, 1), gives(10, 11)),
    "one-line If with EndIf": (function("f = 0\nIf x > 0 Then f = 1 EndIf", -1, 1), gives(0, 1)),
    "one-line If ends at a semicolon": (function("If (x > 0) Then f = 1; f = 5", -1), gives(5)),
    "one-line If with semicolons": (function("If (x > 0) Then f = 1; Else f = 2; EndIf", 1, -1), gives(1, 2)),
    "one-line ladder": (function("If x<0 Then f=-1 Else If x=0 Then f=0 Else f=1", -2, 0, 2), gives(-1, 0, 1)),
    "block If": (function("If (x < 0) Then\nf = 1\nf = f + 1\nElse\nf = 3\nEndIf", -1, 1), gives(2, 3)),
    "block with a comment after Then": (
        function('If (x < 0) Then "why"\nf = 1\nElse {no}\nf = 3\nEnd If', 1),
        gives(3),
    ),
    "Then on the next line": (function("If (x < 0) &\nThen f = 1 Else f = 2", -1), gives(1)),
    "IfNot": (function("IfNot (x < 0) Then f = 1 Else f = 2", 1, -1), gives(1, 2)),
    "ladder": (
        function("If x<0 Then\nf=1\nElse If x<1 Then\nf=2\nElse\nf=3\nEndIf;EndIf\nf = 10*f", -1, 0, 5),
        gives(10, 20, 30),
    ),
    "one-line If inside a block": (
        function("f = 0\nIf x>0 Then\nIf x>5 Then f = 2\nElse\nf = -1\nEndIf", 9, 1, -1),
        gives(2, 0, -1),
    ),
    "surplus EndIf": (function("If x<0 Then\nf=1\nElse\nf=2\nEndIf\nEndIf", 1), gives(2)),
    "comparisons": (
        function("f=0\nIf x<>1 Then f=f+1\nIf x<=1 Then f=f+10\nIf x=>1 Then f=f+100\nIf x>=2 Then f=f+1000", 0, 1, 2),
        gives(11, 110, 1101),
    ),
    "And and Or from the left": (function("If (x=1) Or (x=2) And (x=3) Then f=1 Else f=0", 1), gives(0)),
    "bracketed logic": (function("If ((x=1) Or ((x=2) And (x=3))) Then f=1 Else f=0", 1), gives(1)),
    "arithmetic in a condition": (function("If (x+1)*2 > (3) Then f=1 Else f=0", 1, 0), gives(1, 0)),
    "strings compare without case": (function("a$ = 'Water'\nIf (a$ = 'WATER') Then f=1 Else f=0", 0), gives(1)),
    "Repeat": (function("f = 1\nRepeat\nf = f*x; x = x-1\nUntil (x <= 1)", 5), gives(120)),
    "Repeat on one line": (function("f = 0\nRepeat f = f + 2 Until f > x", 5), gives(6)),
    "nested Repeat": (
        function("f=0; i=0\nRepeat\ni=i+1; j=0\nRepeat\nj=j+1; f=f+1\nUntil j=i\nUntil i=x", 4),
        gives(10),
    ),
    "GoTo": (function("f = 0\n10: f = f + x\nx = x - 1\nIf (x > 0) Then GoTo 10", 4), gives(10)),
    "iterating until equal": (
        function("f = 1; s = 1\nRepeat\nold = f; s = -s\nf = (f + x/f)/2 + s*1e-14\nUntil f = old", 4),
        gives(2),
    ),
    "iterating until no difference": (
        function("f = 1; s = 1\n1: old = f; s = -s\nf = (f + x/f)/2 + s*1e-14\nIf abs(f - old) <> 0 Then GoTo 1", 4),
        gives(2),
    ),
    "a condition that starts with a sign": (function("If -x > 0 Then f = 1 Else f = 0", -1), gives(1)),
    "equality is otherwise exact": (function("a = x + 1e-13\nIf a = x Then f = 1 Else f = 0", 1), gives(0)),
    "GoTo out of a loop": (function("Duplicate i = 1, 9\nf = i\nIf i*i > x Then GoTo 1\nEnd\n1:", 10), gives(4)),
    "a label before End": ("Function f(x)\nf = 1\nGoTo 9\nf = 2\n9: End\ny = f(0)", {"y": 1}),
    "Return": (function("f = 1\nIf x > 0 Then Return\nf = 2", 1, -1), gives(1, 2)),
    "Case": (function("Case x\n1:: f = 10\n2:: f = 20\nf = f + 1\nElse:: f = 0\nEndCase", 1, 2, 3), gives(10, 21, 0)),
    "Case with negative arms": (function("Case (x)\n-1:: f = 1\n0:: f = 2\nEndCase", -1, 0), gives(1, 2)),
    "Case on text": (function("a$ = 'b'\nCase a$\n'a':: f = 1\n'B':: f = 2\nEndCase", 0), gives(2)),
    "Duplicate": (function("f = 0\nDuplicate i = 1, x\na[i] = i^2\nf = f + a[i]\nEnd", 3, 0), gives(14, 0)),
    "sums": (function("a[1..3] = [1, 2, x]\nf = Sum(a[i]^2, i=1,3) + Max(a[1..3]) + Product(i, i=1,x)", 3), gives(23)),
    "a sum's index is its own": (function("i = 5\nf = Sum(i, i=1,3) + i", 0), gives(11)),
    "recursion": (function("If x <= 1 Then f = 1 Else f = x*f(x-1)", 6), gives(720)),
    "constants": (function("f = x*pi + true#", 1), gives(math.pi + 1)),
    "units": (function("f = x*2 [m]*Convert(m, cm) + ConvertTemp(C, K, 0)", 1), gives(473.15)),
    "degrees": (function("f = sin(x) + arctan(1)", 30), gives(45.5)),
    "its own unit system": (function("$UnitSystem rad\nf = cos(x)", "pi") + "z = cos(180)", {"y[1]": -1, "z": -1}),
    "an unused branch may be wrong": (function("If x > 0 Then f = ln(x) Else f = 0", -1), gives(0)),
}

CALLS = {
    "forms of End": ("Function f(x)\nf=x\nEnd f\nProcedure p(x:y)\ny=x\nEnd Procedure\nCall p(f(2) : z)", {"z": 2}),
    "on one line": ("Function f(x); f = 2*x; End; y = f(2)", {"y": 4}),
    "defined after use": ("y = f(2)\nFunction f(x)\nf = g(x) + 1\nEnd\nFunction g(x)\ng = x^2\nEnd", {"y": 5}),
    "no arguments": ("Function f()\nf = 3\nEnd\nProcedure p(: a)\na = 4\nEnd\ny = f()\nCall p(: z)", {"y": 3, "z": 4}),
    "variables are local": ("Function f(x)\na = 2*x\nf = a\nEnd\na = 1; x = 7; y = f(3)", {"a": 1, "y": 6}),
    "it replaces a built-in": ("Function erf(x)\nerf = 7\nEnd\ny = erf(0)", {"y": 7}),
    "a variable of its name": ("Function f(x)\nf = 2*x\nEnd\nf = f(2)", {"f": 4}),
    "skipped output": (SD + "Call sd(4, 1 : , q)", {"q": 3}),
    "dropped output": (SD + "Call sd(4, 1 : q)", {"q": 5}),
    "expression as output": (SD + "Call sd(1, 2 : y/1000)", {"y": 3000}),
    "inputs from outputs": (SD + "Call sd(a, b : 5, 1)", {"a": 3, "b": 2}),
    "in a loop": (SD + "Duplicate i = 1, 3\nCall sd(i, 1 : s[i], d[i])\nEnd", {"s[3]": 4, "d[1]": 0}),
    "from a Function": (SD + function("Call sd(x, 1 : , d)\nCall sd(d, d : f)", 4), gives(6)),
    "an output that is also an input": (
        "Procedure p(a : a, b)\na = a + 1; b = 2*a\nEnd\nCall p(1 : x, y)",
        {"x": 2, "y": 4},
    ),
    "text": (
        "Function g$(a$, n)\ng$ = a$ || String$(n)\nEnd\n"
        "Procedure p(a$ : b$, n)\nb$ = g$(a$, 2); n = StringLen(b$)\nEnd\n"
        "Call p('x' : r$, m)",
        {"r$": "x2", "m": 2},
    ),
    "a range in": (
        "Function f(x[1..3])\nf = x[1] + x[3]\nEnd\na[1..3] = [1, 2, 4]\ny = f(a[1..3]) + f(1, 1, 1)",
        {"y": 7},
    ),
    "a range sized by an argument": (
        "Function f(x[1..n], n)\nf = Sum(x[i], i=1,n)\nEnd\na[1..3] = [1, 2, 4]\ny = f(a[1..3], 3); z = f(a[2..2], 1)",
        {"y": 7, "z": 2},
    ),
    "values listed for a sized range": ("Function f(n, x[1..n])\nf = Sum(x[1..n])\nEnd\ny = f(3, 1, 2, 4)", {"y": 7}),
    "a range for scalars": ("Function f(a, b)\nf = a - b\nEnd\nx[1..2] = [5, 3]\ny = f(x[1..2])", {"y": 2}),
    "a shorter range": ("Function f(n, x[1..50])\nf = x[n]\nEnd\na[1..2] = [5, 3]\ny = f(2, a[1..2])", {"y": 3}),
    "a range of one for a longer one": (
        "Function f(n, x[1..50])\nf = x[n]\nEnd\na[1] = 5\ny = f(1, a[1..1])",
        {"y": 5},
    ),
    "a range out": (
        "Procedure p(n : x[1..n], s)\nDuplicate i = 1, n\nx[i] = i^2\nEnd\ns = n\nEnd\nCall p(3 : a[1..3], b)",
        {"a[3]": 9, "b": 3},
    ),
    "a range between routines": (
        "Procedure p(n : x[1..n])\nDuplicate i = 1, n\nx[i] = i\nEnd\nEnd\n"
        + function("Call p(x : a[1..x])\nf = Sum(a[1..x])", 3, 4),
        gives(6, 10),
    ),
    "a matrix": (
        "Function tr(a[1..2,1..2])\ntr = a[1,2] - a[2,1]\nEnd\nm[i,j] = 10*i + j for i = 1 to 2 for j = 1 to 2\n"
        "y = tr(m[1..2,1..2])",
        {"y": -9},
    ),
    "$Common": (function("$Common a, b c[1..2]\nf = a + b + c[2] + x", 1) + "a = 1; b = 2; c[1..2] = [3, 4]", gives(8)),
    "$Common with a sized range": (
        function("$Common n, c[1..n]\nf = Sum(c[1..n])", 0) + "n = 2; c[1..2] = [3, 4]",
        gives(7),
    ),
    "$Common is one-way": (function("$Common a\na = a + 1\nf = a", 0) + "a = 1", {"y[1]": 2, "a": 1}),
    "$Common through a caller": (
        "Function g(x)\n$Common a\ng = a*x\nEnd\n" + function("f = g(x)", 2) + "a = 3",
        gives(6),
    ),
    "$Common of an unknown": ("Function f(x)\n$Common a\nf = a*x\nEnd\nf(2) = 10", {"a": 5}),
    "$Common of text": (function("$Common a$\nf = StringLen(a$)", 0) + "a$ = 'abc'", gives(3)),
    "$Common of a name that nothing uses": (function("$Common a, spare\nf = a", 0) + "a = 1", gives(1)),
    "solved for its argument": ("Function f(x)\nIf x > 0 Then f = x^3 Else f = x\nEnd\nf(z) = 27", {"z": 3}),
    "solved through a bisection": (
        "Function root(a)\nlo = 0; hi = 10\nRepeat\nm = (lo+hi)/2\nIf m*m > a Then hi = m Else lo = m\n"
        "Until hi - lo < 1e-14\nroot = m\nEnd\nroot(z) + w = 4.5; w*z = 4.5*z - z^1.5 + z - 6.25",
        {"z": 6.25},
    ),
    "callees inherit the unit system": (
        "Function g(x)\ng = cos(x)\nEnd\n" + function("$UnitSystem rad\nf = g(x)", "pi") + "z = g(180)",
        {"y[1]": -1, "z": -1},
    ),
    "an unused routine may call anything": ("Function f(x)\nf = nowhere(x)\nEnd\ny = 1", {"y": 1}),
    "writing cells": (
        "Procedure fill(n : s)\nDuplicate i = 1, n\nLookup('t', i, 1) := i^2\nEnd\ns = Lookup('t', n, 1)\nEnd\n"
        "Call fill(3 : s)\ny = Lookup('t', 2, 1)",
        {"s": 9, "y": 4},
    ),
}


@each(STATEMENTS | CALLS)
def test_routines_run(text, expected):
    assert_values(text, expected)


MISTAKES = {
    "no End": ("Function f(x)\nf = x\ny = f(1)", ("Function f(x)", "has no End")),
    "no EndIf": (function("If x > 0 Then\nf = 1", 1), ("If x > 0 Then", "has no EndIf")),
    "no Then": (function("If (x > 0) f = 1", 1), ("If", "has no Then")),
    "a ladder": (
        function("If x<0 Then\nf=1\nElse If x<1 Then\nf=2\nEndIf", 1),
        ("If x<0 Then", "each If needs its own"),
    ),
    "ElseIf": (function("If x<0 Then\nf=1\nElseIf x<1 Then\nf=2\nEndIf", 1), ("ElseIf", "write Else If")),
    "a short list": (function("a[1..3] = [1, 2]\nf = 1", 1), ("a[1..3] = [1, 2]", "3 elements, but is given 2")),
    "no Until": (function("Repeat\nf = 1", 1), ("Repeat", "has no Until")),
    "no label": (function("f = 1\nGoTo 5", 1), ("GoTo 5", "has no label 5")),
    "twice defined": (function("f = 1") + function("f = 2", 1), ("Function f(x)", "defined twice, on lines 1 and 4")),
    "an equation": (function("2*f = x", 1), ("2*f", "assigns in order")),
    "argument count": (function("f = x", "1, 2"), ("f(1, 2)", "takes 1 input, not 2")),
    "text for a number": (function("f = x", "'a'"), ("f('a')", "must be a number")),
    "output count": (SD + "Call sd(1, 2 : a, b, c)", ("Call sd(1, 2 : a, b, c)", "has 2 outputs, not 3")),
    "a Procedure as a Function": (SD + "y = sd(1, 2)", ("sd(1, 2)", "write Call sd(...)")),
    "a Function as a Procedure": (function("f = x") + "Call f(1 : y)", ("Call f(1 : y)", "write y = f(...)")),
    "a name that is never set": (function("f = x*rate", 1) + "rate = 2", ("rate", "$Common rate")),
    "a misspelt local": (function("speed = x\nf = sped", 1), ("sped", "did you mean speed?")),
    "a parameter twice": ("Function f(x, x)\nf = x\nEnd\ny = f(1, 2)", ("x", "twice")),
}


@each(MISTAKES)
def test_a_mistake_is_named_and_marked(text, expected):
    assert_error(text, expected)


FAILURES = {
    "Call Error": ("If x < 0 Then Call Error('bad x: XXXF2', x)\nf = x", 2, "bad x: -1.00"),
    "Call Error with a value": ("Call Error(x)\nf = x", 2, "-1"),
    "Call Error with text": ("a$ = 'R1'\nCall Error('no XXX$ here||sorry', a$)\nf = x", 3, "no R1 here sorry"),
    "no result": ("If x > 0 Then f = 1", 1, "ends without giving f a value"),
    "set in another branch": ("If x > 0 Then a = 1\nf = 2*a", 3, "a is used before it is given a value"),
    "copied before it is set": ("If x > 0 Then a = 1\nb = a\nf = 2*b", 3, "a is used before it is given a value"),
    "an element that is not set": ("a[1] = 1; a[2] = 2\nf = a[1] + a[x + 4]", 3, "a[3] is used before"),
    "division by zero": ("f = 1/(x + 1)", 2, "division by zero"),
    "domain": ("f = 1\nf = sqrt(x)", 3, "sqrt(-1) has no real value"),
    "fractional power": ("f = x^0.5", 2, "has no real value"),
}


@pytest.mark.parametrize(("body", "line", "words"), FAILURES.values(), ids=FAILURES)
def test_a_failure_points_inside_the_routine(body, line, words):
    error = errors_of(function(body, -1), eqsolve.SolveError)[0]
    assert words in error.message
    assert error.line == line


def test_only_the_final_answer_draws_warnings():
    text = "Function f(x)\nIf x < 2 Then Call Warning('low: XXXF1', x)\nf = x^3 + x\nEnd\n"
    assert solve(text + "f(z) = 30").warnings == ()
    (warning,) = solve(text + "y = f(1)").warnings
    assert (warning.message, warning.line) == ("low: 1.0", 2)


def test_a_search_has_its_slope_beside_a_count_and_a_plain_factor():
    solution = solve(
        "Function f(a, k, n)\nlo = 0; hi = 9; i = 0\nRepeat\nm = (lo+hi)/2; i = i + 1\n"
        "If m^2 > a Then hi = m Else lo = m\nUntil i = n\nf = k*m\nEnd\n"
        "a = 4; y = f(a, 1.5, 50)\n$Uncertainty a = 1"
    )
    assert solution.uncertainties["y"] == pytest.approx(1.5 / (2 * math.sqrt(4)))


def test_an_input_does_not_replace_a_call_that_reads_variables():
    assert_values("Function f(x)\n$Common k\nf = k*x\nEnd\ny = f(2)", {"k": 5}, {"y": 10})


BODIES = [
    "f = x^2.5*exp(-x)/(1 + x) - 2^x + x^x",
    "f = 0\nDuplicate i = 1, 4\na[i] = sin(i*x*20)\nEnd\nf = Max(a[1..4]) + StdDev(a[1..4]) + Product(a[i], i=1,4)",
    "f = 1\nRepeat\nold = f\nf = (f + x/f)/2\nUntil abs(f - old) < 1e-15",
    "Call sd(x^2, ln(x) : s, d)\nf = s/d",
    "Call cubic(x : f)",
    "$Common x0\nf = x*x0^2",
    "lo = 0; hi = 9\nRepeat\nf = (lo+hi)/2\nIf f^3 > x Then hi = f Else lo = f\nUntil hi - lo < 1e-13",
]


@pytest.mark.parametrize("body", BODIES)
@pytest.mark.parametrize("x", [1.7, 2])
def test_derivatives_agree_with_differences(body, x):
    """An uncertainty of 1 in the argument makes the result's uncertainty the size of the slope."""
    routines = SD + "Subprogram cubic(a : r)\nr^3 + r = a\nEnd\n"
    model = eqsolve.loads(f"{routines}Function f(x)\n{body}\nEnd\nx0 = {x}\ny = f(x0)\n$Uncertainty x0 = 1")
    above, below = (model.solve({"x0": x + step})["y"] for step in (1e-5, -1e-5))
    assert model.solve().uncertainties["y"] == pytest.approx(abs(above - below) / 2e-5, rel=1e-6)
