"""What is said about the run that gave the answer."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from eqsolve.base.diagnostics import Diagnostic, listed
from eqsolve.checks.review import review
from eqsolve.language.directives import kinds
from eqsolve.studies.integration.failures import span_of
from eqsolve.studies.integration.run import TIGHTEST, Run, values_in
from eqsolve.symbolic.kernels import Call


def warnings_of(run: Run) -> list[Diagnostic]:
    return [*_of_course(run), *_of_calls(run)]


def _of_course(run: Run) -> Iterator[Diagnostic]:
    assert run.march
    problem, system = run.problem, run.problem.system
    for state, (switch, s) in run.march.edges.floored_at.items():
        yield Diagnostic(
            f"{run.problem.state_name(state)} runs out at {problem.name} = {s * run.direction:.6g}, but its rate stays "
            "negative. It is held at zero, since this root has no value below that; what draws on it is not cut off",
            span_of(problem, run.moment, switch),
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


def _of_calls(run: Run) -> list[Diagnostic]:
    """What calls say at the end; and what tables and routines say on the way, once for each place."""
    system = run.problem.system
    found = review(system, run.values)
    is_asked = [
        isinstance(g.kernel, Call) and g.kernel.implementation.switches and g.kernel.implementation.pure
        for g in system.groups
    ]
    chosen = np.repeat(is_asked, [len(group) for group in system.groups]).astype(bool)
    if chosen.any() and run.last_step:
        run.problem.equations.history = run.history
        for s, _, step in [(run.first, None, None), *run.checkpoints]:
            with np.errstate(all="ignore"):
                values = values_in(step, s) if step else run.first_values
            said = {warning.span for warning in found}
            found += [w for w in review(system, values[: len(run.values)], chosen) if w.span not in said]
    return found


def notes_of(run: Run) -> Iterator[Diagnostic]:
    problem = run.problem
    if problem.stops and run.stop is None:
        yield Diagnostic(f"this condition never held, so {problem.name} ran to its upper limit", problem.stops[0].span)
    if run.stop is not None and run.last_step is None:
        yield Diagnostic("this condition holds from the start, so nothing was integrated", problem.stops[run.stop].span)
    if run.march and run.march.pace.count > problem.auto_step.most:
        line = problem.system.environment.lines(kinds.INTEGRAL_AUTO_STEP)[-1]
        yield Diagnostic(f"Max is not applied: an accurate answer took {run.march.pace.count:,} steps", line.span)
