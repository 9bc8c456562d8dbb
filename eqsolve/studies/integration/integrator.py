"""An integration as a function of its parameters, for the solver to call; and what is said about the final one."""

from __future__ import annotations

import hashlib
import math
from collections import OrderedDict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from eqsolve.base.diagnostics import Diagnostic, listed
from eqsolve.checks.review import review
from eqsolve.functions.runs import RunState
from eqsolve.functions.text_handles import text_of
from eqsolve.language.directives import kinds
from eqsolve.routines.compiled import RoutineFailure
from eqsolve.studies.integration.march import MAX_STEPS
from eqsolve.studies.integration.opinion import confirm, is_in_doubt, needs_tightening, tightest_for
from eqsolve.studies.integration.problem import Problem
from eqsolve.studies.integration.run import TIGHTEST, Run, values_in
from eqsolve.studies.integration.steppers import Method
from eqsolve.symbolic.kernels import Call

_TRIAL_STEPS = 5000


class Integration:
    """The arguments of its calls are a place, perhaps a time, and then the parameters."""

    def __init__(self) -> None:
        self.problem: Problem
        self.passive: np.ndarray | None = None  # the parameters that arrive as one number, ahead of the others
        self.is_pure, self.is_aimed = True, False
        self.notes: list[Diagnostic] = []
        self.warnings: list[Diagnostic] = []
        self._runs: OrderedDict[tuple[Any, ...], Run | RoutineFailure] = OrderedDict()
        self._bundles: OrderedDict[float, tuple[float, ...]] = OrderedDict()
        self._longest = 0  # of the runs of this solve, in steps
        self._growth_met = 0.0  # the most at which the usual tolerance was seen to suffice
        self._settings: tuple[Method | None, float | None] = None, None
        self._is_registered = False

    def bundle(self, *values: float) -> float:
        key = float(int.from_bytes(hashlib.blake2b(np.array(values).tobytes(), digest_size=6).digest()))
        self._bundles[key] = values
        self._bundles.move_to_end(key)
        if len(self._bundles) > 8 + 1_000_000 // (len(values) + 100):
            self._bundles.popitem(last=False)
        return key

    def _parameters(self, arguments: Sequence[float]) -> np.ndarray:
        if self.passive is None:
            return np.array(arguments, float)
        parameters = np.full(len(self.problem.parameters), np.nan)
        parameters[self.passive] = self._bundles[arguments[0]]
        parameters[np.delete(np.arange(len(parameters)), self.passive)] = arguments[1:]
        return parameters

    def run_at(self, values: np.ndarray) -> Run:
        """The run that gave this solution."""
        parameters = values[self.problem.parameters]
        if self.passive is None:
            return self._run(tuple(parameters.tolist()))
        return self._run(
            (self.bundle(*parameters[self.passive].tolist()), *np.delete(parameters, self.passive).tolist())
        )

    def _run(self, arguments: tuple[float, ...]) -> Run:
        environment = self.problem.system.environment
        key = arguments if self.is_pure else (environment.shared(RunState).solves, *arguments)
        if (run := self._runs.get(key)) is None:
            if not self._is_registered:
                environment.resets.append(self._forget)
                self._is_registered = True
            try:
                run = self._new_run(self._parameters(arguments))
            except RoutineFailure as failure:
                run = RoutineFailure(str(failure), failure.span)
            self._runs[key] = run
            if len(self._runs) > 2 * min(len(arguments), 20) + 4:
                self._runs.popitem(last=False)
        else:
            self._runs.move_to_end(key)
        if isinstance(run, RoutineFailure):
            raise RoutineFailure(str(run), run.span)
        return run

    def _new_run(self, parameters: np.ndarray) -> Run:
        """A search may try values at which a run is hopeless, so after the first, each has a limit of its own."""
        is_trial = self._longest and (self.is_aimed or self.problem.system.objective)
        most_steps = min(_TRIAL_STEPS + 30 * self._longest, MAX_STEPS) if is_trial else MAX_STEPS
        run = Run(self.problem, parameters, *self._settings, most_steps)
        run.complete()
        assert run.march
        # Only the final run must be confirmed. But its answer is taken before that, so it must be tight enough by then.
        if is_in_doubt(run) and not run.method and run.march.growth > self._growth_met + 2:
            self._growth_met = run.march.growth
            if needs_tightening(run):
                self._settings = tightest_for(run)
                run = Run(self.problem, parameters, *self._settings, most_steps)
                run.complete()
        self._longest = max(self._longest, run.march.count if run.march else 0)
        return run

    def _forget(self) -> None:
        self._longest, self._growth_met, self._settings = 0, 0.0, (None, None)
        self._runs.clear()

    def recall(self, column: int, moment: float, present: float, time: float) -> float:
        return self.problem.equations.history.recall(column, moment, present, time)

    def final(self, place: float, *arguments: float) -> float:
        return float(self._run(arguments).values[int(place)])

    def final_text(self, place: float, *arguments: float) -> str:
        return text_of(self.final(place, *arguments))

    def finals(self, places: Any, *arguments: Any) -> Any:
        if not isinstance(places, np.ndarray):
            return self.final(places, *arguments)
        table = np.array(arguments).reshape(len(arguments), len(places))
        found, waiting = np.full(len(places), np.nan), np.ones(len(places), bool)
        while waiting.any():
            column = table[:, waiting.argmax()]
            alike = (table == column[:, None]).all(axis=0)
            try:
                found[alike] = self._run(tuple(column.tolist())).values[places[alike].astype(int)]
            except RoutineFailure:
                found[alike] = np.nan
            waiting &= ~alike
        return found

    def magnitude(self, place: float, *arguments: float) -> float:
        """A final value of zero is met only as closely as the values on the way there are known."""
        run = self._run(arguments)
        return float(abs(run.values_at(run.direction * (run.end - 0.01 * (run.end - run.first)))[int(place)]))

    def earlier(self, place: float, time: float, *arguments: float) -> float:
        return self._run(arguments).value_at(int(place), time)

    def earlier_magnitude(self, place: float, time: float, *arguments: float) -> float:
        run = self._run(arguments)
        return abs(run.value_at(int(place), time - 0.01 * run.direction * (run.end - run.first)))

    def review_earlier(self, place: float, time: float, *arguments: float) -> Iterator[str]:
        run = self._run(arguments)
        slack = 1e-9 * (run.end - run.first)
        if not run.first - slack <= time * run.direction <= run.end + slack:
            ends = [f"{end * run.direction + 0.0:.6g}" for end in (run.first, run.end)]
            yield f"the integration ran from {ends[0]} to {ends[1]}, so for {time:.6g} this is the value at the nearer end"

    def review(self, _: float, *arguments: float) -> list[Any]:
        """For the run that gave the answer. Raises SolveError if it cannot be vouched for."""
        run = self._run(arguments)
        assert run.march
        confirm(run)
        return [*self.warnings, *self._remarks(run), *self._of_calls(run)]

    def _remarks(self, run: Run) -> Iterator[Diagnostic]:
        assert run.march
        problem, system = self.problem, self.problem.system
        for state, (switch, s) in run.march.floored_at.items():
            yield Diagnostic(
                f"{run.state_name(state)} runs out at {problem.name} = {s * run.direction:.6g}, but its rate stays "
                "negative. It is held at zero, since this root has no value below that; what draws on it is not cut off",
                run.span_of(switch),
            )
        blank = problem.equations.moving & np.isnan(run.values) & system.is_named
        if blank.any():
            names = listed(system.names(np.flatnonzero(blank).tolist()))
            message = f"at the upper limit {names} has no value, so it and what follows from it are left blank"
            yield Diagnostic(f"{message}; the integral itself converges", problem.terms[0].span)
        for line in system.environment.lines(kinds.INTEGRAL_AUTO_STEP)[-1:]:
            if problem.auto_step.unread:
                yield Diagnostic(
                    f"$IntegralAutoStep {listed(problem.auto_step.unread)} is not understood, so not applied", line.span
                )
            if problem.auto_step.tolerance < TIGHTEST:
                yield Diagnostic(f"Reduce is not applied: rounding allows no tolerance under {TIGHTEST:g}", line.span)

    def _of_calls(self, run: Run) -> list[Diagnostic]:
        """What calls say at the end; and what tables and routines say on the way, once for each place."""
        system = self.problem.system
        found = review(system, run.values)
        is_asked = [
            isinstance(g.kernel, Call) and g.kernel.implementation.switches and g.kernel.implementation.pure
            for g in system.groups
        ]
        chosen = np.repeat(is_asked, [len(group) for group in system.groups]).astype(bool)
        if chosen.any() and run.last_step:
            self.problem.equations.history = run.history
            for s, _, step in [(run.first, None, None), *run.checkpoints]:
                with np.errstate(all="ignore"):
                    values = values_in(step, s) if step else run.first_values
                said = {warning.span for warning in found}
                found += [w for w in review(system, values[: len(run.values)], chosen) if w.span not in said]
        return found

    def notes_at(self, values: np.ndarray) -> Iterator[Diagnostic]:
        """How the model was read, and how the run ended."""
        yield from self.notes
        problem = self.problem
        if (
            not (problem.stops or math.isfinite(problem.auto_step.most))
            or not np.isfinite(values[problem.parameters]).all()
        ):
            return
        run = self.run_at(values)
        if problem.stops and run.stop is None:
            yield Diagnostic(
                f"this condition never held, so {problem.name} ran to its upper limit", problem.stops[0].span
            )
        if run.stop is not None and run.last_step is None:
            yield Diagnostic(
                "this condition holds from the start, so nothing was integrated", problem.stops[run.stop].span
            )
        if run.march and run.march.count > problem.auto_step.most:
            line = problem.system.environment.lines(kinds.INTEGRAL_AUTO_STEP)[-1]
            yield Diagnostic(f"Max is not applied: an accurate answer took {run.march.count:,} steps", line.span)
