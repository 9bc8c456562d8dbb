"""Differentiate a shape with SymPy. The printed result is cached, so a second run need not import SymPy at all."""

from __future__ import annotations

from functools import cache as remembered
from functools import lru_cache
from types import SimpleNamespace
from typing import Any

from eqsolve.base import cache
from eqsolve.functions.elementary import ELEMENTARY
from eqsolve.symbolic.printing import function_source
from eqsolve.symbolic.shapes import Shape

_FORMAT = 1  # raise this when a derivative in the registry, or the printing below, changes


@lru_cache(maxsize=20_000)
def gradient_source(shape: Shape, size: int, wanted: tuple[int, ...]) -> str:
    """A function of all the slots that returns the partial derivatives for the wanted ones."""
    key = repr((_FORMAT, shape, size, wanted))
    if stored := cache.read("shapes", key):
        return stored.decode()
    import sympy

    expression = _to_sympy(shape)
    slopes = [expression.diff(sympy.Symbol(f"s{slot}")) for slot in wanted]
    shared, slopes = sympy.cse(slopes, sympy.numbered_symbols("t"), order="none")
    lines = [f"{name} = {_printed(value)}" for name, value in shared]
    source = function_source(size, lines, f"({''.join(f'{_printed(slope)}, ' for slope in slopes)})")
    cache.write("shapes", key, source.encode())
    return source


@remembered
def _functions() -> SimpleNamespace:
    """Our functions as opaque SymPy ones: it knows their derivatives, and nothing by which to rewrite them."""
    import sympy

    functions = SimpleNamespace()

    def slope(self: Any, argindex: int = 1) -> Any:
        slopes = ELEMENTARY[type(self).__name__[2:]].derivative(functions, *self.args)
        return sympy.S.One * slopes[argindex - 1]

    for name in ELEMENTARY:
        setattr(functions, name, type(f"f_{name}", (sympy.Function,), {"fdiff": slope, "_eval_evalf": lambda *_: None}))
    return functions


def _to_sympy(shape: Shape) -> Any:
    import sympy

    if type(shape) is not tuple:
        return sympy.Symbol(f"s{shape}")
    kind, operands, marks = shape
    parts = [_to_sympy(operand) for operand in operands]
    if kind == "add":
        return sympy.Add(*(-part if minus else part for part, minus in zip(parts, marks, strict=True)))
    if kind == "mul":
        return sympy.Mul(*(1 / part if over else part for part, over in zip(parts, marks, strict=True)))
    if kind == "pow":
        return parts[0] ** marks
    return sympy.S.One if kind == "one" else getattr(_functions(), marks)(*parts)


def _printed(expression: Any) -> str:
    if expression.is_Symbol:
        return str(expression.name)
    if expression.is_Atom:
        return f"({float(expression)!r})" if expression.is_finite else "(1e999*0)"
    if expression.is_Pow:
        base, exponent = _printed(expression.base), int(expression.exp)
        return f"(1/{base})" if exponent == -1 else f"({base}**{exponent})"
    parts = [_printed(part) for part in expression.args]
    if expression.is_Add or expression.is_Mul:
        return f"({('+' if expression.is_Add else '*').join(parts)})"
    return f"{type(expression).__name__}({', '.join(parts)})"
