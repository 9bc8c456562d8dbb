"""The objective as a function of the free variables alone: the model is solved at each trial point."""

from __future__ import annotations

from copy import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from eqsolve.base.effort import effort
from eqsolve.functions.runs import RunState
from eqsolve.solvers.execution import Failure, execute
from eqsolve.solvers.sensitivity import sensitivities
from eqsolve.studies.optimization.squares import Squares, find_squares, jacobian_of, residuals_of
from eqsolve.system.blocks import plan_for
from eqsolve.system.structure import Structure

_TRIAL_WORK = 150_000  # see effort.py: a trial point that is this hard to solve is taken to have no solution


class Trial(NamedTuple):
    x: np.ndarray
    height: float  # lower is better: the objective, its negative, or the sum of the squared residuals
    values: np.ndarray
    residuals: np.ndarray | None


class Landscape:
    def __init__(self, structure: Structure, values: np.ndarray) -> None:
        """`values` holds everything that does not depend on the free variables."""
        system = self.system = structure.system
        assert system.objective
        self.objective, self.free, self.base = system.objective, list(system.objective.free), values.copy()
        self.lower, self.upper = system.lower[self.free], system.upper[self.free]
        downstream = structure.downstream(self.free)
        self.moves = np.zeros(len(values), bool)
        self.moves[structure.solves[downstream]] = True
        # The bounds of a computed variable are constraints on the free ones.
        self.limited = np.flatnonzero(self.moves & (np.isfinite(system.lower) | np.isfinite(system.upper)))
        self.moves[self.free] = True
        self.plan = plan_for(structure, downstream & structure.upstream([self.objective.place, *self.limited]))
        self.squares: list[Squares] | None = find_squares(structure, values, self.moves)
        self.plan_has_calls = any(kind.block.has_calls for kind in self.plan.kinds)
        self.sign = -1.0 if self.objective.maximize else 1.0
        self.walls: np.ndarray | None = None  # while set, no trial may cross a pole from these `negative_divisors`
        self.last: Trial | None = None
        self.failures: list[Failure] = []

    def at(self, x: np.ndarray, cold: bool = False) -> Trial | None:
        """None where the model has no solution. Unless `cold`, iteration starts from the last point that had one."""
        if self.last and not cold and np.array_equal(x, self.last.x):
            return self.last
        if not (np.abs(x) < 1e100).all():
            return None
        warm = self.last is not None and not cold
        values = (self.last.values if self.last and warm else self.base).copy()
        values[self.free] = x
        self.system.environment.shared(RunState).solves += 1
        effort.spend(150)
        with effort.searches_limited_to(_TRIAL_WORK if warm else 10 * _TRIAL_WORK):
            failures = execute(self.plan, values[:, None], warm)
        self.failures = self.failures or failures
        residuals = residuals_of(self.squares, values) if self.squares else None
        height = float(self.sign * values[self.objective.place] if residuals is None else residuals @ residuals)
        if failures or not abs(height) < 1e200:
            return None
        if self.walls is not None and not np.array_equal(self.negative_divisors(values), self.walls):
            return None
        self.last = Trial(np.array(x, float), height, values, residuals)
        return self.last

    def negative_divisors(self, values: np.ndarray) -> np.ndarray:
        """Which side of each pole these values lie on."""
        signs = [np.empty(0, bool)]
        for kind in self.plan.kinds:
            for kernel, slots in kind.block.parts if kind.block.size == 1 else ():
                places = kind.places[slots[:, 0]]
                moving = tuple(np.flatnonzero(self.moves[places].any(axis=1)).tolist())
                if divisors := kernel.denominators(moving, "vector"):
                    signs += [divisor < 0 for divisor in divisors(*values[places])]
        return np.concatenate(signs)

    def slopes(self, trial: Trial) -> np.ndarray:
        effort.spend(100 + 60 * len(self.plan.runs))
        return sensitivities(self.plan, trial.values, self.free)

    def jacobian(self, trial: Trial) -> np.ndarray:
        assert self.squares
        return np.nan_to_num(jacobian_of(self.squares, trial.values, self.slopes(trial)), posinf=1e150, neginf=-1e150)

    def gradient(self, trial: Trial) -> np.ndarray:
        if trial.residuals is not None:
            return 2 * trial.residuals @ self.jacobian(trial)
        return np.nan_to_num(self.sign * self.slopes(trial)[self.objective.place])

    def scale(self, x: np.ndarray) -> np.ndarray:
        """A length by which to measure each variable's changes."""
        return np.minimum(np.where(np.abs(x) > 1e-300, np.abs(x), 1.0), np.maximum(self.upper - self.lower, 1e-300))

    def hessian(self, trial: Trial, scale: np.ndarray) -> np.ndarray:
        """By differences of the exact gradient."""
        columns, here = [], (trial.x, self.gradient(trial))
        for k, step in enumerate(np.diag(1e-5 * scale)):
            sides = (self.at(np.clip(trial.x + shift, self.lower, self.upper)) for shift in (step, -step))
            (a, slope_a), (b, slope_b) = ((side.x, self.gradient(side)) if side else here for side in sides)
            columns.append((slope_a - slope_b) / ((a[k] - b[k]) or 1.0))
        hessian = np.nan_to_num(np.array(columns), posinf=0, neginf=0)
        return (hessian + hessian.T) / 2

    def without_limits(self, places: np.ndarray) -> Landscape:
        """The same, where these computed variables may leave their bounds."""
        relaxed = copy(self)
        lower, upper = self.system.lower.copy(), self.system.upper.copy()
        lower[places], upper[places] = -np.inf, np.inf
        relaxed.plan = replace(self.plan, system=replace(self.system, lower=lower, upper=upper))
        return relaxed
