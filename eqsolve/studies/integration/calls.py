"""Turn the Integrals over each variable into calls, so that the rest of the model sees ordinary equations.

The equations that lead from the variable and the integrals to the integrands are solved at each moment, inside the
call. Each of their variables becomes one of its results, with the value that it has at the upper limit.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from eqsolve.base.diagnostics import Diagnostic, ModelError, Span, cite_lines, listed
from eqsolve.functions.declaration import Implementation
from eqsolve.functions.elementary import ELEMENTARY
from eqsolve.functions.integrals import INTEGRAL, INTEGRAL_VALUE
from eqsolve.functions.switching import HYSTERESIS
from eqsolve.studies.integration.aims import Aims, find_aims
from eqsolve.studies.integration.integrator import Integration
from eqsolve.studies.integration.problem import Problem
from eqsolve.studies.integration.states import states_of
from eqsolve.studies.integration.trials import Trials
from eqsolve.symbolic import shapes
from eqsolve.symbolic.kernels import Arithmetic, Call, Called
from eqsolve.system.flat import IntegralTerm, Origin, PastValue, System
from eqsolve.system.imbalance import explain_imbalance
from eqsolve.system.structure import Structure

MAX_COUPLINGS = 20_000_000  # results of one integration, times the unknowns that they depend on
_FEW_COUPLINGS = 2000


def with_integrals_as_calls(system: System, is_main: bool) -> tuple[System, list[Integration]]:
    """`is_main` is False for a Subprogram that a routine calls."""
    if not system.integrals:
        line = system.past_values[0] if system.past_values else system.stops[0]
        name = (
            "IntegralValue needs an Integral to look back on" if system.past_values else "there is no Integral to stop"
        )
        raise ModelError(name, line.span)
    integrations = []
    while system.integrals:
        system, integration = _replace_innermost(find_aims(system), is_main)
        integrations.append(integration)
    if system.past_values:
        raise ModelError("this variable does not change during an integration", system.past_values[0].span)
    if system.stops:
        raise ModelError("nothing in this condition changes during an integration", system.stops[0].span)
    return system, integrations


def _innermost(structure: Structure) -> list[IntegralTerm]:
    by_time: dict[int, list[IntegralTerm]] = {}
    for term in structure.system.integrals:
        by_time.setdefault(term.time, []).append(term)

    def depth(terms: list[IntegralTerm]) -> tuple[bool, int]:
        needed = structure.needs([term.integrand for term in terms])
        feeding = {term.time for term in structure.system.integrals if needed[term.result]}
        return len(feeding - {terms[0].time}) > 0, len(feeding)

    return min(by_time.values(), key=depth) if len(by_time) > 1 else next(iter(by_time.values()))


def _replace_innermost(aims: Aims, is_main: bool) -> tuple[System, Integration]:
    terms, system = _innermost(aims.structure), aims.system
    time, span = terms[0].time, terms[0].span
    _check_variable_is_free(system, terms[0])
    sources = [time, *(term.result for term in terms)]
    changing = without_delays = aims.structure.changes_with(sources)
    pasts: list[PastValue] = []
    while found := [past for past in system.past_values if changing[past.variable] and past not in pasts]:
        pasts += found
        changing = aims.structure.changes_with(sources + [past.result for past in pasts])
    stops = [stop for stop in system.stops if stop.time == time or (stop.time is None and changing[stop.distance])]
    integration = Integration()

    # Among the rates, IntegralValue is a delay. Elsewhere it looks at the finished run.
    wanted = [*(term.integrand for term in terms), *(stop.distance for stop in stops), *(p.variable for p in pasts)]
    wanted += _memories(aims.structure, without_delays)
    needed = aims.structure.needs(wanted)
    while any(needed[past.result] and not needed[past.moment] for past in pasts):
        wanted += [past.moment for past in pasts if needed[past.result]]
        needed = aims.structure.needs(wanted)
    delays = [past for past in pasts if needed[past.result]]
    structure, numbers = aims.structure, np.flatnonzero(aims.kept)
    if delays:
        structure = _with_delays(structure, delays, time, integration)
    inner = structure.upstream(wanted) & structure.downstream(sources) & (structure.solves >= 0)
    limits = sorted({place for term in terms for place in (term.first, term.last, term.step) if place is not None})
    if structure.needs(limits)[sources].any():
        raise ModelError("the limits of this Integral depend on its own variable or result", span)
    if (inner & structure.overdetermined).any():
        raise ModelError(explain_imbalance(structure))

    states, rest = states_of(structure, inner, terms, aims.system)
    unknown = np.zeros(len(system.values), bool)
    unknown[structure.solves[rest]] = True
    moment = Structure(structure.system.only(rest), unknown)
    moves = unknown.copy()
    moves[states.places] = moves[sources] = True
    used = np.zeros(len(moves), bool)
    used[structure.mentions.columns[inner[structure.mentions.rows]]] = used[limits] = used[wanted] = True
    parameters = np.flatnonzero(used & ~moves & np.isnan(system.values))
    integration.problem = Problem(terms, moment, states, parameters, stops, delays, aims.structure)

    kept = np.ones(len(aims.kept), bool)
    kept[numbers[inner[: len(numbers)]]] = False
    outer = replace(
        system.only(kept),
        integrals=tuple(term for term in system.integrals if term.time != time),
        past_values=tuple(past for past in system.past_values if past not in pasts),
        stops=tuple(stop for stop in system.stops if stop not in stops),
    )
    _describe(aims, integration, changing, aims.structure.needs(parameters.tolist()))
    lookups = [past for past in pasts if past not in delays]
    return _with_results(outer, integration, moves, lookups, aims, is_main), integration


def _check_variable_is_free(system: System, term: IntegralTerm) -> None:
    name = system.variables.name_of(term.time)
    setting = [g.origins[g.slots[0] == term.time] for g in system.groups]
    origins = (system.origins[origin] for origin in np.concatenate([[], *setting]).astype(int))
    lines = [origin.span for origin in origins if origin.sets]
    if lines or not system.unknown[term.time]:
        where = f"{cite_lines(lines)} sets it too (names ignore case)" if lines else "it is given a value too"
        raise ModelError(f"{name} runs between the limits of this Integral, but {where}", term.span)


def _memories(structure: Structure, changing: np.ndarray) -> list[int]:
    """What Hysteresis gives depends on the way there, so it is followed even if no rate uses it."""
    system, found = structure.system, []
    for group, start in zip(system.groups, system.starts.tolist(), strict=False):
        nodes = shapes.nodes(group.kernel.difference) if isinstance(group.kernel, Arithmetic) else ()
        if any(
            type(node) is tuple and node[0] == "fn" and ELEMENTARY[node[2]].switching is HYSTERESIS for node in nodes
        ):
            found += [
                place
                for place in structure.solves[start : start + len(group)].tolist()
                if place >= 0 and changing[place]
            ]
    return found


def _call(implementation: Implementation, name: str, span: Span, count: int) -> Call:
    return Call(implementation, Called(name, span, (None,) * count), (False,) * (count + 1))


def _with_delays(structure: Structure, delays: list[PastValue], time: int, integration: Integration) -> Structure:
    system, unknown = structure.system, structure.unknown.copy()
    for column, past in enumerate(delays):
        recall = Implementation(partial(integration.recall, column), switches=True)
        slots = np.array([[past.result], [past.moment], [past.variable], [time]])
        system = system.with_equations(
            _call(recall, INTEGRAL_VALUE.name, past.span, 3), slots, Origin(past.span, defines_intermediate=True)
        )
        unknown[past.result] = True
    return Structure(system, unknown)


def _describe(aims: Aims, integration: Integration, changing: np.ndarray, behind: np.ndarray) -> None:
    """Say which unknowns are held constant, and which lines hold only at the end."""
    system = aims.system
    held = listed(system.names(place for place in aims.held if behind[place]))
    integration.warnings += aims.doubts
    for aim in aims.ends:
        slots, span = system.equation(aim.equation)[1], system.origin(aim.equation).span
        is_final = changing[slots].any() and not any(past.result in slots for past in system.past_values)
        if held and is_final:
            is_input = slots[-1] in system.inputs.values() and system.origin(aim.equation).sets
            what = f"the given value of {system.variables.name_of(slots[0])}" if is_input else cite_lines([span])
            message = f"{what} holds only at the end of the integration; it fixes {held}, held constant throughout"
            remarks = integration.warnings if aim.doubt else integration.notes
            remarks.append(Diagnostic(f"{message}. {aim.doubt}" if aim.doubt else message, span))


def _with_results(
    outer: System, integration: Integration, moves: np.ndarray, lookups: list[PastValue], aims: Aims, is_main: bool
) -> System:
    problem = integration.problem
    span, count = problem.terms[0].span, len(outer.values)
    is_wanted = outer.is_named.copy()
    for group in outer.groups:
        is_wanted[group.slots] = True
    later = [*outer.integrals, *outer.past_values, *outer.stops, *lookups]
    is_wanted[[place for line in later for place in line if type(place) is int]] = True
    results = np.flatnonzero(moves & is_wanted)
    outer = replace(outer, values=np.where(moves & ~is_wanted, 0.0, outer.values))  # no unknowns any longer
    numbers, texts = (
        results[(results != problem.time) & (outer.is_text[results] == is_text)] for is_text in (False, True)
    )

    # Each result would depend on every parameter. Those that no search varies travel together, as one number.
    active = problem.parameters
    outer = outer.with_places([*numbers, *texts, problem.time, *(past.variable for past in lookups)])
    if len(active) * len(results) > _FEW_COUPLINGS:
        is_active = _may_vary(outer, [*results, *(past.result for past in lookups)], aims.held)[active]
        integration.passive, active = np.flatnonzero(~is_active), active[is_active]
        if len(active) * len(results) > MAX_COUPLINGS:
            raise ModelError(
                f"{len(problem.terms):,} Integrals with {len(active):,} unknown constants are past the limit", span
            )
        passive, bundle = problem.parameters[integration.passive], len(outer.values)
        bundling = Implementation(integration.bundle, lambda *values: [0.0] * len(values))
        outer = outer.with_places([np.nan]).with_equations(
            _call(bundling, INTEGRAL.name, span, len(passive)),
            np.append(bundle, passive)[:, None],
            Origin(span, defines_intermediate=True),
        )
        active = np.append(bundle, active)
    is_pure = all(g.kernel.implementation.pure for g in problem.moment.system.groups if isinstance(g.kernel, Call))
    is_searched = bool(aims.held or (outer.objective and outer.objective.free))
    integration.trials = Trials(problem, integration.parameters, is_pure, is_searched, is_main and not outer.integrals)
    integration.trials.seeks_limit = bool(aims.structure.needs(problem.limits[:, 0].tolist())[aims.held].any())

    def add(
        system: System,
        implementation: Implementation,
        span: Span,
        *rows: Sequence[int] | np.ndarray,
        is_text: bool = False,
    ) -> System:
        if not len(rows[0]):
            return system
        slots = np.vstack([*rows, np.repeat(active[:, None], len(rows[0]), axis=1)])
        kernel = _call(replace(implementation, pure=is_pure, integrates=True), INTEGRAL.name, span, len(slots) - 1)
        kernel = replace(kernel, is_text=(is_text, *kernel.is_text[1:]))
        return system.with_equations(kernel, slots, Origin(span))

    final = Implementation(integration.final, magnitude=integration.magnitude)
    keys = count + np.arange(len(numbers) + len(texts) + 1 + len(lookups))
    outer = add(outer, replace(final, value=integration.finals, vectorized=True), span, numbers, keys[: len(numbers)])
    outer = add(
        outer, Implementation(integration.final_text), span, texts, keys[len(numbers) :][: len(texts)], is_text=True
    )
    outer = add(
        outer, replace(final, review=integration.review), span, [problem.time], keys[[len(numbers) + len(texts)]]
    )
    by_line: dict[Span, list[tuple[int, int, int]]] = {}
    for past, key in zip(lookups, keys[len(keys) - len(lookups) :].tolist(), strict=True):
        by_line.setdefault(past.span, []).append((past.result, key, past.moment))
    earlier = Implementation(
        integration.earlier, review=integration.review_earlier, magnitude=integration.earlier_magnitude
    )
    for line, rows in by_line.items():
        outer = add(outer, earlier, line, *np.array(rows).T)
    blank = set(results.tolist()) - {problem.time, *problem.states.places.tolist()}
    return replace(outer, may_be_blank=outer.may_be_blank | blank)


def _may_vary(outer: System, results: list[int], held: list[int]) -> np.ndarray:
    """A mask of the places by which something may be differentiated, or that a search may try values for."""
    others = [place for term in outer.integrals for place in (term.time, term.result)]
    seeds = [*results, *held, *others, *(given.place for given in outer.uncertainties), *outer.inputs.values()]
    seeds += outer.objective.free if outer.objective else ()
    unknown = outer.unknown.copy()
    unknown[seeds] = False
    return Structure(outer, unknown).changes_with(seeds)
