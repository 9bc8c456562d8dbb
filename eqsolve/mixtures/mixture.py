"""The Python interface to mixtures."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import permutations
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from eqsolve.base.diagnostics import DomainError, ModelError, SolveError, counted, listed
from eqsolve.mixtures.binaries import choose_models, parameters_of
from eqsolve.mixtures.compounds import find
from eqsolve.mixtures.equations import ENTHALPY, PRESSURE, TEMPERATURE, VAPOR_FRACTION
from eqsolve.mixtures.equilibrium import Feed, review_split
from eqsolve.mixtures.evaluation import VECTORS, Evaluator, Property
from eqsolve.mixtures.properties import Models, State
from eqsolve.mixtures.review import review_states


class MixtureWarning(UserWarning):
    """A result rests on missing data or an extrapolation."""


@dataclass(frozen=True)
class Equilibrium:
    """The result of a flash. A single phase has a vapour fraction of 0 or 1, and x and y both equal to the feed."""

    T: Any
    P: Any
    vapor_fraction: Any  # mol of vapour per mol of feed
    H: Any
    x: np.ndarray
    y: np.ndarray


class Mixture:
    """Compounds, by name, CAS number or ChemSep ID, with a model for each phase.

    Units are K, bar, J/mol, J/mol-K and mol/m3. Methods take arrays and broadcast them; the last axis of a
    composition runs over the compounds. Binary parameters are matrices: `a` in cal/mol, `b` in cal/mol-K, `alpha`
    and `kij`. Without them, ChemSep's are used.
    """

    def __init__(
        self,
        compounds: Sequence[str | int],
        liquid: str = "ideal",
        vapor: str | None = None,
        *,
        a: ArrayLike | None = None,
        b: ArrayLike | None = None,
        alpha: ArrayLike | None = None,
        kij: ArrayLike | None = None,
    ) -> None:
        if isinstance(compounds, str) or not isinstance(compounds, Iterable):
            raise ModelError(f"the compounds must be a list, such as [{compounds!r}]")
        found = [find(name) for name in compounds]
        self.liquid, self.vapor = choose_models(liquid, vapor)
        self.names = tuple(compound.name for compound in found)
        self._matrices = {k: v for k, v in {"a": a, "b": b, "alpha": alpha, "kij": kij}.items() if v is not None}
        self._models = Models(found, self.liquid, self.vapor, dict(_entries(self._matrices, len(found))))
        self._evaluator = Evaluator(self._models)
        self._equations = self._evaluator.equations(False)
        unused = sorted(self._matrices.keys() - parameters_of(self.liquid, self.vapor))
        ignored = [f"liquid={self.liquid} and vapor={self.vapor} do not use {name}; it was ignored" for name in unused]
        _warn([*ignored, *self._models.warnings()], depth=1)

    def __repr__(self) -> str:
        return f"Mixture({list(self.names)}, liquid={self.liquid!r}, vapor={self.vapor!r})"

    def __getstate__(self) -> dict[str, Any]:
        return {"compounds": self.names, "liquid": self.liquid, "vapor": self.vapor, **self._matrices}

    def __setstate__(self, arguments: dict[str, Any]) -> None:
        Mixture.__init__(self, **arguments)

    def liquid_enthalpy(self, T: ArrayLike, P: ArrayLike, x: ArrayLike) -> Any:
        return self._evaluate(State.liquid_enthalpy, T, P, x=x)

    def vapor_enthalpy(self, T: ArrayLike, P: ArrayLike, y: ArrayLike) -> Any:
        return self._evaluate(State.vapor_enthalpy, T, P, y=y)

    def liquid_entropy(self, T: ArrayLike, P: ArrayLike, x: ArrayLike) -> Any:
        return self._evaluate(State.liquid_entropy, T, P, x=x)

    def vapor_entropy(self, T: ArrayLike, P: ArrayLike, y: ArrayLike) -> Any:
        return self._evaluate(State.vapor_entropy, T, P, y=y)

    def liquid_density(self, T: ArrayLike, P: ArrayLike, x: ArrayLike) -> Any:
        return self._evaluate(State.liquid_density, T, P, x=x)

    def vapor_density(self, T: ArrayLike, P: ArrayLike, y: ArrayLike) -> Any:
        return self._evaluate(State.vapor_density, T, P, y=y)

    def activity_coefficients(self, T: ArrayLike, P: ArrayLike, x: ArrayLike) -> np.ndarray:
        return self._evaluate(State.activity_coefficients, T, P, x=x)

    def excess_enthalpy(self, T: ArrayLike, P: ArrayLike, x: ArrayLike) -> Any:
        return self._evaluate(State.excess_enthalpy, T, P, x=x)

    def keq(self, T: ArrayLike, P: ArrayLike, x: ArrayLike | None = None, y: ArrayLike | None = None) -> np.ndarray:
        """Every compound's K = y/x. An ideal liquid needs no x, and an ideal vapour no y."""
        if x is None and self._models.k_needs_x:
            raise ModelError(f"keq needs the liquid's mole fractions x, since the liquid model is {self.liquid}")
        if y is None and self._models.k_needs_y:
            raise ModelError(f"keq needs the vapour's mole fractions y, since the vapour model is {self.vapor}")
        x, y = (None if fractions is None else self._fractions(fractions) for fractions in (x, y))
        return self._evaluate(State.keq, T, P, x, y)

    def bubble_temperature(self, P: ArrayLike, x: ArrayLike) -> Any:
        return self._flash(x, {PRESSURE: P, VAPOR_FRACTION: 0}, energy=False).T

    def dew_temperature(self, P: ArrayLike, y: ArrayLike) -> Any:
        return self._flash(y, {PRESSURE: P, VAPOR_FRACTION: 1}, energy=False).T

    def bubble_pressure(self, T: ArrayLike, x: ArrayLike) -> Any:
        return self._flash(x, {TEMPERATURE: T, VAPOR_FRACTION: 0}, energy=False).P

    def dew_pressure(self, T: ArrayLike, y: ArrayLike) -> Any:
        return self._flash(y, {TEMPERATURE: T, VAPOR_FRACTION: 1}, energy=False).P

    def flash_tp(self, T: ArrayLike, P: ArrayLike, z: ArrayLike) -> Equilibrium:
        return self._flash(z, {TEMPERATURE: T, PRESSURE: P}, energy=True)

    def flash_ph(self, P: ArrayLike, H: ArrayLike, z: ArrayLike) -> Equilibrium:
        return self._flash(z, {PRESSURE: P, ENTHALPY: H}, energy=True)

    def _fractions(self, values: ArrayLike) -> np.ndarray:
        fractions = np.atleast_1d(_numbers(values, "the mole fractions"))
        if fractions.shape[-1] != len(self.names):
            raise ModelError(
                f"a mixture of {listed(self.names)} takes {counted(len(self.names), 'mole fraction')}, "
                f"not {fractions.shape[-1]}"
            )
        if not (fractions.sum(axis=-1) > 0).all():
            raise ModelError("the mole fractions must have a positive sum")
        return fractions

    def _evaluate(
        self, wanted: Property, T: ArrayLike, P: ArrayLike, x: ArrayLike | None = None, y: ArrayLike | None = None
    ) -> Any:
        T, P = _checked(TEMPERATURE, T), _checked(PRESSURE, P)
        x, y = (None if fractions is None else self._fractions(fractions) for fractions in (x, y))
        shape = _common_shape([T, P], [fractions for fractions in (x, y) if fractions is not None])
        even = np.ones(len(self.names))
        phases = (even if fractions is None else np.moveaxis(fractions, -1, 0) for fractions in (x, y))
        arguments = [T, P, *(fraction for phase in phases for fraction in phase)]
        kernel = self._evaluator.kernel(wanted)
        if shape:
            values = kernel.array_values(np.broadcast_to(T, shape), *arguments[1:])
        else:
            values = np.array(kernel.values(*map(float, arguments)))
        if not np.isfinite(values).all():
            raise ModelError(f"{wanted.__name__} has no finite value at this temperature, pressure and composition")
        _warn(review_states(self._evaluator, wanted, arguments, x is not None, y is not None), depth=2)
        return np.moveaxis(values, 0, -1) if wanted in VECTORS else _plain(values[0])

    def _flash(self, z: ArrayLike, given: Mapping[int, ArrayLike], energy: bool) -> Equilibrium:
        z, equations = self._fractions(z), self._equations
        first, second = places = tuple(given)
        values = [_checked(place, given[place]) for place in places]
        shape = _common_shape(values, [z])
        z = np.broadcast_to(z, (*shape, len(self.names)))
        states, x, y = np.empty((4, *shape)), np.empty(z.shape), np.empty(z.shape)
        messages: list[str] = []
        for index in np.ndindex(shape):
            numbers = (float(np.broadcast_to(value, shape)[index]) for value in values)
            try:
                split = Feed(self._evaluator, equations, z[index]).split((first, second), *numbers)
            except DomainError as error:
                raise SolveError(str(error)) from None
            states[:, *index] = (*split.point[:ENTHALPY], equations.enthalpy(split.point) if energy else np.nan)
            x[index], y[index] = equations.values(split.point, "x"), equations.values(split.point, "y")
            messages += review_split(self._evaluator, equations, split, energy)
        _warn(messages, depth=2)
        T, P, V, H = map(_plain, states)
        return Equilibrium(T, P, V, H, x, y)


