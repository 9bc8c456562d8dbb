"""PropsSI and HAPropsSI, for models written with CoolProp's add-in: plain SI, and CoolProp's reference states."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from eqsolve.base.diagnostics import DomainError, ModelError
from eqsolve.fluids.fluid import fluid_named
from eqsolve.fluids.high_level import fluid_string, humid_key, humid_props_si, property_key, props_si
from eqsolve.functions.declaration import CallSite, Implementation, Role, Value, expect_arguments
from eqsolve.units.system import UnitSystem

PROPS_USAGE = "output, name1, value1, name2, value2, fluid"
HUMID_USAGE = "output, name1, value1, name2, value2, name3, value3"
_SI = UnitSystem(absolute=True, pressure="Pa", energy="J")
_ROLES = {
    "T": Role("temperature", 300.0, 1.0, 2000.0),
    "P": Role("pressure", 101325.0, 1.0, 1e8),
    "H": Role("enthalpy", 4e5),
    "U": Role("enthalpy", 4e5),
    "S": Role("entropy", 1500.0),
    "Q": Role("fraction", 0.5, 0.0, 1.0),
    "D": Role("density", 10.0, 0.0),
}
_HUMID_ROLES = {
    **dict.fromkeys(("T", "TDB"), Role("temperature", 295.0, 200.0, 600.0)),
    **dict.fromkeys(("B", "TWB", "D", "TDP"), Role("temperature", 285.0, 200.0, 370.0)),
    **dict.fromkeys(("R", "RH"), Role("fraction", 0.5, 0.0, 1.0)),
    "P": Role("pressure", 101325.0, 1e3, 1e7),
    "W": Role("humidity", 0.008, 0.0, 1.0),
    "H": Role("enthalpy", 4e4),
}


def _inverse(function: Callable[..., float], position: int, *arguments: Any) -> float:
    swapped = list(arguments)
    swapped[0], swapped[position - 1] = arguments[position - 1], arguments[0]
    return function(*swapped)


def _gradient(function: Callable[..., float], *arguments: Any) -> list[float]:
    """Central differences, with steps well above the noise of CoolProp's iterations; one-sided at a boundary."""
    gradient = [0.0] * len(arguments)
    for position in range(2, len(arguments), 2):
        here, ends = arguments[position], []
        step = 1e-6 * max(abs(here), 1e4 if arguments[position - 1][:1].upper() in ("H", "U") else 1e-2)
        for there in (here - step, here + step):
            try:
                ends.append((there, function(*arguments[:position], there, *arguments[position + 1 :])))
            except DomainError:
                ends.append((here, function(*arguments)))
        (a, at_a), (b, at_b) = ends
        gradient[position] = (at_b - at_a) / (b - a) if b != a else 0.0
    return gradient


def _roles(table: dict[str, Role], arguments: Sequence[Value | None]) -> list[Role | None]:
    roles: list[Role | None] = [None] * len(arguments)
    keys = [str(key).upper().removesuffix("MASS") for key in arguments]
    for position in range(2, len(arguments), 2):
        key = keys[position - 1]
        role = roles[position] = table.get(key)
        if role and table is _ROLES and key in ("T", "P") and isinstance(arguments[5], str):
            try:
                roles[position] = Role(role.kind, *fluid_named(arguments[5], _SI).range(key, ("x",) * ("Q" in keys)))
            except ModelError:  # a mixture, or a name that only CoolProp has
                continue
    return roles


def _implementation(function: Callable[..., float], count: int, roles: dict[str, Role]) -> Implementation:
    inverses = {position: partial(_inverse, function, position) for position in range(2, count, 2)}
    return Implementation(function, partial(_gradient, function), inverses, partial(_roles, roles))


def bind_props(site: CallSite) -> Implementation:
    expect_arguments(site, "ttntnt", f"{site.name}({PROPS_USAGE})")
    for position, argument in enumerate(site.arguments):
        if isinstance(argument.constant, str) and position == 5:
            fluid_string(argument.constant)
        elif isinstance(argument.constant, str):
            property_key(argument.constant, position > 0)
    return _implementation(props_si, 6, _ROLES)


def bind_humid_props(site: CallSite) -> Implementation:
    expect_arguments(site, "ttntntn", f"{site.name}({HUMID_USAGE})")
    for argument in site.arguments:
        if isinstance(argument.constant, str):
            humid_key(argument.constant)
    return _implementation(humid_props_si, 7, _HUMID_ROLES)
