"""Ask each call what it has to say about the final answer. Trial values on the way there draw no warnings."""

from __future__ import annotations

import numpy as np

from eqsolve.base.diagnostics import Diagnostic, Span
from eqsolve.checks.cancellation import cancelled_divisors
from eqsolve.functions.slopes import NO_VALUE
from eqsolve.symbolic.kernels import Call
from eqsolve.system.flat import System

_MOST_PER_CALL = 3


def review(system: System, values: np.ndarray, chosen: np.ndarray | None = None) -> list[Diagnostic]:
    """`chosen` is a mask of the equations to ask; by default all."""
    return review_rows(system, values[:, None], chosen, np.ones(1, bool)).get(0, [])


def review_rows(
    system: System, values: np.ndarray, chosen: np.ndarray | None, wanted: np.ndarray
) -> dict[int, list[Diagnostic]]:
    """`values` has a column for each row of a sweep, and `wanted` is a mask of those to ask."""
    heard: dict[int, dict[Span | None, dict[Diagnostic, None]]] = {}
    for group, start in zip(system.groups, system.starts.tolist(), strict=False):
        kernel = group.kernel
        if not isinstance(kernel, Call) or (ask := kernel.implementation.review) is None:
            continue
        slots = group.slots if chosen is None else group.slots[:, chosen[start : start + len(group)]]
        calls = values[slots].T  # by row, instance and argument
        asked = np.isfinite(calls).all(axis=2) & wanted[:, None]
        for row, arguments in zip(asked.nonzero()[0].tolist(), calls[asked].tolist(), strict=True):
            try:
                said = list(ask(*kernel.arguments(arguments)))
            except NO_VALUE:
                continue
            for remark in said:
                placed = remark if isinstance(remark, Diagnostic) else Diagnostic(remark, kernel.called.span)
                heard.setdefault(row, {}).setdefault(placed.span, {})[placed] = None
    for row, warning in cancelled_divisors(system, values, chosen):
        if wanted[row]:
            heard.setdefault(row, {}).setdefault(warning.span, {})[warning] = None
    return {row: _abridged(by_place) for row, by_place in heard.items()}


def _abridged(by_place: dict[Span | None, dict[Diagnostic, None]]) -> list[Diagnostic]:
    warnings = []
    for span, found in by_place.items():
        warnings += list(found)[:_MOST_PER_CALL]
        if len(found) > _MOST_PER_CALL:
            warnings.append(Diagnostic(f"this call gave {len(found) - _MOST_PER_CALL:,} more such warnings", span))
    return warnings
