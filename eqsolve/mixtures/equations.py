"""The equations of vapour-liquid equilibrium for a feed z, Newton's method on them, and their sensitivities.

With the vapour fraction V, the phases are x = z/(1 + V(K - 1)) and y = K x, and the equations are

    ln K = ln K(T, P, x, y),    sum(y - x) = 0,    H = (1 - V) H_liquid + V H_vapour.

Bubble and dew points and flashes differ only in which two of T, P, V and H are given.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from eqsolve.base.diagnostics import DomainError
from eqsolve.mixtures.expressions import Expression, exp, sum_i, variable
from eqsolve.mixtures.kernels import Kernel
from eqsolve.mixtures.properties import Models, State, normalized

# A point is one array: these four, then ln K, z, and the binary parameters that are variables.
TEMPERATURE, PRESSURE, VAPOR_FRACTION, ENTHALPY = range(4)
_NEWTON_STEPS = 30
_CONVERGED = 1e-11


@dataclass(frozen=True)
class Split:
    """The solution. A single phase has K = 1, and V of 0 or 1."""

    point: np.ndarray
    given: tuple[int, int]
    two_phases: bool


class Equations:
    """H is per kg of feed if `per_mass`, else per mol."""

    def __init__(self, models: Models, per_mass: bool) -> None:
        count = self.count = models.count
        self.log_k, self.feed = slice(4, 4 + count), slice(4 + count, 4 + 2 * count)
        T, P, V, H, log_k, z = self._variables = [*(variable() for _ in range(4)), variable(count), variable(count)]
        self._variables += models.parameters
        z = normalized(z)
        x = z / (1 - V + V * exp(log_k))
        y = x * exp(log_k)
        state = State(models, T, P, x, y)

        def enthalpy() -> Expression:
            molar = (1 - V) * state.liquid_enthalpy() + V * state.vapor_enthalpy()
            return molar / state.molar_mass(z) if per_mass else molar

        self._expressions: dict[str, tuple[Callable[[], Expression], int]] = {
            "equilibrium": (lambda: log_k - state.log_k(), count),
            "balance": (lambda: sum_i(y - x), 1),
            "energy": (lambda: enthalpy() - H, 1),
            "x": (lambda: state.x, count),
            "y": (lambda: state.y, count),
        }
        self._kernel = cache(self._compile)

    def _compile(self, name: str) -> Kernel:
        make, length = self._expressions[name]
        return Kernel(make(), self._variables, length)

    def values(self, point: np.ndarray, *names: str) -> np.ndarray:
        numbers = point.tolist()
        return np.array([value for name in names for value in self._kernel(name).values(*numbers)])

    def jacobian(self, point: np.ndarray, *names: str) -> np.ndarray:
        numbers = point.tolist()
        return np.array([row for name in names for row in self._kernel(name).jacobian(*numbers)])

    def enthalpy(self, point: np.ndarray) -> float:
        point = point.copy()
        point[ENTHALPY] = 0
        return self.values(point, "energy")[0]

    def _system(self, given: Sequence[int], two_phases: bool, energy: bool) -> tuple[list[str], list[int]]:
        """The equations, and the places of their unknowns."""
        names, places = [], [TEMPERATURE, PRESSURE]
        if two_phases:
            names += ["equilibrium", "balance"]
            places += [VAPOR_FRACTION, *range(self.log_k.start, self.log_k.stop)]
        if energy or ENTHALPY in given:
            names.append("energy")
            places.append(ENTHALPY)
        return names, [place for place in places if place not in given]

    def newton(self, point: np.ndarray, given: Sequence[int]) -> np.ndarray | None:
        """Two phases, from a close start. None if that fails."""
        names, unknowns = self._system(given, two_phases=True, energy=False)
        point = point.copy()
        for _ in range(_NEWTON_STEPS):
            try:
                step = np.linalg.solve(self.jacobian(point, *names)[:, unknowns], -self.values(point, *names))
            except np.linalg.LinAlgError:
                return None
            longest = np.array([0.05 * point[TEMPERATURE], 0.5 * point[PRESSURE], 0.3, np.inf, *[2] * self.count])
            size = np.abs(step / longest[unknowns]).max()
            if not np.isfinite(size):
                return None
            point[unknowns] += step / max(1, size)
            # Near a critical point rounding keeps the steps from shrinking further; the residuals then decide.
            if size < _CONVERGED or (
                size < 1e-6 and np.abs(self.values(point, *names)[: self.count + 1]).max() < 1e-13
            ):
                return point
        return None

    def sensitivities(self, split: Split, energy: bool) -> np.ndarray:
        """The point's derivatives by the two given values, z and the parameters (implicit function theorem)."""
        names, unknowns = self._system(split.given, split.two_phases, energy)
        inputs = [*split.given, *range(self.feed.start, len(split.point))]
        result = np.eye(len(split.point))[:, inputs]
        if names:
            jacobian = self.jacobian(split.point, *names)
            try:
                result[unknowns] = np.linalg.solve(jacobian[:, unknowns], -jacobian[:, inputs])
            except np.linalg.LinAlgError:
                raise DomainError("the phase equilibrium has no derivative here") from None
        return result
