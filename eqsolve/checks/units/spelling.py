"""Spell a product of units as people do: kW, not kg-kJ/kg-s."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from eqsolve.checks.units.measures import PLAIN, has_odd_powers, is_gauge, product_of
from eqsolve.checks.units.temperatures import ABSOLUTE, scale_of
from eqsolve.units.algebra import DIMENSIONLESS, Unit, parse_unit

_DERIVED = ("W", "kW", "MW", "J", "kJ", "MJ", "kWh", "N", "kN", "Pa", "kPa", "MPa", "V", "ohm")
_BASES = ("kg", "m", "s", "K", "kmol", "A", "cd", "$", "€", "£")  # in the order of a dimension
_MOMENTS = ("N-m", "m-N", "kN-m", "m-kN")  # a torque is never in joules
_OTHER_NAMES = ("h", "hour", "EUR", "USD", "GBP", "lb_m", "lb_f", "sec", "kmole", "lbmole")
_PREFIXED = ("J", "kJ", "W", "kW", "Pa", "kPa", "m", "s", "kg", "ft", "hr", "kmol")
_ORDER_BELOW = (0, 4, 1, 2, 3, 5, 6, 7, 8, 9)  # kJ/kg-K, W/m^2-K, kg/m-s


class Spelled(NamedTuple):
    text: str
    is_natural: bool  # not so kJ/J, mm-m or m^0.5, which hint at a missing conversion or an empirical formula


class Speller:
    def __init__(self, labels: Iterable[str]) -> None:
        """`labels` are the model's own spellings, which come first, in this order."""
        self.labels: dict[Unit, list[str]] = {}
        self.written = dict.fromkeys(labels)
        for label in self.written:
            if not is_gauge(label) and not scale_of(label):
                self.labels.setdefault(parse_unit(label), []).append(label)
        # The model may write h for hr, or EUR for €.
        words = (word for label in reversed(self.written) for word in re.findall(r"[A-Za-z_]{3,}|\bh\b", label))
        self.words = {str(parse_unit(word)): word for word in words if word in _OTHER_NAMES}
        self.spelled: dict[str, Spelled] = {}

    def is_label(self, text: str) -> bool:
        return text in self.written

    def __call__(self, text: str) -> Spelled:
        if text not in self.spelled:
            self.spelled[text] = self._spell(text)
        return self.spelled[text]

    def _spell(self, text: str) -> Spelled:
        unit = parse_unit(text)
        if unit == DIMENSIONLESS:
            return Spelled("rad" if unit.power_of(["rad"]) == 1 else PLAIN, True)
        if scale_of(text) or text in self.written:
            return Spelled(text, True)
        own = self.labels.get(unit, [])
        if same := [label for label in own if set(parse_unit(label).factors) == set(unit.factors)]:
            return Spelled(same[0], True)
        if text in _MOMENTS:
            return Spelled("kN-m" if "kN" in text else "N-m", True)
        if own:
            return Spelled(own[0], True)
        # Within a product a degree is a difference, and a radian is kept only in an angle's own rates.
        keeps_angle = not any(unit.dimension[:2])
        factors = tuple((ABSOLUTE.get(name, name), p) for name, p in unit.factors if name != "rad" or keeps_angle)
        written = parse_unit(product_of(factors) or text)
        if has_odd_powers(text):
            return Spelled(self._text(written), False)
        if unit.is_dimensionless and len(written.factors) > 1:
            return Spelled(self._text(_as_quotient(written)), False)
        if written.power_of(["rad"]):
            return Spelled(self._text(written), True)
        choices = list(_rewritings(written))
        if _is_reduced(written) and (choices or len(written.factors) <= 2):
            choices.append(written)
        choices += [choice for choice in map(parse_unit, ("g", "g/s")) if choice == unit]
        if not choices:
            return Spelled(self._text(written), False)
        best = min(choices, key=lambda choice: (len(choice.factors), choice is not written, _weight(choice)))
        return Spelled(self._text(best), True)

    def _text(self, unit: Unit) -> str:
        factors = sorted(unit.factors, key=lambda factor: _rank(factor[0]) if factor[1] < 0 else 0)
        return str(replace(unit, factors=tuple((self.words.get(name, name), power) for name, power in factors)))


def _rank(name: str) -> int:
    dimension = parse_unit(name).dimension
    return next((rank for rank, kind in enumerate(_ORDER_BELOW) if dimension == parse_unit(_BASES[kind]).dimension), -1)


def _as_quotient(unit: Unit) -> Unit:
    """kJ/s-W as kJ/J, which shows the conversion that is missing."""
    for (name, _), other in product(unit.factors, _PREFIXED) if len(unit.factors) > 2 else ():
        for sign in (1, -1):
            if (quotient := (parse_unit(name) / parse_unit(other)) ** sign) == unit:
                return quotient
    return unit


def _weight(unit: Unit) -> float:
    return sum(abs(float(power)) for _, power in unit.factors)


def _is_reduced(unit: Unit) -> bool:
    """Whether it has whole powers, and no two names for one kind of quantity."""
    kinds = {parse_unit(name).dimension for name, _ in unit.factors}
    return len(kinds) == len(unit.factors) <= 4 and not any(p % 1 for _, p in unit.factors)


def _rewritings(unit: Unit) -> Iterator[Unit]:
    """The unit as at most one derived unit, to the power 1 or -1, times base units: SI's, or those that it names."""
    bases = [[parse_unit(name)] for name in _BASES]
    heads = []
    for named in (parse_unit(name) for name, _ in unit.factors):
        kinds = [kind for kind, base in enumerate(bases) if base[0].dimension == named.dimension]
        if kinds and named not in bases[kinds[0]]:
            bases[kinds[0]].insert(0, named)
        elif not kinds and not named.is_dimensionless:
            heads.append(named)
    if unit.is_dimensionless:
        return
    heads += map(parse_unit, _DERIVED)
    for head, sign in [(DIMENSIONLESS, 1), *product(heads, (1, -1))]:
        rest = [int(own) - sign * int(part) for own, part in zip(unit.dimension, head.dimension, strict=True)]
        if head.factors and abs(rest[0]) > 1:
            continue  # nobody writes kg^2-m^2/kJ-s^3
        if head.dimension[5] and not unit.dimension[5]:
            continue  # volts and ohms are for what is electrical
        kinds = [kind for kind in _ORDER_BELOW if rest[kind]]
        for chosen in product(*(bases[kind][:3] for kind in kinds)):
            size = sum(rest[kind] * math.log(base.scale) for kind, base in zip(kinds, chosen, strict=True))
            if abs(size + sign * math.log(head.scale) - math.log(unit.scale)) < 1e-10:
                found = head**sign
                for kind, base in zip(kinds, chosen, strict=True):
                    found = found * base ** rest[kind]
                yield found
