"""A rate that is infinite inside the range. A weak pole hides from error control, so it is sought where it can be."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from eqsolve.studies.integration.moment import NoValue

_RATIO = 3.0  # between the distances of the probes
_PROBES = 6
_LEAST_ORDER = 0.95  # from 1 on, the integral diverges


def is_pole(rates: Callable[[float], np.ndarray], nearest: float, least_strength: np.ndarray | float) -> bool:
    """Whether a rate, as a function of the distance, follows a power law that has no integral.

    Differences leave out the smooth part. Rounding too grows near 0/0, but by no steady law. The error of m
    in m/V, where both run out, does make a true pole; but its strength, rate times distance, is only that error's.
    """
    try:
        seen = [rates(nearest * _RATIO**k) for k in range(3)]
        if not (abs(seen[0] - seen[1]) > abs(seen[1] - seen[2])).any():
            return False
        seen += [rates(nearest * _RATIO**k) for k in range(3, _PROBES)]
    except NoValue:
        return False
    differences = np.diff(seen, axis=0)
    orders = np.log(differences[:-1] / differences[1:]) / np.log(_RATIO)
    is_law = (orders.min(axis=0) > _LEAST_ORDER) & (np.ptp(orders, axis=0) < 0.1)
    return bool((is_law & (abs(differences[0]) * nearest > least_strength)).any())


def reach(nearest: float) -> float:
    """The distance of the farthest probe."""
    return nearest * _RATIO ** (_PROBES - 1)
