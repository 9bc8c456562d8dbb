"""$Minimize and $Maximize: choose starts, descend from each, and keep the best point that the judge accepts."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from eqsolve.base.diagnostics import Diagnostic, ModelError, SolveError, listed
from eqsolve.base.effort import effort
from eqsolve.solvers.execution import execute
from eqsolve.solvers.failures import explain_failures
from eqsolve.studies.findings import Fit
from eqsolve.studies.optimization import descent
from eqsolve.studies.optimization.landscape import Landscape, Trial
from eqsolve.studies.optimization.minimum import Judgement, Standing, judge, on_bounds
from eqsolve.system.blocks import plan_for
from eqsolve.system.structure import Structure

_WORK_LIMIT = 1.5e6  # see effort.py
_SPARE_WORK = 40_000  # up to this, a model with no guesses is searched for lower minima than the first
_RANDOM_STARTS = 20
_RESTARTS = 8


def optimize(structure: Structure, values: np.ndarray, warm: bool) -> tuple[Fit | None, list[Diagnostic]]:
    """Solve for the optimum in place. With `warm`, `values` holds the optimum of a nearby problem."""
    system, objective = structure.system, structure.system.objective
    assert objective
    free = list(objective.free)
    downstream, neighbour = structure.downstream(free), values[free, 0].copy()
    values[free], values[structure.solves[downstream]] = np.nan, np.nan
    if failures := execute(plan_for(structure, ~downstream), values, warm):
        raise explain_failures(system, failures)
    _check_all_matter(structure)
    with np.errstate(all="ignore"):
        search = _Search(Landscape(structure, values[:, 0]))
        found = search.run(neighbour if warm else None)
        warnings = search.remarks(found)
        fit = _statistics(search.landscape, found)
    values[:, 0] = found.trial.values
    if failures := execute(plan_for(structure, downstream), values, warm=True):
        raise explain_failures(system, failures)
    return fit, warnings


def _check_all_matter(structure: Structure) -> None:
    system, objective = structure.system, structure.system.objective
    assert objective
    needed = structure.upstream([objective.place])[structure.mentions.rows]
    if idle := system.names(sorted(set(objective.free) - set(structure.mentions.columns[needed].tolist()))):
        name = system.variables.name_of(objective.place)
        raise ModelError(f"{name} does not depend on {listed(idle)}, so nothing decides the best value", objective.span)


class _Search:
    def __init__(self, landscape: Landscape) -> None:
        self.landscape, self.system, self.objective = landscape, landscape.system, landscape.objective
        self.guesses = self.system.guesses[landscape.free]
        self.word = "maximum" if self.objective.maximize else "minimum"

    def _names(self, positions: np.ndarray) -> str:
        return listed(self.system.names(self.landscape.free[k] for k in positions))

    def run(self, neighbour: np.ndarray | None) -> Judgement:
        began, best = effort.spent, None
        for number, start in enumerate(self._starts(neighbour)):
            for found in self._descents(start, thorough=best is None and not np.isnan(self.guesses).all()):
                best = found if best is None or _is_better(found, best) else best
            assert best
            is_sound = best.standing is Standing.MINIMUM
            if is_sound and (neighbour is not None or not np.isnan(self.guesses).any()):
                return best
            limit = _SPARE_WORK if is_sound else 10 * _SPARE_WORK if best.standing <= Standing.EDGE else _WORK_LIMIT
            if effort.spent - began > limit * (3 if number < 2 and not is_sound else 1):
                break
        if best is None:
            raise self._nowhere_solvable()
        drawn = self._lowest_drawn(random.Random(1), 40, _SPARE_WORK / 4) if best.standing is Standing.MINIMUM else None
        if drawn and drawn.height < best.trial.height and _is_better(found := next(self._descents(drawn, False)), best):
            best = found
        if best.standing > Standing.EDGE or (best.standing is Standing.EDGE and len(self.guesses) > 1):
            raise self._no_optimum(best)
        return best

    @cached_property
    def _centre(self) -> np.ndarray:
        """The guesses; where there are none, the middle of the bounds, or else about 1."""
        lower, upper = self.landscape.lower, self.landscape.upper
        ones = 1 - 0.2 * np.arange(len(lower)) / len(lower)  # not all equal: like terms would then stay alike for ever
        beside = np.where(
            np.isfinite(lower), lower + np.maximum(np.abs(lower), 1), upper - np.maximum(np.abs(upper), 1)
        )
        plain = np.where(
            np.isfinite(upper - lower), (lower + upper) / 2, np.where((lower < ones) & (upper > ones), ones, beside)
        )
        return np.clip(np.where(np.isnan(self.guesses), plain, self.guesses), lower, upper)

    def _starts(self, neighbour: np.ndarray | None) -> Iterator[Trial]:
        for x in (neighbour, self._centre):
            if x is not None and (trial := self.landscape.at(x, cold=True)):
                yield trial
        began, rng = effort.spent, random.Random(0)
        for number in range(_RANDOM_STARTS):
            if trial := self._lowest_drawn(rng, 24 if number % 3 == 1 else 8, _WORK_LIMIT / 10):
                yield trial
            elif effort.spent - began > _WORK_LIMIT:
                return

    def _lowest_drawn(self, rng: random.Random, count: int, work: float) -> Trial | None:
        """Of those on the positive side of the most poles."""
        began, landscape, trials = effort.spent, self.landscape, []
        ranges = list(zip(self._centre, landscape.lower, landscape.upper, strict=True))
        for draw in range(count):
            trials.append(landscape.at(np.array([_drawn(rng, *about, 0.5 + draw % 4) for about in ranges])))
            if effort.spent - began > work:
                break
        return min(filter(None, trials), key=lambda trial: (self._poles_crossed(trial), trial.height), default=None)

    def _poles_crossed(self, trial: Trial) -> int:
        return 0 if self.landscape.squares else int(self.landscape.negative_divisors(trial.values).sum())

    def _descents(self, start: Trial, thorough: bool) -> Iterator[Judgement]:
        """Differently shaped trust regions can end in different minima. If `thorough`, two must agree."""
        heights: list[float] = []
        for scaling in ("jacobian", "start", "none") if self.landscape.squares else ("",):
            # Beyond a pole an objective falls to minus infinity, which would draw any line search. Squares only rise.
            self.landscape.walls = None if scaling else self.landscape.negative_divisors(start.values)
            self.landscape.last = start
            found = self._descend(start, scaling)
            self.landscape.walls = None
            yield found
            if found.standing is Standing.MINIMUM:
                if not thorough or any(math.isclose(found.trial.height, height, rel_tol=1e-8) for height in heights):
                    return
                heights.append(found.trial.height)

    def _descend(self, trial: Trial, scaling: str) -> Judgement:
        landscape = self.landscape
        for restart in range(_RESTARTS if not scaling else 3):
            if scaling:
                trial = descent.least_squares(landscape, trial, scaling)
            else:
                trial = (
                    descent.simplex(landscape, trial)
                    if restart % 3 == 2
                    else descent.quasi_newton(landscape, trial, keep_signs=restart == 0)
                )
            if held := self._on_constraints(trial):
                return held
            found = judge(landscape, trial)
            if found.standing is not Standing.SLOPE and (found.standing is not Standing.EDGE or restart >= 2):
                break
            trial = found.trial
        if not scaling and found.standing <= Standing.VALLEY and self._has_kink(found.trial):
            for _ in range(_RESTARTS):  # along a kink, every probe rises although the ridge itself may fall
                if (trial := descent.simplex(landscape, found.trial)).height >= found.trial.height:
                    break
                found = judge(landscape, trial)
        return found

    def _has_kink(self, trial: Trial) -> bool:
        slope = self.landscape.gradient(trial) * self.landscape.scale(trial.x) * ~on_bounds(self.landscape, trial.x)
        return bool(np.abs(slope).max() > 1e-7 * abs(trial.height))

    def _active_limits(self, trial: Trial, nearness: float) -> np.ndarray:
        places = self.landscape.limited
        if not len(places):
            return places
        reach = np.abs(self.landscape.slopes(trial)[places]) @ self.landscape.scale(trial.x)
        values = trial.values[places]
        return places[
            np.minimum(values - self.system.lower[places], self.system.upper[places] - values) < nearness * reach
        ]

    def _on_constraints(self, trial: Trial) -> Judgement | None:
        """A point held by the bounds of computed variables, if it meets the conditions of Karush, Kuhn and Tucker."""
        from scipy.optimize import nnls

        landscape = self.landscape
        if not len(self._active_limits(trial, 1e-2)):
            return None
        found = descent.constrained(landscape, trial, self._active_limits(trial, 10.0))
        if not found or not len(active := self._active_limits(found, 1e-8)):
            return None
        values, scale = found.values[active], landscape.scale(found.x)
        inward = np.where(values - self.system.lower[active] < self.system.upper[active] - values, 1.0, -1.0)
        walls = np.diag((found.x - landscape.lower < 1e-9 * scale) * 1.0 - (landscape.upper - found.x < 1e-9 * scale))
        normals = np.vstack([inward[:, None] * landscape.slopes(found)[active] * scale, walls])
        gradient = landscape.gradient(found) * scale
        holds = nnls(np.nan_to_num(normals.T), gradient)[1] <= 1e-5 * np.linalg.norm(gradient)
        return Judgement(Standing.MINIMUM, found) if holds else None

    def remarks(self, found: Judgement) -> list[Diagnostic]:
        messages, trial = [], found.trial
        held = [self.landscape.free[k] for k in np.flatnonzero(on_bounds(self.landscape, trial.x))]
        for place in [*held, *self._active_limits(trial, 1e-8).tolist()][:8]:
            value, low, high = trial.values[place], self.system.lower[place], self.system.upper[place]
            bound = f"lower bound of {low:g}" if value - low < high - value else f"upper bound of {high:g}"
            messages.append(
                f"{self.system.variables.name_of(place)} ends on its {bound}; the {self.word} may lie beyond"
            )
        if found.standing is Standing.VALLEY:
            messages.append(
                f"{self._names(found.variables)} cannot be told apart: other values of them give the same {self.word}, "
                "so the ones shown are only one choice. Fix one of them, or add data"
            )
        if found.standing is Standing.EDGE:
            messages.append(
                f"the {self.word} is at the last {self._names(found.variables)} for which the model has a solution"
            )
        return [Diagnostic(message, self.objective.span) for message in messages]

    def _nowhere_solvable(self) -> Exception:
        everything = np.arange(len(self.guesses))
        message = (
            f"found no values of {self._names(everything)} at which the model can be solved; give guesses with $VarInfo"
        )
        cause = explain_failures(self.system, self.landscape.failures)
        return type(cause)([Diagnostic(message, self.objective.span), *cause.errors])

    def _no_optimum(self, found: Judgement) -> SolveError:
        name, names = self.system.variables.name_of(self.objective.place), self._names(found.variables)
        reason = {
            Standing.EDGE: f"the search stopped where the model has no solution for a further change in {names}",
            Standing.PLATEAU: f"the search ended on a plateau, where a change in {names} has no effect on it",
        }.get(found.standing, f"it keeps {'rising' if self.objective.maximize else 'falling'} with {names}")
        places = [*self.landscape.free[:12], self.objective.place]
        last = listed(
            [f"{self.system.variables.name_of(place)} = {found.trial.values[place]:.6g}" for place in places], 13
        )
        message = f"found no {self.word} of {name}: {reason}. Give guesses or bounds with $VarInfo"
        return SolveError([Diagnostic(message, self.objective.span, details=(f"last values: {last}",))])


def _is_better(new: Judgement, old: Judgement) -> bool:
    """An accepted minimum beats any failure; among the accepted, the lower one, and in a tie the sounder or earlier."""
    accepted = new.standing <= Standing.VALLEY, old.standing <= Standing.VALLEY
    if accepted[0] != accepted[1]:
        return accepted[0]
    if math.isclose(new.trial.height, old.trial.height, rel_tol=1e-9, abs_tol=1e-24):
        return new.standing < old.standing
    return new.trial.height < old.trial.height


def _drawn(rng: random.Random, centre: float, low: float, high: float, spread: float) -> float:
    if math.isfinite(high - low) and rng.random() < 0.7:
        return (
            math.exp(rng.uniform(math.log(low), math.log(high)))
            if low > 0 and rng.random() < 0.5
            else rng.uniform(low, high)
        )
    value = (centre or 1.0) * 10 ** rng.gauss(0, spread) * (-1 if rng.random() < 0.2 else 1)
    return value if low <= value <= high else centre


def _statistics(landscape: Landscape, found: Judgement) -> Fit | None:
    """The linearized covariance s^2 (J'J)^-1 (Bates & Watts 1988), of the parameters inside their bounds."""
    trial, count = found.trial, len(found.trial.x)
    if trial.residuals is None or len(trial.residuals) <= count:
        return None
    inside = np.flatnonzero(~on_bounds(landscape, trial.x))
    errors, correlations = np.full(count, np.nan), np.full((count, count), np.nan)
    freedom = len(trial.residuals) - len(inside)
    if len(inside):
        jacobian = landscape.jacobian(trial)[:, inside]
        norms = np.linalg.norm(jacobian, axis=0)
        _, strengths, directions = np.linalg.svd(jacobian / np.maximum(norms, 1e-300), full_matrices=False)
        kept = strengths >= 1e-8
        freedom += int((~kept).sum())
        covariance = (directions[kept].T / strengths[kept] ** 2) @ directions[kept]
        spread = np.where(np.isin(inside, found.variables), np.nan, np.sqrt(np.diag(covariance)))
        errors[inside] = spread / norms * math.sqrt(trial.height / freedom)
        correlations[np.ix_(inside, inside)] = np.clip(covariance / np.outer(spread, spread), -1, 1)
    return Fit(trial.residuals, errors, correlations, freedom)
