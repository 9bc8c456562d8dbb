"""A plausible state of two phases, from whatever is known, to start equations that are written out by hand."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from eqsolve.base.diagnostics import DomainError, ModelError
from eqsolve.mixtures.equations import PRESSURE, TEMPERATURE, VAPOR_FRACTION
from eqsolve.mixtures.equilibrium import Feed
from eqsolve.mixtures.estimates import Estimates, phases
from eqsolve.mixtures.evaluation import Evaluator

_ATMOSPHERE = 1.01325


class Start(NamedTuple):
    T: float
    P: float
    x: list[float]
    y: list[float]
    temperatures: tuple[float, float]  # the range worth searching
    pressures: tuple[float, float]


def typical_state(
    evaluator: Evaluator,
    T: float | None,
    P: float | None,
    x: Sequence[float | None],
    y: Sequence[float | None],
    parameters: Sequence[float | None],
) -> Start:
    """None is a value that is not known. The phases always differ, so the start is away from the trivial solution."""
    models, estimates = evaluator.models, Estimates(evaluator.models)
    T, P = (value if value is not None and 0 < value < 1e6 else None for value in (T, P))
    known = next((phase for phase in (x, y) if any(share is not None for share in phase)), None)
    z, V = _completed(known or x), 0.5 if known is None else 0.0 if known is x else 1.0
    critical = [compound.constant("CriticalTemperature") for compound in models.compounds]

    with np.errstate(all="ignore"):
        if T is not None and P is not None:
            log_k = estimates.log_k(T, P)
            if known is None:  # a feed that is half vapour here, if there is one
                z = _straddling(z, log_k)
            problem = ((TEMPERATURE, PRESSURE), T, P) if known is None else None
        else:
            place, value = (PRESSURE, P or _ATMOSPHERE) if T is None else (TEMPERATURE, T)
            estimate = estimates.saturated(z, V, **({"P": value} if T is None else {"T": value}))
            fallback = (T or 0.7 * float(z @ critical), P or _ATMOSPHERE)
            T, P, log_k = estimate or (*fallback, estimates.log_k(*fallback))
            problem = ((place, VAPOR_FRACTION), value, V)
        # The models themselves improve on the estimate, where they have a solution.
        values = [each for each in parameters if each is not None]
        if problem and len(values) == len(models.parameters):
            with suppress(DomainError, ModelError):
                equations = evaluator.equations(False)
                split = Feed(evaluator, equations, z, values).split(*problem)
                if split.two_phases:
                    (T, P, V), log_k = split.point[:3].tolist(), split.point[equations.log_k]
        liquid, vapor = phases(z, log_k, V)
    assert T is not None and P is not None
    highest_pressure = 4 * max(compound.constant("CriticalPressure") for compound in models.compounds)
    temperatures = (min(0.4 * min(critical), 0.8 * T), max(*critical, 1.2 * T))
    pressures = (min(1e-4, P / 100), max(highest_pressure, 2 * P))
    return Start(T, P, liquid.tolist(), vapor.tolist(), temperatures, pressures)


def _completed(fractions: Sequence[float | None]) -> np.ndarray:
    """The unknown fractions share what is left."""
    left = 1 - sum(share for share in fractions if share is not None)
    unknown = sum(share is None for share in fractions)
    z = np.array([left / unknown if share is None else share for share in fractions]).clip(0)
    return z / z.sum() if 0 < z.sum() < np.inf else np.full(len(z), 1 / len(z))


def _straddling(z: np.ndarray, log_k: np.ndarray) -> np.ndarray:
    """z with its light and its heavy compounds reweighted so that Rachford-Rice gives V = 1/2."""
    pull = z * np.tanh(log_k / 2)
    light, heavy = pull[pull > 0].sum(), -pull[pull < 0].sum()
    if light and heavy:
        z = z * np.where(pull > 0, heavy, light)
    return z / z.sum()
