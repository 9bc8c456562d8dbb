"""An integrand that is infinite at a limit, or has no value there.

The integration keeps a short distance from it. What that leaves out, the tail, is the limit of the sums over panels
that halve towards it, by Wynn's epsilon algorithm (1956), as in QUADPACK. A sum that does not converge has no tail.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from eqsolve.studies.integration.moment import NoValue

Rates = Callable[[float, np.ndarray], np.ndarray]

_PANELS = 12
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(10)
_TOLERANCE = 1e-7


def is_singular(rates: Rates, limit: float, inward: float, y: np.ndarray) -> bool:
    """`inward` leads to the other limit. Rounding may leave a huge value in place of none, as of tan(90)."""
    try:
        beside = abs(rates(limit + 1e-10 * inward, y))
    except NoValue:
        beside = None
    try:
        at_limit = abs(rates(limit, y))
    except NoValue:
        return True
    return beside is not None and bool(
        ((at_limit > 20 * beside) & (at_limit > 1e-3 * at_limit.max()) & (beside > 0)).any()
    )


def distances(limit: float, inward: float) -> list[float]:
    """To try in turn. Near zero, numbers come far closer to the limit; but sin(x)/x and the like lose their digits."""
    nearest = [1e-9, 1e-18, 1e-40] if limit == 0 else [min(max(1e-8, 1e-7 * abs(limit / inward)), 1e-4)]
    return [share * inward for share in (*nearest, 1e-6, 1e-4)]


def tail(rates: Rates, limit: float, distance: float, y: np.ndarray, sizes: np.ndarray) -> np.ndarray | None:
    """The integral of the rates over that distance from the limit, with the states held; None if it is not sure."""
    distance = (limit + distance) - limit

    def panel(near: float, y: np.ndarray) -> np.ndarray:
        return abs(near) / 2 * (_WEIGHTS @ [rates(limit + near * (1.5 + point / 2), y) for point in _POINTS.tolist()])

    try:
        panels = np.array([panel(distance * 2.0**k, y) for k in reversed(range(_PANELS))])
        found, errors = np.array([_rest(column) for column in panels.T]).T
        # A state that itself falls to zero there takes its rate along, which holding it hides.
        vanishes = ~np.isfinite(errors) & (abs(y) + abs(panels[-1]) <= 1e-5 * sizes)
        found[vanishes], errors[vanishes] = (abs(distance) * rates(limit + distance, y))[vanishes], 0
        if not np.isfinite(errors).all():
            return None
        moved = panel(distance, y + found) - panels[-1]
    except NoValue:
        return None
    errors += np.where(vanishes, 0, abs(moved * found) / np.maximum(abs(panels[-1]), 1e-300))
    return found if (errors <= _TOLERANCE * (np.maximum(sizes, abs(panels).sum(axis=0)) + abs(found))).all() else None


def _rest(terms: np.ndarray) -> tuple[float, float]:
    """The sum of the terms that would follow these, and its error."""
    if not terms[-3:].any():
        return 0.0, 0.0
    if not abs(terms[-1]) < 0.995**3 * abs(terms[-4]):
        return 0.0, np.inf
    sums = np.cumsum(terms) - terms.sum()
    previous, column, best = np.zeros(len(sums) + 1), sums, (np.inf, 0.0)
    for order in range(1, len(sums) - 2):
        previous, column = column, previous[1 : len(column)] + 1 / np.diff(column)
        if order % 2 == 0 and np.isfinite(column[-3:]).all():
            best = min(best, (float(abs(np.diff(column[-3:])).sum()), float(column[-1])))
    return best[1], best[0]


def lifted(rates: Rates, limit: float, distance: float, y: np.ndarray) -> np.ndarray | None:
    """The states after one tiny implicit Euler step, for rates that are 0/0 where the states are zero.

    That step is only roughly right, so the run is in doubt until one with a shorter step bears it out.
    """
    change = np.where(y == 0, distance, 0.0)
    try:
        for _ in range(60):
            last, change = change, distance * rates(limit + distance, y + change)
            # Means damp the swings: the geometric one where it exists, since the first guess may be decades off.
            geometric = np.sign(change) * np.sqrt(abs(last)) * np.sqrt(abs(change))
            change = np.where(last * change > 0, geometric, np.where(y == 0, change, (last + change) / 2))
    except NoValue:
        return None
    return y + change if (abs(change - last) <= 1e-3 * abs(change)).all() else None
