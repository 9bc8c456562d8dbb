"""One solve of a compiled model, with whatever its directives ask for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from eqsolve.base.diagnostics import Diagnostic, EqsolveError, SolveError
from eqsolve.checks.review import review
from eqsolve.functions.declaration import Environment, Value
from eqsolve.functions.random_numbers import restart_random_numbers
from eqsolve.functions.runs import RunState
from eqsolve.pipeline.compiled import Compiled
from eqsolve.pipeline.result import Fit, Result
from eqsolve.solvers.execution import Failure, execute
from eqsolve.solvers.failures import explain_doubts, explain_failures


def forget_earlier_solves(environment: Environment) -> None:
    restart_random_numbers(environment)
    if environment.has_tables:
        from eqsolve.functions.tables.store import TableStore

        environment.shared(TableStore).reset()


def solve(compiled: Compiled, inputs: Mapping[str, Value], show: Sequence[str] = ()) -> Result:
    """A SolveError carries what was solved before the failure, as a Result in `partial`."""
    forget_earlier_solves(compiled.system.environment)
    catalog = compiled.catalog.narrowed(show)
    try:
        return replace(solve_from(compiled, compiled.values_with(inputs)), catalog=catalog)
    except EqsolveError as error:
        error.warnings = compiled.warnings
        if isinstance(error, SolveError) and error.partial:
            error.partial = replace(error.partial, catalog=catalog)
        raise


def solve_from(compiled: Compiled, values: np.ndarray, warm: bool = False) -> Result:
    """Solve in place. With `warm`, `values` holds the solution of a nearby problem, apart from the inputs."""
    system = compiled.system
    system.environment.shared(RunState).solves += 1
    fit: Fit | None = None
    warnings: list[Diagnostic] = []
    doubts: list[Failure] = []
    try:
        if system.objective and system.objective.free:
            from eqsolve.studies.optimization.search import optimize

            fit, warnings = optimize(compiled.structure, values, warm)
        elif failures := execute(compiled.plan, values, warm, doubts=doubts):
            raise explain_failures(system, failures)
    except SolveError as error:
        error.partial = Result(compiled, values[:, 0], compiled.catalog)
        raise
    warnings += explain_doubts(system, doubts)
    warnings += [*_inputs_out_of_bounds(compiled, values[:, 0]), *review(system, values[:, 0])]
    result = Result(compiled, values[:, 0], compiled.catalog, (*compiled.warnings, *warnings), fit)
    if system.uncertainties:
        from eqsolve.studies.uncertainty.propagation import propagate

        result = replace(result, propagation=propagate(compiled.structure, result.values))
    if system.environment.named("integraltable") and compiled.integrations:
        from eqsolve.pipeline.integral_table import integral_table

        result = replace(result, integral_table=integral_table(compiled, result.values))
    return result


def _inputs_out_of_bounds(compiled: Compiled, values: np.ndarray) -> list[Diagnostic]:
    system = compiled.system
    return [
        Diagnostic(f"{name} is given the value {values[place]:g}, which is outside its bounds")
        for name, place in system.inputs.items()
        if not system.is_text[place] and not system.lower[place] <= values[place] <= system.upper[place]
    ]
