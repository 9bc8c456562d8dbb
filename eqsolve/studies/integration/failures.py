"""Say when and why a run stopped."""

from __future__ import annotations

import numpy as np

from eqsolve.base.diagnostics import Span, cite_lines
from eqsolve.routines.compiled import RoutineFailure
from eqsolve.solvers.failures import explain_failures
from eqsolve.studies.integration.course import DIVERGENT, Stuck
from eqsolve.studies.integration.march import March
from eqsolve.studies.integration.moment import Moment
from eqsolve.studies.integration.problem import Problem


def stopped(problem: Problem, time: float, reason: str, span: Span | None = None) -> RoutineFailure:
    where = f"the integration stopped at {problem.name} = {time + 0.0:.6g}"
    return RoutineFailure(f"{where}: {reason}", span or problem.terms[0].span)


def divergent(problem: Problem, time: float) -> RoutineFailure:
    return stopped(problem, time, DIVERGENT)


def span_of(problem: Problem, moment: Moment, switch: int) -> Span:
    frozen, site = problem.equations.frozen, moment.switches.site_of(switch)
    if site is None:
        return frozen.system.origins[frozen.origins[switch]].span
    return site if isinstance(site, Span) else problem.terms[0].span


def explained(problem: Problem, moment: Moment, march: March | None, error: Stuck, first: float) -> RoutineFailure:
    time, trouble = (march.s if march else first) * moment.direction, moment.trouble
    if error.switches:
        spans = [span_of(problem, moment, switch) for switch in error.switches]
        return stopped(problem, time, f"{cite_lines(spans)} {error.reason}", spans[0])
    if error.reason == DIVERGENT:
        return divergent(problem, time)
    if march and march.pace.count:
        y, course = march.y, march.course
        speeds = abs(march.sample[: len(y)]) * course.length / np.maximum(abs(y), 1e-300)
        runaway = (speeds > (1e3 if course.is_trial else 1e8)) & (abs(y) >= march.tolerances.peak) & (y != 0)
        if runaway.any() and (trouble is None or abs(y).max() > 1e12):
            state = int(np.where(runaway, speeds, 0).argmax())
            reason = f"{problem.state_name(state)}, or its rate, grows without limit"
            return stopped(problem, time, reason, problem.terms[state].span)
    is_near = trouble and (march is None or abs(trouble[0] - march.s) <= 1e-6 * march.course.length)
    if trouble and is_near and (failures := moment.as_written(*trouble)[1]):
        found = explain_failures(problem.system, failures).errors[0]
        return stopped(problem, time, ", ".join([found.message, *found.details[:1]]), found.span)
    return stopped(problem, time, error.reason)