def _plain(values: np.ndarray) -> Any:
    return values if values.ndim else float(values)


def _warn(messages: Iterable[str], depth: int) -> None:
    for message in dict.fromkeys(messages):
        warnings.warn(message, MixtureWarning, stacklevel=depth + 2)


def _numbers(values: ArrayLike, name: str) -> np.ndarray:
    try:
        array = np.asarray(values, float)
    except (TypeError, ValueError):
        raise ModelError(f"{name} must be a number or an array of numbers") from None
    if not np.isfinite(array).all():
        raise ModelError(f"{name} must be finite")
    return array


def _checked(place: int, values: ArrayLike) -> np.ndarray:
    name = ("the temperature in K", "the pressure in bar", "the vapour fraction", "the enthalpy")[place]
    array = _numbers(values, name)
    if place in (TEMPERATURE, PRESSURE) and not (array > 0).all():
        raise ModelError(f"{name} must be positive, not {array.min():g}")
    return array


def _common_shape(numbers: Sequence[np.ndarray], compositions: Sequence[np.ndarray]) -> tuple[int, ...]:
    shapes = [each.shape for each in numbers] + [each.shape[:-1] for each in compositions]
    try:
        return np.broadcast_shapes(*shapes)
    except ValueError:
        raise ModelError(f"the arrays of states do not match: their shapes are {listed(shapes)}") from None


def _entries(matrices: Mapping[str, ArrayLike], count: int) -> Iterator[tuple[tuple[str, int, int], float]]:
    for name, values in matrices.items():
        matrix, symmetric = _numbers(values, name), name in ("alpha", "kij")
        if symmetric and matrix.ndim == 0:
            matrix = matrix * (1 - np.eye(count))
        if matrix.shape != (count, count):
            raise ModelError(f"{name} must be a {count} by {count} matrix, with a row and a column for each compound")
        if name != "alpha" and matrix.diagonal().any():
            raise ModelError(f"the diagonal of {name} must be zero")
        if symmetric and not np.allclose(matrix, matrix.T, rtol=1e-12, atol=0):
            raise ModelError(f"{name} must be symmetric")
        for i, j in permutations(range(count), 2):
            if i < j or not symmetric:
                yield (name, i, j), float(matrix[i, j])
