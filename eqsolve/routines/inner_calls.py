"""Calls made from inside a compiled routine. Their ranges may change in size, so each size is bound when first met."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial, reduce
from itertools import islice
from typing import Any

from eqsolve.base.diagnostics import Diagnostic, ModelError, Span
from eqsolve.base.effort import effort
from eqsolve.functions.declaration import Implementation
from eqsolve.functions.elementary import DEGREE, ELEMENTARY, Elementary
from eqsolve.functions.messages import listener
from eqsolve.functions.slopes import on_duals, plain
from eqsolve.functions.switching import traced, tracing
from eqsolve.language import tree
from eqsolve.language.nodes import has_range
from eqsolve.routines.compiled import Common, CompiledRoutine
from eqsolve.routines.expressions import InnerCall

CALL_COST = 10


class InnerCaller:
    def __init__(self, call: InnerCall, link: Callable[..., Any], is_subprogram: bool, radians: bool) -> None:
        self.call, self.link, self.is_subprogram, self.radians = call, link, is_subprogram, radians
        self.bound: dict[tuple[Any, ...], Any] = {}
        self.ranged = any(map(has_range, (*call.arguments, *(call.outputs or ()))))
        self.single = (1,) * len(call.arguments), (1,) * len(call.outputs or ())
        sizes = tuple(map(_written_size, call.arguments)), tuple(map(_written_size, call.outputs or ()))
        # Bound now, so that a wrong call is reported before solving.
        if all(sizes[0]) and all(sizes[1]) and not is_subprogram:
            self.bound[sizes] = link(*sizes)

    @property
    def implementations(self) -> list[Implementation]:
        return [part for bound in self.bound.values() for part in bound if isinstance(part, Implementation)]

    @property
    def captures(self) -> list[str]:
        return [] if self.is_subprogram else [text for part in self.implementations for text in part.captures]

    def function(self, duals: bool) -> Callable[..., Any]:
        call, count = self.call, len(self.call.arguments)
        if call.outputs is None and not self.ranged and self.implementations and not self.captures:
            return self._plain_function(self.implementations[0], duals)

        def make_call(common: Common, *arguments: Any) -> Any:
            sizes, values = self.single, arguments
            if self.ranged:
                output_sizes = iter(arguments[count:])
                groups = [part if isinstance(part, list) else [part] for part in arguments[:count]]
                sizes = (
                    tuple(map(len, groups)),
                    tuple(next(output_sizes) if has_range(out) else 1 for out in call.outputs or ()),
                )
                values = tuple(value for group in groups for value in group)
            key: tuple[Any, ...] = sizes
            if self.is_subprogram:
                common = _by_name(common)
                key = (*sizes, tuple(common))
            if key not in self.bound:
                self.bound[key] = self.link(*key)
            bound = self.bound[key]
            if isinstance(bound[0], CompiledRoutine):
                results = bound[1].spread(bound[0].run(duals, common, bound[1].gather(values)))
            else:
                # A Subprogram's own search tries many branches, none of which is an event.
                tape, tracing.tape = tracing.tape, None if self.is_subprogram else tracing.tape
                try:
                    results = self._built_in(bound, sizes[1], duals, common, values)
                finally:
                    tracing.tape = tape
            if call.outputs is None:
                return results[0]
            rest = iter(results)
            return [
                list(islice(rest, size)) if has_range(out) else next(rest)
                for out, size in zip(call.outputs, sizes[1], strict=True)
            ]

        return make_call

    def _plain_function(self, implementation: Implementation, duals: bool) -> Callable[..., Any]:
        """The short way, for a built-in function of single values."""
        evaluate = on_duals(implementation) if duals else implementation.value
        if function := ELEMENTARY.get(self.call.name.casefold()):
            return _watched(function, self.call.span, evaluate, duals, self.radians)

        def make_call(common: Common, *values: Any) -> Any:
            if None in values or listener.heard is not None:
                return self._built_in([implementation], (), duals, common, values)[0]
            effort.spend(CALL_COST)
            return evaluate(*values)

        return make_call

    def _built_in(
        self,
        bound: Sequence[Implementation],
        sizes: Sequence[int],
        duals: bool,
        common: Common,
        values: tuple[Any, ...],
    ) -> list[Any]:
        if None in values:
            raise TypeError  # the routine turns this into "used before it is given a value"
        effort.spend(CALL_COST)
        wanted = [
            out is not None for out, size in zip(self.call.outputs or (), sizes, strict=True) for _ in range(size)
        ]
        results = []
        for implementation, is_wanted in zip(bound, wanted or [True], strict=False):
            if any(text not in common for text in implementation.captures):
                raise ModelError(f"inside a routine, {self.call.name} needs ranges with plain numbers as limits")
            arguments = (*values, *(common[text] for text in implementation.captures))
            evaluate = on_duals(implementation) if duals else implementation.value
            results.append(evaluate(*arguments) if is_wanted else None)
            if is_wanted and listener.heard is not None and implementation.review:
                warnings = implementation.review(*map(plain, arguments))
                listener.heard += [w if isinstance(w, Diagnostic) else Diagnostic(w, self.call.span) for w in warnings]
        return results


def _watched(
    function: Elementary, site: Span, evaluate: Callable[..., Any], duals: bool, radians: bool
) -> Callable[..., Any]:
    """In an integration, the tape holds the branch of a function that switches."""
    switching = function.switching
    if switching is None or duals:
        return lambda _, *values: evaluate(*values)

    def call(_: Common, *values: Any) -> Any:
        if tracing.tape is None:
            return evaluate(*values)
        if function.folds:
            return reduce(partial(traced, switching, site, function.scalar), values)
        if function.angle == "in":
            tracing.tape.mode(site, switching.rule, values[0] * (1 if radians else DEGREE))
            return evaluate(*values)
        return traced(switching, site, evaluate, *values)

    return call


def _by_name(common: Common) -> Common:
    """What is shared, under the names that the main program has for it."""
    named = {key.casefold(): value for key, value in common.items() if isinstance(key, str) and key.endswith("$")}
    for (name, is_array), value in (item for item in common.items() if isinstance(item[0], tuple)):
        elements = value.items() if is_array else [((), value)]
        named |= {f"{name}[{','.join(map(str, index))}]" if index else name: item for index, item in elements}
    return named


def _written_size(node: tree.Expression | None) -> int:
    """How many values this stands for; 0 where that is known only when the routine runs."""
    size = 1
    for index in node.indices if isinstance(node, tree.Element) else ():
        if isinstance(index, tree.Range):
            if not isinstance(index.first, tree.Number) or not isinstance(index.last, tree.Number):
                return 0
            size *= max(0, round(index.last.value - index.first.value) + 1)
    return size if size <= 10_000 else 0
