"""Turn each Integral into a call, so that the rest of the model sees ordinary equations.

The equations that lead from the variable and the integrals to the integrands are solved at each moment. They also stay
in the model, where they give the values at the upper limit.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from eqsolve.base.diagnostics import ModelError, Span, cite_lines
from eqsolve.functions.declaration import Implementation
from eqsolve.functions.integrals import INTEGRAL
from eqsolve.studies.integration.integrator import Integration
from eqsolve.symbolic.kernels import Call, Called
from eqsolve.system.blocks import plan_for
from eqsolve.system.flat import Group, IntegralTerm, Origin, PastValue, System
from eqsolve.system.imbalance import explain_imbalance, free_variables
from eqsolve.system.structure import Structure

MAX_COUPLINGS = 20_000_000  # integrals over one variable, times the values that they need from outside

Equation = tuple[Callable[..., float], Sequence[int], Span]  # the first place is the function of the others


def with_integrals_as_calls(system: System) -> tuple[System, list[Integration]]:
    if not system.integrals:
        raise ModelError("IntegralValue needs an Integral to look back on", system.past_values[0].span)
    integrations = []
    final_values = system.guesses.copy()
    while system.integrals:
        system, integration = _replace_innermost(system, final_values)
        integrations.append(integration)
    if system.past_values:
        raise ModelError("this variable does not change during an integration", system.past_values[0].span)
    return replace(system, guesses=final_values), integrations


def _with_calls(system: System, equations: Sequence[Equation]) -> System:
    origins, groups = list(system.origins), list(system.groups)
    for function, places, span in equations:
        kernel = Call(
            Implementation(function, integrates=True),
            Called(INTEGRAL.name, span, (None,) * len(places[1:])),
            (False,) * len(places),
        )
        groups.append(Group(kernel, np.array(places, np.int32)[:, None], np.array([len(origins)])))
        origins.append(Origin(span, defines_intermediate=not system.is_named[places[0]]))
    return replace(system, origins=origins, groups=tuple(groups))


def _at_one_moment(system: System) -> Structure:
    """With the variables of integration and the integrals known.

    Where the model prescribes an integral and asks for a limit or a parameter instead, that is taken as known too.
    """
    unknown = system.unknown.copy()
    unknown[[place for term in system.integrals for place in (term.time, term.result)]] = False
    unknown[[past.result for past in system.past_values]] = False
    structure = Structure(system, unknown.copy())
    integrands = {term.integrand for term in system.integrals}
    for _ in range(len(system.integrals)):
        if not len(structure.unmatched):
            break
        unknown[
            ([place for place in free_variables(structure) if place not in integrands] or structure.unmatched)[0]
        ] = False
        structure = Structure(system, unknown.copy())
    return structure


def _needs(structure: Structure, places: Sequence[int]) -> set[int]:
    """These places, and all that their equations mention, directly or not."""
    needed = structure.upstream(list(places))
    return {*places, *structure.mentions.columns[needed[structure.mentions.rows]].tolist()}


def _replace_innermost(system: System, final_values: np.ndarray) -> tuple[System, Integration]:
    structure = _at_one_moment(system)
    by_time: dict[int, list[IntegralTerm]] = {}
    for term in system.integrals:
        by_time.setdefault(term.time, []).append(term)

    def depth(terms: list[IntegralTerm]) -> tuple[bool, int]:
        needed = _needs(structure, [term.integrand for term in terms])
        feeding = [term.time for term in system.integrals if term.result in needed]
        return terms[0].time in feeding, len(set(feeding))

    terms = min(by_time.values(), key=depth)
    _check_variable_is_free(system, terms[0])
    states = [terms[0].time, *(term.result for term in terms)]
    changing = {*states, *structure.solves[structure.downstream(states)].tolist()}
    pasts = [past for past in system.past_values if past.variable in changing]
    integration = Integration(terms, [past.variable for past in pasts])
    rest = replace(
        system,
        integrals=tuple(term for term in system.integrals if term.time != terms[0].time),
        past_values=tuple(past for past in system.past_values if past not in pasts),
    )
    delays = [
        (partial(_delayed, integration, k), [p.result, p.moment, p.variable, states[0]], p.span)
        for k, p in enumerate(pasts)
    ]
    _plan(integration, _with_calls(replace(rest, integrals=system.integrals), delays), states)
    return _with_calls(rest, _outer_equations(integration, pasts, final_values)), integration


def _check_variable_is_free(system: System, term: IntegralTerm) -> None:
    name = system.variables.name_of(term.time)
    setting = [g.origins[g.slots[0] == term.time] for g in system.groups]
    lines = [
        system.origins[origin].span
        for origin in np.concatenate([[], *setting]).astype(int)
        if system.origins[origin].sets
    ]
    if lines or not system.unknown[term.time]:
        where = f"{cite_lines(lines)} sets it too (names ignore case)" if lines else "it is given a value too"
        raise ModelError(f"{name} runs between the limits of this Integral, but {where}", term.span)


def _plan(integration: Integration, system: System, states: list[int]) -> None:
    structure, terms = _at_one_moment(system), integration.terms
    wanted = [*integration.integrands, *integration.recorded]
    needed = structure.upstream(wanted)
    if (needed & structure.underdetermined).any() or (structure.unknown & (structure.solved_by < 0))[wanted].any():
        raise ModelError(explain_imbalance(structure))
    mentions_state = np.zeros(len(needed), bool)
    mentions_state[structure.mentions.rows[np.isin(structure.mentions.columns, states)]] = True
    clashing = structure.overdetermined & (structure.downstream(states) | mentions_state)
    clashes_with = np.zeros(len(structure.unknown), bool)
    clashes_with[structure.mentions.columns[clashing[structure.mentions.rows]]] = True
    if clashes_with[structure.solves[needed & structure.overdetermined]].any() and _feeds_back(
        structure, needed, clashing
    ):
        lines = cite_lines(system.spans(np.flatnonzero(structure.overdetermined)))
        message = f"too many equations: {lines} fix a value that changes during this integration"
        raise ModelError(
            f"{message}; to aim for a final value, put the Integral in a Subprogram that a Function calls",
            terms[0].span,
        )
    inner = needed & structure.downstream(states)
    limits = [place for term in terms for place in (term.first, term.last, term.step) if place is not None]
    changing = {*states, *structure.solves[inner].tolist()}
    if _needs(structure, limits) & set(states):
        raise ModelError("the limits of this Integral depend on its own variable or result", terms[0].span)
    used = {*structure.mentions.columns[inner[structure.mentions.rows]].tolist(), *limits, *wanted}
    integration.structure, integration.plan = structure, plan_for(structure, inner)
    integration.parameters = sorted(place for place in used - changing if np.isnan(system.values[place]))
    if len(integration.parameters) * len(terms) > MAX_COUPLINGS:
        raise ModelError(
            f"{len(terms):,} Integrals over one variable are past the limit for a model of this size", terms[0].span
        )


def _feeds_back(structure: Structure, needed: np.ndarray, clashing: np.ndarray) -> bool:
    """Whether the integrand uses a variable that an equation ties to the integral and another holds still.

    A constant that both merely share, as in F = c*Integral(c*x, ...), is on the right of that equation.
    """
    system = structure.system
    tied = {system.equation(int(number))[1][0] for number in np.flatnonzero(clashing)}
    return bool(tied & set(structure.solves[needed].tolist()))


def _delayed(integration: Integration, column: int, moment: float, value: float, time: float) -> float:
    return integration.current.recorded_at(moment, column, (time, value))


def _outer_equations(integration: Integration, pasts: Sequence[PastValue], final_values: np.ndarray) -> list[Equation]:
    iterated = [run.places[: run.block.size].ravel() for run in integration.plan.kinds]
    followed = np.concatenate([np.empty(0, np.int64), *iterated])

    def final(place: int, *parameters: float) -> float:
        values = integration.run(parameters).values
        if place == integration.time:
            final_values[followed] = values[followed]  # as guesses, they keep the answer on the root that was followed
        return float(values[place])

    def past(column: int, moment: float, *parameters: float) -> float:
        return integration.run(parameters).recorded_at(moment, column)

    parameters = integration.parameters
    places = [(integration.time, integration.terms[0].span), *((term.result, term.span) for term in integration.terms)]
    return [
        *((partial(final, place), [place, *parameters], span) for place, span in places),
        *((partial(past, k), [p.result, p.moment, *parameters], p.span) for k, p in enumerate(pasts)),
    ]
