"""Call a compiled routine from among equations, for its results and for their derivatives."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from eqsolve.base.diagnostics import Diagnostic
from eqsolve.functions.declaration import Implementation
from eqsolve.functions.messages import hearing_warnings
from eqsolve.functions.runs import RunState
from eqsolve.functions.slopes import NO_VALUE, Dual, difference
from eqsolve.functions.switching import tracing
from eqsolve.routines.compiled import Common, CompiledRoutine, RoutineFailure
from eqsolve.routines.layouts import Layout
from eqsolve.routines.support import counts

_REMEMBERED = 4096

Jacobian = Callable[[int], np.ndarray]  # from an argument's position to the slopes of all the outputs


@dataclass(frozen=True)
class _Slopes(Sequence[float]):
    """One output's gradient. An entry may cost two runs of the routine, so it is worked out only when read."""

    jacobian: Jacobian
    output: int
    size: int

    def __len__(self) -> int:
        return self.size

    def __getitem__(self, place: Any) -> Any:
        return float(self.jacobian(range(self.size)[place])[self.output])


def _as_numbers(results: Sequence[Any]) -> np.ndarray:
    return np.array([0.0 if result is None or isinstance(result, str) else result for result in results])


@dataclass
class RoutineCall:
    """A call from among equations. All its outputs share one evaluation, and one gradient."""

    compiled: CompiledRoutine
    layout: Layout
    common_keys: Sequence[tuple[Any, tuple[int, ...] | None]]  # of the values that follow the written arguments
    state: RunState
    pure: bool
    iterates: bool

    def __post_init__(self) -> None:
        self.values: dict[tuple[Any, ...], list[Any]] = {}
        self.gradients: dict[tuple[Any, ...], Jacobian] = {}

    def implementation(self, output: int | None, name: str, reviews: bool) -> Implementation:
        """With no output, the routine is run only for its errors, warnings and tables."""
        review = self._review if reviews else None
        if output is None:
            run = lambda *a: float(len(self._remembered(self.values, self._results, a)))  # noqa: E731
            return Implementation(run, lambda *a: [0.0] * len(a), review=review, pure=self.pure)

        def value(*arguments: Any) -> Any:
            result = self._remembered(self.values, self._results, arguments)[output]
            if result is None:
                routine = self.compiled.routine
                raise RoutineFailure(f"{routine.name} ends without giving {name} a value", routine.span)
            return result

        def gradient(*arguments: Any) -> Sequence[float]:
            return _Slopes(self._remembered(self.gradients, self._jacobian, arguments), output, len(arguments))

        return Implementation(value, gradient, review=review, pure=self.pure, switches=True)

    def _remembered(self, memo: dict[Any, Any], compute: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        key = arguments if self.pure else (self.state.solves, *arguments)
        if tracing.tape is not None:  # the result depends on the modes, and the tape must hear of each evaluation
            key = (tracing.tape.stamp, *key)
        if key not in memo:
            if len(memo) >= (_REMEMBERED if self.pure else 1):
                memo.clear()
            memo[key] = compute(*arguments)
        return memo[key]

    def _results(self, *arguments: Any, duals: bool = False) -> list[Any]:
        written = len(arguments) - len(self.common_keys)
        common: Common = {}
        for (key, index), value in zip(self.common_keys, arguments[written:], strict=True):
            if index is None:
                common[key] = value
            else:
                common.setdefault(key, {})[index] = value
        return self.layout.spread(self.compiled.run(duals, common, self.layout.gather(arguments[:written])))

    def _numbers(self, *arguments: Any) -> np.ndarray:
        return _as_numbers(self._results(*arguments))

    def _jacobian(self, *arguments: Any) -> Jacobian:
        seeds = np.eye(len(arguments))
        duals = [
            value if isinstance(value, str) else Dual(value, seed) for value, seed in zip(arguments, seeds, strict=True)
        ]
        outer, counts.found = counts.found, set()
        try:
            results = self._results(*duals, duals=True)
            smooth = [k for k, value in enumerate(arguments) if k not in counts.found and not isinstance(value, str)]
        finally:
            counts.found = outer
        jacobian = np.array([result.slope if type(result) is Dual else np.zeros(len(arguments)) for result in results])
        doubtful = set(smooth) if self.iterates and not self._predicts(jacobian, arguments, smooth) else set()

        @cache
        def column(place: int) -> np.ndarray:
            return difference(self._numbers, arguments, place, 1e-4) if place in doubtful else jacobian[:, place]

        return column

    def _predicts(self, jacobian: np.ndarray, arguments: Sequence[Any], smooth: Sequence[int]) -> bool:
        """A search inside a routine, such as bisection, has a slope that the chain rule does not see."""
        shift, nudged = np.zeros(len(arguments)), list(arguments)
        for place in smooth:
            shift[place] = 1e-5 * math.cos(place) * (arguments[place] or 1e-3)
            nudged[place] += float(shift[place])
        try:
            here = _as_numbers(self._remembered(self.values, self._results, tuple(arguments)))
            moved = self._numbers(*nudged)
        except NO_VALUE:
            return True
        allowed = 0.05 * abs(jacobian) @ abs(shift) + 1e-9 * abs(here)
        return bool(np.all(abs(moved - here - jacobian @ shift) <= allowed))

    def _review(self, *arguments: Any) -> list[Any]:
        with hearing_warnings() as heard:
            self._results(*arguments)
        warnings: list[Diagnostic] = heard
        return warnings
