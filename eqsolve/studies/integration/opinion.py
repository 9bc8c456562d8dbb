"""A second opinion on a whole run.

The judge vouches for each step. That is not enough where errors can grow on the way, or where a step stood only for
want of a shorter one. Such a run is made again, by another method and more tightly, and the two must agree.
"""

from __future__ import annotations

import numpy as np

from eqsolve.base.diagnostics import SolveError
from eqsolve.routines.compiled import RoutineFailure
from eqsolve.studies.integration.run import TIGHTEST, Run
from eqsolve.studies.integration.steppers import Method

_DOUBTFUL_GROWTH = 5.0  # as a logarithm
_AGREEMENT = 1e-5
_OPENING = "this integration cannot be trusted:"


def is_in_doubt(run: Run) -> bool:
    assert run.march
    return run.march.was_troubled or run.march.gauges.growth > _DOUBTFUL_GROWTH


def tightest_for(run: Run) -> tuple[Method, float]:
    assert run.march
    return ("Radau", 100 * TIGHTEST) if run.march.was_stiff else ("DOP853", TIGHTEST)


def needs_tightening(run: Run) -> bool:
    try:
        return bool((_differences(run) > 0.01).any())
    except RoutineFailure:
        return False


def confirm(run: Run) -> None:
    """Raises SolveError if the run is in doubt and a second one does not bear it out."""
    if not is_in_doubt(run):
        return
    try:
        differs = ~(_differences(run) <= 1)
    except RoutineFailure as failure:
        raise SolveError(f"{_OPENING} by a second method, {failure}", failure.span) from None
    if differs.any():
        assert run.march and run.second
        state, peak = int(differs.argmax()), run.march.tolerances.peak
        pairs = zip(run.checkpoints, run.second.checkpoints, strict=False)
        parting = next((a[0] for a, b in pairs if (abs(a[1] - b[1]) > _AGREEMENT * peak).any()), run.end)
        raise SolveError(
            f"{_OPENING} two runs of it part by {run.problem.name} = {parting * run.direction:.6g}, and end with "
            f"{run.problem.state_name(state)} = {run.y[state]:.6g} and {run.second.y[state]:.6g}. "
            "Tiny errors grow in this model, as where it is chaotic or unstable; a shorter range may help",
            run.problem.terms[state].span,
        )


def _differences(run: Run) -> np.ndarray:
    """By state, in units of what is allowed."""
    assert run.march
    march, tolerances = run.march, run.march.tolerances
    if run.second is None:
        method: Method = "Radau" if march.was_stiff else "DOP853" if run.method else "LSODA"
        # Nothing is tighter than the tightest, which is therefore held against a run that is a little looser.
        # Radau's error lies far below its tolerance.
        tolerance = tolerances.relative * (10 if run.method or march.was_stiff else 0.01)
        second = Run(run.problem, run.parameters, method, max(tolerance, TIGHTEST))
        second.complete()
        run.second = second
    return abs(run.y - run.second.y) / (
        _AGREEMENT * np.maximum(abs(run.y), tolerances.recent) + 1e3 * tolerances.absolute
    )
