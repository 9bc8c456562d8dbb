"""All that the source of a compiled routine can reach, besides its own constants and calls."""

from __future__ import annotations

import itertools
import math
import threading
from collections.abc import Iterable
from typing import Any

from eqsolve.base.diagnostics import DomainError, ModelError, Span, counted
from eqsolve.base.effort import effort
from eqsolve.functions import switching
from eqsolve.functions.declaration import Implementation
from eqsolve.functions.elementary import ELEMENTARY, SCALAR
from eqsolve.functions.slopes import Dual
from eqsolve.functions.switching import side, traced, tracing

MAX_PASSES = 5_000_000  # of the loops in one call
PATIENCE = 100  # passes
_ROUNDING = 1e-11


class Array(dict[tuple[int, ...], Any]):
    def __init__(self, name: str) -> None:
        self.name = name

    def __missing__(self, index: tuple[int, ...]) -> Any:
        raise DomainError(f"{self.name}[{','.join(map(str, index))}] is used before it is given a value")

    def fill(self, indices: list[tuple[int, ...]], values: Any, whole: bool) -> None:
        """From a list, in which None is an element with no value, or with one value throughout."""
        if not isinstance(values, list):
            values = [values] * len(indices)
        if whole and len(values) < len(indices):
            wanted, given = counted(len(indices), "element"), counted(len(values), "value")
            raise ModelError(f"this range of {self.name} has {wanted}, but is given {given}")
        self.update((index, value) for index, value in zip(indices, values, strict=False) if value is not None)


class _Counts(threading.local):
    """Which arguments of the call being differentiated serve as counts or choices, and so cannot be nudged."""

    found: set[int]

    def __init__(self) -> None:
        self.found = set()

    def note(self, *values: Any) -> None:
        self.found.update(int(place) for value in values if type(value) is Dual for place in value.slope.nonzero()[0])


counts = _Counts()


def _whole(value: Any) -> int:
    if type(value) is Dual:
        counts.note(value)
    number = float(value)
    if number.is_integer():
        return int(number)
    if abs(number - round(number)) > 1e-9:
        raise DomainError(f"an index or a loop limit must be a whole number, not {number:.6g}")
    return round(number)


def _count(first: Any, last: Any) -> Iterable[float]:
    steps = range(_whole(first), _whole(last) + 1)
    if steps.stop - steps.start > MAX_PASSES:
        raise ModelError(f"this loop would run {steps.stop - steps.start:,} times; the limit is {MAX_PASSES:,}")
    effort.spend(len(steps))
    return map(float, steps)


def _keys(*ends: tuple[Any, Any]) -> list[tuple[int, ...]]:
    if math.prod(max(0, _whole(last) - _whole(first) + 1) for first, last in ends) > MAX_PASSES:
        raise ModelError(f"this range has more than {MAX_PASSES:,} elements, which is the limit")
    return list(itertools.product(*(map(int, _count(first, last)) for first, last in ends)))


def _equal(a: Any, b: Any, passes: int) -> bool:
    """Equality, eased in a loop that goes on.

    Models iterate "until new = old". Whether the last digits ever stop changing is a matter of rounding, which differs
    from EES's.
    """
    if (type(a) is Dual or type(b) is Dual) and float(a).is_integer() and float(b).is_integer():
        counts.note(a, b)
    a, b = float(a), float(b)
    return a == b or (passes > PATIENCE and abs(a - b) <= _ROUNDING * abs(a))


def _watch(passes: int) -> None:
    effort.spend(256)
    if passes > MAX_PASSES:
        raise DomainError(f"this loop did not end in {MAX_PASSES:,} passes")


POWER = Implementation(ELEMENTARY["power"].checked, lambda a, b: ELEMENTARY["power"].derivative(SCALAR, a, b))


def watched_power(site: Span, a: float, b: float) -> float:
    return POWER.value(a, b) if tracing.tape is None else traced(switching.POWER, site, POWER.value, a, b)


HELPERS: dict[str, Any] = {
    "__builtins__": {function.__name__: function for function in (float, iter, len, list, locals, map, next, sum)},
    "whole": _whole,
    "count": _count,
    "keys": _keys,
    "equal": _equal,
    "watch": _watch,
    "folded": str.casefold,
    "product": math.prod,
    "Array": Array,
    "tracing": tracing,
    "side": side,
}
