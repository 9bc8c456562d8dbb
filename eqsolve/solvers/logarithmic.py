"""A torn block in logarithms: of each positive unknown, and of each equation's gains over its losses.

Engineering equations are mostly sums of products of positive quantities. In these terms a product is linear and a sum
is convex (Duffin, Peterson & Zener 1967), a factor of a million is a modest step, and no unknown can turn negative. The
residuals need no scaling either, so their sum of squares is a fair measure of progress from any start.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from eqsolve.base.effort import effort
from eqsolve.functions.slopes import NO_VALUE
from eqsolve.solvers.hints import Hints
from eqsolve.solvers.problems import Point, Problem, Torn, slopes_of
from eqsolve.system.blocks import Member

# Terms that cancel inside a product, as in m*(h_1 - h_2), count a little on both sides, which smooths its zero.
_HIDDEN_SHARE = 0.01
_ONE_SIDED = 5.0  # the weight of an equation that has no logarithm yet, and is taken as it stands
_STEP = 1e-7
_ITERATIONS = 60
_PATIENCE = 12


class Logarithmic(Problem):
    """Its variables are 0 at the start, and keep within their likely ranges."""

    def __init__(self, torn: Torn, start: Point, hints: Hints) -> None:
        super().__init__(torn.case, torn.variables)
        tears = torn.tearing.tears
        self.torn, self.origin = torn, start.x
        self.members = [self.block.members[number] for number in torn.tearing.residuals]
        self.logged = (start.x > 0) & ~np.array([hints.is_signed(tear) for tear in tears])
        self.reach = np.array([hints.reach(tear, value) for tear, value in zip(tears, start.x.tolist(), strict=True)])
        is_temperature = np.array([getattr(hints.roles[tear], "kind", "") == "temperature" for tear in tears])
        self.reach[self.logged] = np.where(is_temperature, 0.1, 1.0)[self.logged]
        low, high = (np.array(ends) for ends in zip(*map(hints.range_of, tears), strict=True))
        self.lower = np.minimum(self._inward(np.where(self.logged, np.maximum(low, 0), low)), -1e-9)
        self.upper = np.maximum(self._inward(high), 1e-9)

    def _inward(self, x: np.ndarray) -> np.ndarray:
        return np.where(self.logged, np.log(np.abs(x / self.origin)), x - self.origin) / self.reach

    def at(self, z: np.ndarray) -> Point | None:
        x = np.where(self.logged, self.origin * np.exp(self.reach * z), self.origin + self.reach * z)
        point = self.torn.at(np.clip(x, self.torn.lower, self.torn.upper))
        if point is None:
            return None
        effort.spend(2 * len(x))
        residuals = _ONE_SIDED * point.residuals / np.maximum(point.sizes, 1e-300)
        for row, member in enumerate(self.members):
            if (imbalance := _imbalance(member, member.gather(point.values))) is not None:
                residuals[row] = imbalance
        return Point(z, residuals, 2 + np.abs(residuals), point.values) if np.isfinite(residuals).all() else None

    def jacobian(self, point: Point) -> np.ndarray | None:
        x = np.array([point.values[tear] for tear in self.torn.tearing.tears])
        try:
            tangents = self.torn.tangents(point.values)
            rows = [np.dot(_slopes(member, point.values), tangents[list(member.unknowns)]) for member in self.members]
        except NO_VALUE:
            return None
        effort.spend(sum(3 * len(member.wanted) for member in self.members) + len(x) ** 3 / 2000 + 100)
        jacobian = np.array(rows) * self.reach * np.where(self.logged, x, 1.0)
        return jacobian if np.isfinite(jacobian).all() else None


def descend(problem: Logarithmic, longest: float = 3.0, damping: float = 1e-3) -> Point | None:
    """Slightly damped Gauss-Newton steps, each variable's cut to `longest` on its own. Returns the best point.

    A step may make matters somewhat worse, which a curved valley needs. The defaults are heuristics, from trials on
    columns, flames and cycles.
    """
    point = best = problem.at(np.zeros(len(problem.origin)))
    stalled = 0
    for _ in range(_ITERATIONS):
        jacobian = None if point is None else problem.jacobian(point)
        if point is None or best is None or jacobian is None:
            break
        size = _norm(point)
        shift = damping * min(1.0, size**2 / len(point.x)) + 1e-14
        try:
            step = -np.linalg.solve(jacobian.T @ jacobian + shift * np.eye(len(point.x)), jacobian.T @ point.residuals)
        except np.linalg.LinAlgError:
            break
        step, room = (
            np.clip(step, -longest, longest),
            (0.8 * (problem.lower - point.x), 0.8 * (problem.upper - point.x)),
        )
        here = point
        for share in (1, 0.5, 0.2, 0.05):
            point = problem.at(here.x + np.clip(share * step, *room))
            if point and _norm(point) < 2 * size:
                break
        stalled = 0 if point and _norm(point) < 0.98 * _norm(best) else stalled + 1
        best = min(best, point or best, key=_norm)
        if _norm(best) < 1e-6 or stalled > _PATIENCE:
            break
    return best


def _norm(point: Point) -> float:
    return float(np.linalg.norm(point.residuals))


def _imbalance(member: Member, arguments: Sequence[float]) -> float | None:
    """None where there are only gains, or only losses."""
    if not member.kernel.terms:
        return None
    terms, size = member.kernel.terms(*arguments)
    gains, losses = sum(term for term in terms if term > 0), -sum(term for term in terms if term < 0)
    if not gains or not losses:
        return None
    hidden = size - gains - losses
    floor = _HIDDEN_SHARE * hidden if hidden > 1e-9 * size else 0.0
    return math.log(gains + floor) - math.log(losses + floor)


def _slopes(member: Member, values: Sequence[float]) -> Sequence[float]:
    """By differences within the one equation. The judge's Newton steps, which need exact slopes, come later."""
    arguments = list(member.gather(values))
    here, slopes = _imbalance(member, arguments), []
    for slot in member.wanted if here is not None else ():
        step = _STEP * (abs(arguments[slot]) or 1e-3)
        there = _imbalance(member, [*arguments[:slot], arguments[slot] + step, *arguments[slot + 1 :]])
        slopes += [] if there is None or here is None else [(there - here) / step]
    if len(slopes) == len(member.wanted):
        return slopes
    size = member.kernel.residual("scalar")(*arguments)[1]
    return [_ONE_SIDED * slope / (size or 1.0) for slope in slopes_of(member, values)]
