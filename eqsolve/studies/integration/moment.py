"""Solve the equations of one moment: from the time, the states and the modes, the rates and the operands.

A few equations run on plain floats, and many as arrays by shape. A block that must be iterated follows its last root.
Time runs forwards here: where the upper limit is the smaller, `s` is minus the variable of integration.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from operator import itemgetter
from typing import Any

import numpy as np

from eqsolve.base.diagnostics import ModelError
from eqsolve.base.effort import effort
from eqsolve.functions.slopes import NO_VALUE
from eqsolve.solvers.execution import FEW, Failure, execute
from eqsolve.solvers.following import Follower
from eqsolve.solvers.problems import DENSE, Case
from eqsolve.solvers.verification import RESIDUAL_TOLERANCE
from eqsolve.studies.integration.freezing import freeze
from eqsolve.studies.integration.switches import Switches
from eqsolve.symbolic.kernels import Call, Isolation
from eqsolve.system.blocks import Instances, Plan, plan_for
from eqsolve.system.flat import Stop
from eqsolve.system.structure import Structure

_MOST_AS_FLOATS = 120  # equations
_TRIAL_WORK = 300_000

Step = Callable[[Any], None]  # fills in some of the values


class NoValue(ArithmeticError):
    pass


class Equations:
    """What every run of one integration shares. `structure` has only the equations of one moment."""

    def __init__(
        self, structure: Structure, time: int, states: np.ndarray, rates: np.ndarray, stops: Sequence[Stop]
    ) -> None:
        self.written, self.time, self.states, self.rates = structure, time, states, rates
        self.moving = np.zeros(len(structure.unknown), bool)
        self.moving[structure.solves] = self.moving[states] = self.moving[time] = True
        self.active: Switches  # of the run in progress
        self.history: Any = None  # likewise, where it has delays
        self.frozen = freeze(structure, self.moving, stops, lambda function: lambda *a: self.active.run(function, a))
        system = self.frozen.system
        unknown = np.zeros(len(system.values), bool)
        unknown[structure.solves] = unknown[self.frozen.operands] = True
        self.structure = Structure(system, unknown)
        self.changes = np.append(self.moving, np.isnan(system.values[len(self.moving) :]))  # with modes and operands
        self.plan = _without_bounds(plan_for(self.structure))
        self.runs = list(self.plan)
        self.has_calls = any(run.block.has_calls for run in self.runs)
        self.is_explicit = all(map(_is_assignment, self.runs))
        self.cost = sum(run.block.cost * _weight(run) for run in self.runs) + 5
        self.as_floats = len(unknown) < 20_000 and system.starts[-1] + len(states) <= _MOST_AS_FLOATS

    @cached_property
    def written_plan(self) -> Plan:
        return _without_bounds(plan_for(self.written))

    @cached_property
    def mentions_time(self) -> bool:
        return bool((self.written.mentions.columns == self.time).any() or (self.rates == self.time).any())


def _weight(run: Instances) -> float:
    count = run.places.shape[1]
    return count if run.block.has_calls or count <= FEW else FEW + count / 20


def _is_assignment(run: Instances) -> bool:
    return run.block.isolated is not None and run.block.isolated[2] <= Isolation.LINEAR


def _without_bounds(plan: Plan) -> Plan:
    """Bounds choose among roots. An assignment has no choice, and a trial point may well be outside them."""
    lower, upper = plan.system.lower.copy(), plan.system.upper.copy()
    for run in filter(_is_assignment, plan.kinds):
        lower[run.places[0]], upper[run.places[0]] = -np.inf, np.inf
    return replace(plan, system=replace(plan.system, lower=lower, upper=upper))


class Moment:
    """For one run. `factors` turn the integrands into the rates of the states, per unit of `s`."""

    def __init__(self, equations: Equations, given: np.ndarray, direction: float, factors: np.ndarray) -> None:
        self.equations, self.direction, self.factors = equations, direction, factors
        self.switches = equations.active = Switches(equations.frozen.rules)
        self.size = len(equations.states)
        start = equations.plan.system.values.copy()
        start[: len(given)] = given
        self.values: Any = start.tolist() if equations.as_floats else start
        self.trouble: tuple[float, np.ndarray] | None = None  # the last point that had no value
        self._modes: np.ndarray | None = None
        self._fruitless = 0
        self._mode_places = equations.frozen.modes
        self._state_places: Any = equations.states.tolist() if equations.as_floats else _index(equations.states)
        wanted = np.concatenate([equations.rates, equations.frozen.operands])
        self._wanted = _getter(wanted.tolist()) if equations.as_floats else itemgetter(wanted)
        self._is_scaled = bool((factors != 1).any())
        self._is_traced = bool(equations.frozen.calls)
        self._changes = equations.changes
        self._steps = [step for run in equations.runs for step in self._steps_of(run)]
        iterated = (run.places[: run.block.size].ravel() for run in equations.runs if not _is_assignment(run))
        self.iterated = np.concatenate([np.empty(0, np.int64), *iterated])

    def at(self, s: float, y: np.ndarray, modes: np.ndarray) -> np.ndarray:
        """The rates, and then the operands. `values` then holds all the rest."""
        equations, values = self.equations, self.values
        effort.spend(equations.cost)
        if modes is not self._modes:
            self._hold(modes)
        values[equations.time] = s * self.direction
        if equations.as_floats:
            for place, state in zip(self._state_places, y.tolist(), strict=False):
                values[place] = state
        else:
            values[self._state_places] = y
        if self._is_traced:
            equations.active = self.switches
            self.switches.begin_evaluation()
        try:
            for step in self._steps:
                step(values)
            found = self._wanted(values)
            if not math.isfinite(sum(found) if equations.as_floats else found.sum()):
                raise NoValue
        except NO_VALUE:
            self.trouble = s, y.copy()
            raise NoValue from None
        if self._is_traced:
            found = (*found, *self.switches.heard) if equations.as_floats else np.append(found, self.switches.heard)
        found = np.asarray(found)
        if self._is_scaled:
            found[: self.size] *= self.factors
        return found

    def plain_rates(self) -> Callable[[float, np.ndarray], Sequence[float]]:
        """The quickest form, for a few equations with no switch. It checks nothing, and raises what they raise."""
        values, steps, places, time, direction = (
            self.values,
            self._steps,
            self._state_places,
            self.equations.time,
            self.direction,
        )
        wanted, factors = _getter(self.equations.rates.tolist()), self.factors if self._is_scaled else None

        def rates(s: float, y: np.ndarray) -> Any:
            values[time] = s * direction
            for place, state in zip(places, y.tolist(), strict=False):
                values[place] = state
            for step in steps:
                step(values)
            return wanted(values) if factors is None else factors * wanted(values)

        return rates

    def along(self, s: np.ndarray, y: np.ndarray, modes: np.ndarray) -> np.ndarray | None:
        """The same for many columns at once, if all have values. Only for assignments with no tape."""
        self._hold(modes)
        equations, values = self.equations, np.repeat(np.array(self.values)[:, None], len(s), axis=1)
        values[equations.time], values[equations.states] = s * self.direction, y
        if execute(equations.plan, values):
            return None
        return np.concatenate([values[equations.rates] * self.factors[:, None], values[equations.frozen.operands]])

    @property
    def takes_columns(self) -> bool:
        return self.equations.is_explicit and not self._is_traced

    def roots(self) -> list[float]:
        return [self.values[place] for place in self.iterated.tolist()]

    def return_to(self, roots: list[float]) -> None:
        """So that a wild trial point does not decide which root the next evaluation follows."""
        for place, value in zip(self.iterated.tolist(), roots, strict=True):
            self.values[place] = value

    def as_written(self, s: float, y: np.ndarray) -> tuple[np.ndarray, list[Failure]]:
        """By the user's own equations, with no switch held. What has no value is NaN."""
        equations = self.equations
        values = np.array(self.values[: len(equations.moving)])
        values[equations.time], values[equations.states] = s * self.direction, y
        with effort.searches_limited_to(_TRIAL_WORK):
            return values, execute(equations.written_plan, values[:, None], warm=True, follow=True)

    def _hold(self, modes: np.ndarray) -> None:
        self._modes = modes
        if self.equations.as_floats:
            for place, mode in zip(self._mode_places.tolist(), modes.tolist(), strict=False):
                self.values[place] = mode
        else:
            self.values[self._mode_places] = modes[: len(self._mode_places)]
        self.switches.hold(modes)

    def _steps_of(self, run: Instances) -> list[Step]:
        block, count = run.block, run.places.shape[1]
        as_arrays = count > FEW and not self.equations.as_floats
        if _is_assignment(run) and as_arrays and not self._has_tape(run):
            return [self._array_assignment(run)]
        if _is_assignment(run):
            return [self._assignment(run, places) for places in run.places.T.tolist()]
        if (as_arrays and not self._has_tape(run)) or block.size > DENSE or block.is_text.any():
            return [partial(self._search, run)]
        singles = (Instances(block, run.places[:, k : k + 1], run.equations[:, k : k + 1]) for k in range(count))
        return [self._iteration(single) for single in singles]

    @staticmethod
    def _has_tape(run: Instances) -> bool:
        return any(isinstance(kernel, Call) and kernel.implementation.switches for kernel, _ in run.block.parts)

    def _gatherer(self, places: Sequence[int]) -> Callable[[Any], Sequence[float]]:
        """Plain floats, which raise where NumPy's would give NaN."""
        if self.equations.as_floats:
            return _getter(places)
        index = np.array(places)
        return lambda values: values[index].tolist()

    def _assignment(self, run: Instances, places: list[int]) -> Step:
        assert run.block.isolated
        kernel, slot, _ = run.block.isolated
        function, gather = kernel.inverse(slot, "scalar"), self._gatherer(run.block.members[0].gather(places))
        target = places[0]
        if isinstance(kernel, Call) and not slot and not kernel.is_text[0] and not kernel.waits_for:
            return self._call(kernel, target, run.block.members[0].gather(places))

        def assign(values: Any) -> None:
            values[target] = function(*gather(values))

        return assign

    def _call(self, kernel: Call, target: int, places: Sequence[int]) -> Step:
        """The arguments that stay the same, such as a table's name or a fluid's, are made ready once."""
        changes = [(k, place) for k, place in enumerate(places[1:]) if self._changes[place]]
        if any(k in kernel.text_places for k, _ in changes):
            function, gather = kernel.inverse(0, "scalar"), self._gatherer(places)
            return lambda values: values.__setitem__(target, function(*gather(values)))
        value, arguments = kernel.implementation.value, kernel.arguments(self._gatherer(places)(self.values))

        def call(values: Any) -> None:
            for k, place in changes:
                arguments[k] = float(values[place])
            try:
                values[target] = value(*arguments)
            except ModelError as error:
                raise error.at(kernel.called.span) from None

        return call

    def _array_assignment(self, run: Instances) -> Step:
        assert run.block.isolated
        kernel, slot, _ = run.block.isolated
        function, rows = kernel.inverse(slot, "vector"), run.block.members[0].gather(run.places)
        # What stays the same is gathered once, and as one number if it is the same in every equation.
        arguments = [self.values[row] for row in rows]
        arguments = [row[0] if (row == row[0]).all() and not run.block.has_calls else row for row in arguments]
        changing = [(k, _index(row)) for k, row in enumerate(rows) if k != slot and self._changes[row].any()]
        target = _index(run.places[0])

        def assign(values: np.ndarray) -> None:
            for k, index in changing:
                arguments[k] = values[index]
            values[target] = function(*arguments)

        return assign

    def _iteration(self, run: Instances) -> Step:
        block, system, places = run.block, self.equations.plan.system, run.places[:, 0]
        gather, unknowns = self._gatherer(places.tolist()), places[: block.size].tolist()
        followers: list[Follower] = []

        def iterate(values: Any) -> None:
            local = list(gather(values))
            found = self._inverted(run, local) if block.isolated and block.isolated[2] < Isolation.BRANCH else None
            if found is None and math.isfinite(sum(local)):
                if not followers:
                    settings = system.guesses[unknowns], system.lower[unknowns], system.upper[unknowns]
                    followers.append(
                        Follower(Case(block, np.array(local), *settings, system.variables.owners[1][places]))
                    )
                found = followers[0].solved(local)
            if found is None:
                self._search(run, values)
                return
            for place, value in zip(unknowns, found, strict=False):
                values[place] = value

        return iterate

    def _inverted(self, run: Instances, local: list[float]) -> list[float] | None:
        assert run.block.isolated
        (kernel, slot, _), gather, system = run.block.isolated, run.block.members[0].gather, self.equations.plan.system
        found = [kernel.inverse(slot, "scalar")(*gather(local)), *local[1:]]
        residual, size = kernel.residual("scalar")(*gather(found))
        is_within = system.lower[run.places[0, 0]] <= found[0] <= system.upper[run.places[0, 0]]
        return found if is_within and abs(residual) <= RESIDUAL_TOLERANCE[run.block.has_calls] * size else None

    def _search(self, run: Instances, values: Any) -> None:
        trial, unknowns = np.array(values), run.places[: run.block.size].ravel()
        plan = Plan(self.equations.plan.system, [run], np.array([[0, 0, run.places.shape[1]]]))
        is_followed = np.isfinite(trial[unknowns]).all()
        with effort.searches_limited_to(_TRIAL_WORK / (1 + self._fruitless) ** 2 if is_followed else math.inf):
            failures = execute(plan, trial[:, None], warm=True, follow=True)
        if failures or not np.isfinite(trial[unknowns]).all():
            self._fruitless = min(
                self._fruitless + 1, 16
            )  # where a root has vanished, every trial would search in vain
            raise NoValue
        if self.equations.as_floats:
            values[:] = trial.tolist()
        else:
            values[unknowns] = trial[unknowns]
        if self._has_tape(run):  # the tape last heard a point of the search, which need not be the root
            self.switches.stamp_anew()
            for instance in trial[run.places].T.tolist():
                for member in run.block.members:
                    member.kernel.residual("scalar")(*member.gather(instance))


def _getter(places: Sequence[int]) -> Callable[[Any], Any]:
    return itemgetter(*places) if len(places) > 1 else itemgetter(slice(places[0], places[0] + 1))


def _index(places: np.ndarray) -> slice | np.ndarray:
    """A slice is far quicker, where one will do."""
    return slice(int(places[0]), int(places[-1]) + 1) if (np.diff(places) == 1).all() else places.astype(np.intp)
