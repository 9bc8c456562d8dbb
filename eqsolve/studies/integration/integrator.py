"""An integration as a function of its parameters, for the solver to call."""

from __future__ import annotations

import hashlib
from collections import OrderedDict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from eqsolve.base.diagnostics import Diagnostic
from eqsolve.functions.text_handles import text_of
from eqsolve.routines.compiled import RoutineFailure
from eqsolve.studies.integration import remarks
from eqsolve.studies.integration.problem import Problem
from eqsolve.studies.integration.run import Run
from eqsolve.studies.integration.trials import Trials


class Integration:
    """The arguments of its calls are a place, perhaps a time, and then the parameters."""

    def __init__(self) -> None:
        self.problem: Problem
        self.trials: Trials
        self.passive: np.ndarray | None = None  # the parameters that arrive as one number, ahead of the others
        self.notes: list[Diagnostic] = []
        self.warnings: list[Diagnostic] = []
        self._bundles: OrderedDict[float, tuple[float, ...]] = OrderedDict()

    def bundle(self, *values: float) -> float:
        key = float(int.from_bytes(hashlib.blake2b(np.array(values).tobytes(), digest_size=6).digest()))
        self._bundles[key] = values
        self._bundles.move_to_end(key)
        if len(self._bundles) > 8 + 1_000_000 // (len(values) + 100):
            self._bundles.popitem(last=False)
        return key

    def parameters(self, arguments: Sequence[float]) -> np.ndarray:
        if self.passive is None:
            return np.array(arguments, float)
        parameters = np.full(len(self.problem.parameters), np.nan)
        parameters[self.passive] = self._bundles[arguments[0]]
        parameters[np.delete(np.arange(len(parameters)), self.passive)] = arguments[1:]
        return parameters

    def run_at(self, values: np.ndarray) -> Run:
        """The run that gave this solution."""
        given = values[self.problem.parameters]
        if self.passive is not None:
            given = np.append(self.bundle(*given[self.passive].tolist()), np.delete(given, self.passive))
        return self.trials.judged(tuple(given.tolist()))

    def recall(self, column: int, moment: float, present: float, time: float) -> float:
        return self.problem.equations.history.recall(column, moment, present, time)

    def final(self, place: float, *arguments: float) -> float:
        return float(self.trials.quickest(arguments).values[int(place)])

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
                found[alike] = self.trials.quickest(tuple(column.tolist())).values[places[alike].astype(int)]
            except RoutineFailure:
                found[alike] = np.nan
            waiting &= ~alike
        return found

    def earlier(self, place: float, time: float, *arguments: float) -> float:
        return self.trials.quickest(arguments, time).value_at(int(place), time)

    def magnitude(self, place: float, *arguments: float) -> float:
        """A final value of zero is met only as closely as the values on the way there are known."""
        run = self.trials.quickest(arguments)
        return abs(run.value_at(int(place), run.direction * run.shortly_before_end))

    def earlier_magnitude(self, place: float, time: float, *arguments: float) -> float:
        run = self.trials.quickest(arguments, time)
        return abs(run.value_at(int(place), time - run.direction * (run.end - run.shortly_before_end)))

    def review_earlier(self, place: float, time: float, *arguments: float) -> Iterator[str]:
        run = self.trials.quickest(arguments, time)
        slack = 1e-9 * (run.end - run.first)
        if not run.first - slack <= time * run.direction <= run.end + slack:
            first, end = (f"{end * run.direction + 0.0:.6g}" for end in (run.first, run.end))
            yield f"the integration ran from {first} to {end}, so for {time:.6g} this is the value at the nearer end"

    def review(self, _: float, *arguments: float) -> list[Any]:
        """For the run that gave the answer. Raises SolveError if it cannot be vouched for."""
        return [*self.warnings, *remarks.warnings_of(self.trials.confirmed(arguments))]

    def notes_at(self, values: np.ndarray) -> list[Diagnostic]:
        """How the model was read, and how the run ended."""
        has_run = np.isfinite(values[self.problem.parameters]).all()
        return [*self.notes, *(remarks.notes_of(self.run_at(values)) if has_run else ())]
