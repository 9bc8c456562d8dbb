"""Efficiencies of fins with one-dimensional conduction (Gardner's solutions). Any consistent units will do."""

from __future__ import annotations

import math
from collections.abc import Callable

from eqsolve.base.diagnostics import DomainError
from eqsolve.functions.declaration import Builtin, CallSite, Implementation, Role, expect_arguments

_ISOTHERMAL = 1e-9  # below this m L, every efficiency is 1 to rounding
_TYPICAL = {"th": 0.002, "D": 0.005, "L": 0.05, "r_in": 0.01, "r_out": 0.1, "A_c": 1e-4, "per": 0.04, "h": 50, "k": 200}


def _uniform(ml: float) -> float:
    return math.tanh(ml) / ml if ml > _ISOTHERMAL else 1.0


def _tapered(order: float, x: float) -> float:
    """2 n I_n(x) / (x I_n-1(x)), the form that every profile solved by Bessel functions takes."""
    from scipy.special import ive

    return float(2 * order / x * ive(order, x) / ive(order - 1, x)) if x > _ISOTHERMAL else 1.0


def _concave(x: float) -> float:
    return 2 / (1 + math.hypot(1, x))


def _straight(th: float, length: float, h: float, k: float) -> float:
    """m L of a straight fin."""
    return length * math.sqrt(2 * h / (k * th))


def _spine(diameter: float, length: float, h: float, k: float) -> float:
    """m L of a pin."""
    return length * math.sqrt(4 * h / (k * diameter))


def _annular(th: float, r_in: float, r_out: float, h: float, k: float) -> float:
    from scipy.special import i0e, i1e, k0e, k1e

    if r_out < r_in:
        raise DomainError(f"the outer radius of a fin ({r_out:g}) is less than the inner ({r_in:g})")
    inner, outer = _straight(th, r_in, h, k), _straight(th, r_out, h, k)
    if outer - inner < 1e-5 * inner or outer < _ISOTHERMAL:  # so narrow a ring is a straight fin
        return _uniform(outer - inner)
    decay = math.exp(2 * (inner - outer))  # what is left of the scaling that keeps I and K from overflowing
    above = k1e(inner) * i1e(outer) - i1e(inner) * k1e(outer) * decay
    below = k0e(inner) * i1e(outer) + i0e(inner) * k1e(outer) * decay
    return float(2 * inner / (outer**2 - inner**2) * above / below)


def _declare(shape: str, parameters: str, help: str, efficiency: Callable[..., float]) -> Builtin:
    name, names = f"eta_fin_{shape}", parameters.split(", ")

    def value(*numbers: float) -> float:
        for parameter, number in zip(names, numbers, strict=True):
            if not (number > 0 or (number == 0 and parameter in ("h", "L"))):
                raise DomainError(f"{parameter} of {name} must be positive, not {number:g}")
        return efficiency(*numbers)

    def bind(site: CallSite) -> Implementation:
        expect_arguments(site, "n" * len(names), f"{name}({parameters})")
        roles = [Role("size", _TYPICAL[parameter], 0.0) for parameter in names]
        return Implementation(value, roles=lambda known: roles, result_units="-")

    return Builtin(name, parameters, f"Efficiency of {help}.", "Heat transfer and flow", bind)


BUILTINS = (
    _declare(
        "ConstantCS",
        "A_c, per, L, h, k",
        "a fin of constant cross-section and perimeter, with an adiabatic tip",
        lambda area, perimeter, length, h, k: _uniform(length * math.sqrt(h * perimeter / (k * area))),
    ),
    _declare(
        "straight_rect",
        "th, L, h, k",
        "a straight fin of constant thickness, lengthened by th/2 to allow for its tip",
        lambda th, length, h, k: _uniform(_straight(th, length + th / 2, h, k)),
    ),
    _declare(
        "straight_triangular",
        "th, L, h, k",
        "a straight fin of triangular profile",
        lambda *fin: _tapered(1, 2 * _straight(*fin)),
    ),
    _declare(
        "straight_parabolic",
        "th, L, h, k",
        "a straight fin of concave parabolic profile",
        lambda *fin: _concave(2 * _straight(*fin)),
    ),
    _declare(
        "spine_rect",
        "D, L, h, k",
        "a cylindrical pin, lengthened by D/4 to allow for its tip",
        lambda diameter, length, h, k: _uniform(_spine(diameter, length + diameter / 4, h, k)),
    ),
    _declare("spine_triangular", "D, L, h, k", "a conical pin", lambda *fin: _tapered(2, 2 * _spine(*fin))),
    _declare(
        "spine_parabolic",
        "D, L, h, k",
        "a pin of concave parabolic profile",
        lambda *fin: _concave(2 / 3 * _spine(*fin)),
    ),
    _declare(
        "annular_rect", "th, r_in, r_out, h, k", "a circular fin of constant thickness, with an adiabatic rim", _annular
    ),
)
