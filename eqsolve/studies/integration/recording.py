"""Values along a run, at given times and on both sides of each event at which one of them jumps."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain, islice

import numpy as np

from eqsolve.solvers.execution import execute
from eqsolve.studies.integration.judge import Step
from eqsolve.studies.integration.run import Run, values_in
from eqsolve.system.blocks import plan_for

_MOST_CELLS = 2_000_000  # worked on at once
_JUMP = 1e-6  # of a column's largest value

AT_TIME, BEFORE, AFTER = range(3)


def record(
    run: Run, final: np.ndarray, places: np.ndarray, times: Sequence[float], is_curve: bool = False
) -> np.ndarray:
    """A row for each moment, and a column for each place. The first place is the variable of integration.

    `times` run from the start up to the end. A curve also has the end of each step, which lie close where it bends.
    """
    problem = run.problem
    structure, moving = problem.surroundings, problem.equations.moving
    count = len(moving)
    follows = structure.downstream(np.flatnonzero(moving)) & structure.upstream(places[places < count])
    plan = plan_for(
        structure, follows & ~moving[structure.solves] & ~structure.overdetermined & ~structure.underdetermined
    )
    rates = problem.equations.rates
    moments, rows, kinds = _moments(run, times, is_curve), [], list[int]()
    while chunk := list(islice(moments, max(1, _MOST_CELLS // count))):
        values = np.repeat(final[:count, None], len(chunk), axis=1)
        values[moving] = np.array([found[:count][moving] for _, found in chunk]).T
        execute(plan, values, warm=True, follow=True)
        rows.append(values[np.append(places, rates[:20])].T)
        kinds += [kind for kind, _ in chunk]
    table = _without_dull_events(np.concatenate(rows), np.array(kinds), len(places), is_curve)[:, : len(places)]
    table[:, 0] = [float(f"{time:.14g}") for time in table[:, 0].tolist()]
    return table


def _moments(run: Run, times: Sequence[float], is_curve: bool) -> Iterator[tuple[int, np.ndarray]]:
    waiting = [time * run.direction for time in reversed(times)]
    if waiting:
        waiting.pop()
        yield AT_TIME, run.first_values
    last: Step | None = None
    for step in chain(run.steps(), [None]):
        if last and last.ends_in_event:
            yield AFTER, values_in(step, step.time(step.start)) if step else run.values
        if step is None:
            break
        end = step.time(step.stop)
        # A time that only rounding puts before an event belongs after it.
        while waiting and waiting[-1] < end - 1e-13 * abs(end) * step.ends_in_event:
            s = waiting.pop()
            values = values_in(step, s)
            values[run.problem.time] = s * run.direction
            yield AT_TIME, values
        if step.ends_in_event or is_curve:
            yield BEFORE if step.ends_in_event else AT_TIME, values_in(step, end)
        last = step
        if end >= run.end:
            break
    yield AT_TIME, run.values


def _without_dull_events(table: np.ndarray, kinds: np.ndarray, shown: int, is_curve: bool) -> np.ndarray:
    """An event keeps both its rows if a shown value jumps, and one if only a rate does, which makes a corner."""
    before = np.flatnonzero(kinds == BEFORE)
    sizes = np.nan_to_num(abs(table)).max(axis=0)
    jumps = abs(table[before + 1] - table[before]) > _JUMP * sizes
    jumps[:, 0] = False
    kept = kinds == AT_TIME
    kept[before] = jumps[:, :shown].any(axis=1)
    kept[before + 1] |= jumps.any(axis=1) | is_curve
    table, kinds = table[kept], kinds[kept]
    # Where an event falls on one of the times, that row is the one after it.
    is_repeat = (
        (kinds[:-1] == AFTER) & (kinds[1:] == AT_TIME) & (abs(np.diff(table[:, 0])) <= 1e-13 * abs(table[1:, 0]))
    )
    is_repeat |= (kinds[:-1] == AFTER) & (kinds[1:] == BEFORE) & (np.diff(table[:, 0]) == 0)
    return table[np.append(~is_repeat, True)]
