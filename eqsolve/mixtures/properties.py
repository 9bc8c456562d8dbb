"""The properties of a mixture as expressions, in K, bar, J/mol and mol/m3."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from eqsolve.base.diagnostics import ModelError
from eqsolve.mixtures.activity import Excess, excess
from eqsolve.mixtures.binaries import ACTIVITY_MODELS, CUBICS, Given, gather
from eqsolve.mixtures.compounds import Compound
from eqsolve.mixtures.cubic import EQUATIONS, Departure
from eqsolve.mixtures.expressions import Expression, at_most, constant, exp, log, require, sum_i
from eqsolve.mixtures.pure import R_VOLUME, Components, R

_MOST_NEGATIVE = 1e-4
# Heuristics: how far apart two phases must be, in composition and ln Z. Two different cubics never agree exactly.
_APART_ON_ONE_CUBIC = 1e-3
_APART_ON_TWO_CUBICS = 0.2


class Models:
    """Compounds with a liquid and a vapour model. `parameters` are the variables among the given binary values."""

    def __init__(self, compounds: Sequence[Compound], liquid: str, vapor: str, given: Given) -> None:
        if not compounds:
            raise ModelError("a mixture needs at least one compound")
        for place, compound in enumerate(compounds):
            if compound in compounds[:place]:
                raise ModelError(f"{compound.name} is in the mixture twice")
        self.compounds, self.count = tuple(compounds), len(compounds)
        self.liquid, self.vapor = liquid, vapor
        self.components = Components(compounds)
        self.binaries = {model: gather(model, compounds, given) for model in (liquid, vapor) if model != "ideal"}
        self.parameters = [value for value in given.values() if isinstance(value, Expression)]

    @property
    def k_needs_x(self) -> bool:
        return self.liquid != "ideal"

    @property
    def k_needs_y(self) -> bool:
        return self.vapor != "ideal"

    def warnings(self) -> list[str]:
        return [message for binaries in self.binaries.values() for message in binaries.warnings()]


def normalized(fractions: Expression) -> Expression:
    """Scaled to sum to 1. An iteration's negative fractions level off just below 0, with a continuous slope."""
    fractions = fractions / (1 - at_most(fractions, 0) / _MOST_NEGATIVE)
    total = sum_i(fractions)
    return fractions / require(total, total > 0)


class State:
    """A liquid x and a vapour y at T and P. A property depends only on what its model needs."""

    def __init__(self, models: Models, T: Expression, P: Expression, x: Expression, y: Expression) -> None:
        self.models, self._pure = models, models.components
        self.T, self.P = require(T, T > 0), require(P, P > 0)
        self.x, self.y = normalized(x), normalized(y)

    def molar_mass(self, fractions: Expression) -> Expression:
        return sum_i(fractions * self._pure.constants("MolecularWeight"))

    def vapor_enthalpy(self) -> Expression:
        return sum_i(self.y * self._gas[0]) + self._vapor.enthalpy

    def vapor_entropy(self) -> Expression:
        return self._gas_entropy(self.y, log(self.P)) + self._vapor.entropy

    def vapor_density(self) -> Expression:
        return self.P / (self._vapor.Z * R_VOLUME * self.T)

    def liquid_enthalpy(self) -> Expression:
        if self.models.liquid in CUBICS:
            return sum_i(self.x * self._gas[0]) + self._liquid.enthalpy
        return sum_i(self.x * (self._gas[0] - self._pure.heat_of_vaporization(self.T))) + self._excess.enthalpy

    def liquid_entropy(self) -> Expression:
        if self.models.liquid in CUBICS:
            return self._gas_entropy(self.x, log(self.P)) + self._liquid.entropy
        condensing = sum_i(self.x * self._pure.heat_of_vaporization(self.T)) / self.T
        return self._gas_entropy(self.x, self._pure.log_vapor_pressure(self.T)) - condensing + self._excess.entropy

    def liquid_density(self) -> Expression:
        if self.models.liquid in CUBICS:
            return self.P / (self._liquid.Z * R_VOLUME * self.T)
        return 1 / self._pure.mixed_liquid_volume(self.T, self.x)

    def activity_coefficients(self) -> Expression:
        return exp(self._excess.log_activity_coefficients)

    def excess_enthalpy(self) -> Expression:
        return self._excess.enthalpy

    def keq(self) -> Expression:
        return exp(self.log_k())

    def log_k(self) -> Expression:
        if self.models.liquid in CUBICS:
            return self._liquid.log_fugacity_coefficients - self._vapor.log_fugacity_coefficients
        result = self._excess.log_activity_coefficients + self._pure.log_vapor_pressure(self.T) - log(self.P)
        # The corrections to the saturated pure liquid stop at its critical point.
        subcritical = at_most(self.T, self._pure.Tc)
        saturation = exp(self._pure.log_vapor_pressure(subcritical))
        if self.models.liquid in ACTIVITY_MODELS:
            result += self._pure.liquid_volumes(self.T) * (self.P - saturation) / (R_VOLUME * self.T)
        if self.models.vapor in CUBICS:
            cubic = EQUATIONS[self.models.vapor]
            result += cubic.pure_vapor_log_fugacity_coefficients(self._pure, subcritical, saturation)
        return result - self._vapor.log_fugacity_coefficients

    def separation(self) -> Expression:
        """Positive where x and y are two phases. Elsewhere a cubic has given one fluid twice, and K is trivially 1."""
        if self.models.liquid not in CUBICS:
            return constant(1)
        if self.models.vapor not in CUBICS:
            return self._liquid.packing - 1
        least = _APART_ON_ONE_CUBIC if self.models.liquid == self.models.vapor else _APART_ON_TWO_CUBICS
        return sum_i((self.x - self.y) ** 2) + log(self._liquid.Z / self._vapor.Z) ** 2 - least**2

    def liquid_packing(self) -> Expression:
        """Above 1 is liquid-like; an activity model's liquid always is."""
        return self._liquid.packing if self.models.liquid in CUBICS else constant(2)

    def vapor_packing(self) -> Expression:
        return self._vapor.packing

    @cached_property
    def _gas(self) -> tuple[Expression, Expression]:
        return self._pure.gas_enthalpy_and_entropy(self.T)

    def _gas_entropy(self, fractions: Expression, log_pressure: Expression) -> Expression:
        log_fractions = log(fractions**2 + 1e-60) / 2  # finite at and below zero
        return sum_i(fractions * (self._gas[1] - R * (log_pressure + log_fractions)))

    @cached_property
    def _excess(self) -> Excess:
        if self.models.liquid in CUBICS:
            raise ModelError(f"excess properties need an activity model, and the liquid model is {self.models.liquid}")
        return excess(self._pure, self.models.binaries.get(self.models.liquid), self.T, self.x)

    @cached_property
    def _liquid(self) -> Departure:
        return self._departure(self.models.liquid, self.x, liquid=True)

    @cached_property
    def _vapor(self) -> Departure:
        if self.models.vapor == "ideal":
            return Departure(constant(0), constant(0), constant(0), Z=constant(1), packing=constant(0))
        return self._departure(self.models.vapor, self.y, liquid=False)

    def _departure(self, model: str, fractions: Expression, liquid: bool) -> Departure:
        kij = self.models.binaries[model].matrices["kij"]
        return EQUATIONS[model].departure(self._pure, kij, self.T, self.P, fractions, liquid)
