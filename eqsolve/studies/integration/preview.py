"""Look along the range of an integration before stepping through it, with every integral held at zero.

An adaptive method cannot know what it steps over, and needs the size of each integral before it has computed any.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from eqsolve.solvers.execution import execute
from eqsolve.symbolic.kernels import Call
from eqsolve.system.blocks import Plan

LEAST_STEPS = 50
_MOST_SAMPLES = 4000
_MOST_CELLS = 2_000_000
_MOST_CALLS = 10_000


class Preview(NamedTuple):
    rates: np.ndarray  # the typical size of each integrand; 0 where that is not known
    least_steps: int  # which no feature that was seen can hide between


def preview(plan: Plan, start: np.ndarray, time: int, last: float, integrands: list[int]) -> Preview:
    """`start` holds the solved values at the lower limit."""
    mentions_time = any((kind.places == time).any() for kind in plan.kinds) or time in integrands
    if not mentions_time:
        return Preview(np.abs(start[integrands]), LEAST_STEPS)
    calls = sum(kind.places.shape[1] * kind.block.cost / 25 for kind in plan.kinds if kind.block.has_calls)
    kernels = (kind.block.parts[0].kernel for kind in plan.kinds)
    is_nested = any(isinstance(kernel, Call) and kernel.implementation.integrates for kernel in kernels)
    affordable = 0 if is_nested else min(_MOST_SAMPLES, _MOST_CELLS // len(start), _MOST_CALLS / (calls or 1))
    stride = max(1, int(affordable // LEAST_STEPS))
    times = np.linspace(start[time], last, (2 if is_nested else LEAST_STEPS) * stride + 1)
    values = np.repeat(start[:, None], len(times), axis=1)
    values[time] = times
    # Implicit blocks keep their first values: solving them at states that are wrong anyway could fail, and slowly.
    explicit = np.array([kind.block.isolated is not None for kind in plan.kinds], bool)
    execute(Plan(plan.system, plan.kinds, plan.runs[explicit[plan.runs[:, 0]]]), values)
    rates = np.nan_to_num(np.median(np.abs(values[integrands, 1:]), axis=1), posinf=0)
    rates = np.where(rates > 0, rates, np.nan_to_num(np.abs(values[integrands]), posinf=0).mean(axis=1))
    for samples in values[(np.ptp(values, axis=1) > 0) & np.isfinite(values).all(axis=1)] if stride > 1 else ():
        coarse = np.interp(np.arange(len(times)), np.arange(0, len(times), stride), samples[::stride])
        if np.abs(samples - coarse)[stride:].max() > 0.02 * np.ptp(samples) > 1e-12 * np.abs(samples).max():
            return Preview(rates, len(times))
    return Preview(rates, LEAST_STEPS)
