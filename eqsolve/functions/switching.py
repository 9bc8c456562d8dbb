"""How a function that switches behaves in an integration.

It has an operand u, whose range is cut into cells, and a mode, which names the cell. During a step the mode is held, so
that the function is smooth; u leaving its cell is an event. A function's held form takes the mode as a last argument.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Hashable, Sequence
from enum import IntEnum
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np

HIGH_POWER = 12
FREE = 0.5  # the mode that is not held: the function chooses its own branch


class Rule(IntEnum):
    SIGN = 0  # the mode is -1, 0 or 1
    FLOOR = 1  # the mode is u, made whole in this way
    CEIL = 2
    ROUND = 3
    TRUNC = 4
    BREAKS = 5  # the number of a table's points that u has passed
    MEMORY = 6  # 0 or 1, kept until u passes zero
    EDGE = 7  # u must not be negative. The mode is the width of a zone around zero, in which a root is a straight line.
    # These have no mode. They change fast only over a range of u, which a step must not leap.
    GROWTH = 8
    RAMP = 9
    WAVE = 10
    CENTRE = 11  # u is raised to an even power, so that a peak, however narrow, may stand where it is zero
    DIVISOR = 12  # a pole may stand where u is zero


class Switching(NamedTuple):
    rule: Rule
    operand: Literal["first", "difference", "ratio", "base", "gap"] = "first"
    scalar: Callable[..., float] | None = None  # the held form
    vector: Callable[..., Any] | None = None
    derivative: Callable[..., Sequence[Any]] | None = None
    is_kink: bool = False  # the value does not jump


def nearest_whole(x: Any) -> Any:
    return np.trunc(x + np.copysign(0.5, x))


def base_of(a: Any, b: Any) -> Any:
    """The operand of a^b, which has an edge only where b is a positive fraction."""
    return np.where((b > 0) & (b % 1 != 0), a, 1.0)


def peak_of(a: Any, b: Any) -> Any:
    """For a high power a^b: near a = 1, where it changes fast, this is its logarithm. Otherwise zero."""
    return (abs(b) > HIGH_POWER) * b * (a * a - 1) / 2


def gap_of(x: Any, low: Any, high: Any, start: Any, mode: Any) -> Any:
    """The operand of Hysteresis: how far x is above the level at which the mode would change."""
    return np.where(mode == FREE, hysteresis(x, low, high, start) - 0.5, np.where(mode == 1, x - low, x - high))


def hysteresis(x: Any, low: Any, high: Any, start: Any) -> Any:
    return np.where(low <= high, np.where(x > high, 1.0, np.where(x < low, 0.0, 1.0 * (start != 0))), np.nan) + 0 * x


def _side(u: float, mode: float) -> float:
    return u if mode == FREE else mode


def _sides(u: Any, mode: Any) -> Any:
    return np.where(mode == FREE, u, mode) + 0 * u


def _choice(a: float, b: float, x: float, y: float, z: float, mode: float) -> float:
    side = a - b if mode == FREE else mode
    return x if side < 0 else y if side == 0 else z


def _choices(a: Any, b: Any, x: Any, y: Any, z: Any, mode: Any) -> Any:
    side = _sides(a - b, mode)
    return np.where(side < 0, x, np.where(side == 0, y, z)) + 0 * (side + x + y + z)


def _choice_slopes(m: Any, a: Any, b: Any, x: Any, y: Any, z: Any, mode: Any) -> list[Any]:
    side = m.held_sign(a - b, mode)
    return [0, 0, 1 - m.step(side), 1 - side * side, 1 - m.step(-side), 0]


def _soft_power(a: float, b: float, zone: float) -> float:
    """Odd in a, so that a step may pass zero; and for a root, straight within the zone, so that it has a slope."""
    if a > zone or not zone or b <= 0 or b % 1 == 0:
        return math.pow(a, b)
    return a * math.pow(zone, b - 1) if b < 1 and a > -zone else math.copysign(math.pow(abs(a), b), a)


def _soft_powers(a: Any, b: Any, zone: Any) -> Any:
    soft = np.where((b < 1) & (abs(a) < zone), a * np.power(zone, b - 1), np.copysign(np.power(abs(a), b), a))
    return np.where((zone > 0) & (b > 0) & (b % 1 != 0), soft, np.power(a, b))


def _soft_power_slopes(m: Any, a: Any, b: Any, zone: Any) -> list[Any]:
    size = m.max(m.abs(a), zone)
    return [
        m.power_slope(a + (size - a) * m.abs(m.sign(m.mod(b, 1))), b),
        m.held_power(a, b, zone) * m.ln(m.max(size, 1e-300)),
        0,
    ]


def _whole(rule: Rule, function: Callable[[Any], Any]) -> Switching:
    return Switching(
        rule,
        "first",
        lambda x, mode: float(function(x)) if mode == FREE else mode,
        lambda x, mode: _sides(function(x), mode),
        lambda m, x, mode: [0, 0],
    )


# fmt: off
FLOOR, CEIL = _whole(Rule.FLOOR, np.floor), _whole(Rule.CEIL, np.ceil)
ROUND, TRUNC = _whole(Rule.ROUND, nearest_whole), _whole(Rule.TRUNC, np.trunc)
SIGN = _whole(Rule.SIGN, np.sign)
STEP = Switching(Rule.SIGN, "first", lambda x, mode: float(_side(x, mode) >= 0),
                 lambda x, mode: np.heaviside(_sides(x, mode), 1), lambda m, x, mode: [0, 0])
ABS = Switching(Rule.SIGN, "first", lambda x, mode: x if _side(x, mode) >= 0 else -x,
                lambda x, mode: np.where(_sides(x, mode) >= 0, x, -x),
                lambda m, x, mode: [2 * m.held_step(x, mode) - 1, 0], is_kink=True)
MIN = Switching(Rule.SIGN, "difference", lambda a, b, mode: b if _side(a - b, mode) >= 0 else a,
                lambda a, b, mode: _choices(a, b, a, b, b, mode),
                lambda m, a, b, mode: [1 - m.held_step(a - b, mode), m.held_step(a - b, mode), 0], is_kink=True)
MAX = Switching(Rule.SIGN, "difference", lambda a, b, mode: a if _side(a - b, mode) >= 0 else b,
                lambda a, b, mode: _choices(a, b, b, a, a, mode),
                lambda m, a, b, mode: [m.held_step(a - b, mode), 1 - m.held_step(a - b, mode), 0], is_kink=True)
IF = Switching(Rule.SIGN, "difference", _choice, _choices, _choice_slopes)
MOD = Switching(Rule.TRUNC, "ratio", lambda a, b, mode: a - b * (math.trunc(a / b) if mode == FREE else mode),
                lambda a, b, mode: a - b * _sides(np.trunc(a / b), mode),
                lambda m, a, b, mode: [1, -m.held_trunc(a / b, mode), 0])
HYSTERESIS = Switching(Rule.MEMORY, "gap",
                       lambda x, low, high, start, mode: float(hysteresis(x, low, high, start))
                       if mode == FREE or low > high else mode,
                       lambda x, low, high, start, mode: _sides(hysteresis(x, low, high, start), mode),
                       lambda m, *arguments: [0] * 5)
SQRT = Switching(Rule.EDGE, "first", lambda x, zone: math.sqrt(x) if x > zone else _soft_power(x, 0.5, zone),
                 lambda x, zone: _soft_powers(x, 0.5, zone),
                 lambda m, x, zone: [m.over(0.5, m.sqrt(m.max(m.abs(x), zone / 4))), 0], is_kink=True)
POWER = Switching(Rule.EDGE, "base", _soft_power, _soft_powers, _soft_power_slopes, is_kink=True)
# fmt: on
GROWTH, RAMP, WAVE = Switching(Rule.GROWTH), Switching(Rule.RAMP), Switching(Rule.WAVE)


class Tape(Protocol):
    """Holds the modes of the switches inside calls, which no shape shows: in routines, and in tables."""

    stamp: Hashable  # differs for each call of each evaluation

    def mode(self, site: Hashable, rule: Rule, operand: float, breaks: Sequence[float] = ()) -> float:
        """Note the operand of the switch at this site, and give its mode."""


class _Tracing(threading.local):
    tape: Tape | None = None  # set only while an integration evaluates a call


tracing = _Tracing()


def side(site: Hashable, a: Any, b: Any) -> float:
    """A number that stands to zero as a does to b, or as it did when the step began."""
    assert tracing.tape
    difference = float(a) - float(b)
    return _side(difference, tracing.tape.mode(site, Rule.SIGN, difference))


def traced(switching: Switching, site: Hashable, plain: Callable[..., float], *arguments: float) -> float:
    """One call of a function that switches, from a routine. `plain` is its ordinary form."""
    assert tracing.tape
    a, b = arguments[0], arguments[-1 if len(arguments) == 1 else 1]
    match switching.operand:
        case "difference":
            operand = a - b
        case "ratio":
            operand = a / b
        case "base":
            operand = a if b > 0 and b % 1 else 1.0
            if b % 2 == 0:
                tracing.tape.mode((site, Rule.CENTRE), Rule.CENTRE, a)
            if abs(b) > HIGH_POWER:
                tracing.tape.mode((site, Rule.GROWTH), Rule.GROWTH, peak_of(a, b))
        case _:
            operand = a
    mode = tracing.tape.mode(site, switching.rule, operand)
    if switching.scalar is None or mode == (0 if switching.rule is Rule.EDGE else FREE):
        return plain(*arguments)
    return switching.scalar(*arguments, mode)
