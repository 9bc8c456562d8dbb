"""Expressions whose length differs between the instances of a loop: ranges, and sums over an index."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from eqsolve.functions.aggregates import Indexed, indexed_form
from eqsolve.language import tree
from eqsolve.system.emitter import Emitter, Tree
from eqsolve.system.scope import Constants, Scope
from eqsolve.system.variables import Place


def uniform(constants: Constants, expressions: Sequence[tree.Expression], scope: Scope) -> Iterator[tuple[Any, Scope]]:
    """Split a loop's instances, where needed, so that each range has one length in each part."""
    lengths, pending = [], list(expressions) if scope.count else []
    while pending:
        node = pending.pop()
        if isinstance(node, tree.Range):
            length = constants.whole(node.last, scope) - constants.whole(node.first, scope)
            lengths += [length] if np.ndim(length) else []
        elif not (isinstance(node, tree.Apply) and indexed_form(node)):
            pending += tree.operands_of(node)
    if not lengths:
        yield slice(None), scope
        return
    kinds = np.unique(np.array(lengths), axis=1, return_inverse=True)[1].ravel()
    for kind in range(kinds.max() + 1):
        chosen = np.flatnonzero(kinds == kind)
        yield chosen, scope.select(chosen)


def indexed(
    constants: Constants,
    emitter: Emitter,
    number: Callable[[tree.Expression, Scope], Tree],
    form: Indexed,
    scope: Scope,
) -> Place:
    """A Sum or Product over an index, as equations. `number` lowers its term."""
    inner, passes = scope.looped(form.variable, *(constants.whole(end, scope) for end in (form.first, form.last)))
    terms = np.empty(inner.count or 0, np.int64)
    for chosen, part in uniform(constants, [form.term], inner) if inner.count else ():
        terms[chosen] = emitter.as_place(number(form.term, part), part)
    result, starts = emitter.variables.allocate(scope.count), np.cumsum(passes) - passes
    for length in sorted(set(passes.tolist())):
        chosen = np.flatnonzero(passes == length)
        table = terms[starts[chosen] + np.arange(length)[:, None]]
        operands: Any = table if scope.count else table[:, 0].tolist()
        part, target = (scope.select(chosen), result[chosen]) if scope.count else (scope, result)
        if form.is_sum and length:
            emitter.total(operands, part, target)
        else:
            empty = emitter.constant(float(not form.is_sum))
            value = emitter.factors(list(operands), [False] * length, part) if length else empty
            emitter.equation(target, value, part, intermediate=True)
    return result
