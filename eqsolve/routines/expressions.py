"""Translate a routine's expressions and conditions to Python source, which holds none of the user's text."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from eqsolve.base.diagnostics import ModelError, Span
from eqsolve.functions.aggregates import Indexed, indexed_form
from eqsolve.functions.declaration import Value
from eqsolve.functions.switching import HIGH_POWER
from eqsolve.language import tree
from eqsolve.language.nodes import has_range, is_text, misplaced
from eqsolve.routines.support import PATIENCE

LONG = 50  # operands or arms; Python's compiler recurses on longer chains
_OPERATORS = {"=": "==", "<>": "!=", "<": "<", ">": ">", "<=": "<=", ">=": ">="}


class InnerCall(NamedTuple):
    """A call that the routine makes. `outputs` is None for a function."""

    name: str
    arguments: tuple[tree.Expression, ...]
    outputs: tuple[tree.Expression | None, ...] | None
    span: Span


def names_a_cell(function: str) -> bool:
    """Whether a call of it may be assigned to, which writes into a table."""
    from eqsolve.functions.tables.builtins import CELLS

    return any(builtin.is_named(function) for builtin in CELLS)


def _iterates_compared(left: tree.Expression, right: tree.Expression) -> Sequence[tree.Expression] | None:
    """The a and b of a = b, a - b = 0 or abs(a - b) = 0, where both are computed numbers."""
    if isinstance(right, tree.Number) and right.value == 0:
        if isinstance(left, tree.Apply) and left.name.casefold() == "abs" and len(left.arguments) == 1:
            left = left.arguments[0]
        if not isinstance(left, tree.Terms) or left.subtracted != (False, True):
            return None
        left, right = left.operands
    return None if any(is_text(side) or isinstance(side, tree.Number) for side in (left, right)) else (left, right)


@dataclass
class Expressions:
    constant: Callable[[tree.Name], Value | tree.Apply | None]  # what a name such as g# or pi stands for
    arguments_of: Callable[[str, Sequence[tree.Expression]], tuple[tree.Expression, ...]]  # bare words made text
    constants: list[Any] = field(default_factory=list, init=False)
    calls: list[InnerCall] = field(default_factory=list, init=False)
    # The name in the source, by casefolded name and whether it is an array; and the way back.
    variables: dict[tuple[str, bool], str] = field(default_factory=dict, init=False)
    spellings: dict[str, str] = field(default_factory=dict, init=False)

    def _constant(self, value: Any) -> str:
        self.constants.append(value)
        return f"k{len(self.constants) - 1}"

    def _variable(self, name: str, is_array: bool = False) -> str:
        local = self.variables.setdefault((name.casefold(), is_array), f"v{len(self.variables)}")
        self.spellings.setdefault(local, name)
        return local

    def _key(self, node: tree.Element) -> str:
        return f"({''.join(f'{self._index(index)}, ' for index in node.indices)})"

    def _index(self, node: tree.Expression) -> str:
        if isinstance(node, tree.Number) and node.value.is_integer():
            return self._constant(int(node.value))
        return f"whole({self._number(node)})"

    def _keys(self, node: tree.Element) -> str:
        ends = [index[:2] if isinstance(index, tree.Range) else (index, index) for index in node.indices]
        return f"keys({', '.join(f'({self._number(first)}, {self._number(last)})' for first, last in ends)})"

    def _result(self, node: tree.Name | tree.Element) -> str:
        if isinstance(node, tree.Name):
            return f"given.get('{self._variable(node.name)}')"
        array = self._variable(node.name, True)
        return f"list(map({array}.get, {self._keys(node)}))" if has_range(node) else f"{array}.get({self._key(node)})"

    def _argument(self, node: tree.Expression) -> str:
        if isinstance(node, tree.Keyword):
            return self._value(node.value)
        return self._result(node) if isinstance(node, tree.Element) and has_range(node) else self._value(node)

    def _call(self, name: str, written: Any, outputs: tuple[tree.Expression | None, ...] | None, span: Span) -> str:
        arguments = self.arguments_of(name, written)
        values = [self._argument(argument) for argument in arguments]
        # The callee is told how many elements each range of outputs has.
        sizes = [f"len({self._keys(out)})" for out in outputs or () if isinstance(out, tree.Element) and has_range(out)]
        self.calls.append(InnerCall(name, arguments, outputs, span))
        return f"f{len(self.calls) - 1}(common, {', '.join(values + sizes)})"

    def _side(self, a: str, b: str, node: tree.Expression) -> str:
        """A comparison as an integration sees it."""
        return f"side({self._constant(node.span)}, {a}, {b})"

    def _condition(self, node: tree.Expression) -> str:
        match node:
            case tree.Logic(operator, left, right):
                return f"({self._condition(left)} {'and' if operator == 'and' else 'or'} {self._condition(right)})"
            case tree.Compare(operator, left, right):
                if is_text(left) != is_text(right):
                    raise ModelError("this compares text with a number", node.span)
                if operator in ("=", "<>") and not is_text(left):
                    pair = _iterates_compared(left, right)
                    a, b = map(self._number, pair or (left, right))
                    test = f"equal({a}, {b}, {'passes' if pair else 0})"
                    test = f"({test} if tracing.tape is None or passes > {PATIENCE} else {self._side(a, b, node)} == 0)"
                    return test if operator == "=" else f"(not {test})"
                a, b, sign = self._value(left), self._value(right), _OPERATORS[operator]
                if is_text(left):
                    return f"(folded({a}) {sign} folded({b}))"
                return f"(float({a}) {sign} float({b}) if tracing.tape is None else {self._side(a, b, node)} {sign} 0)"
            case tree.Apply(name, (inner,)) if name.casefold() == "not":
                return f"(not {self._condition(inner)})"
        return f"(float({self._number(node)}) != 0)"

    def _number(self, node: tree.Expression) -> str:
        if is_text(node):
            raise ModelError("this is text, where a number is needed (join strings with ||)", node.span)
        return self._value(node)

    def _value(self, node: tree.Expression) -> str:
        match node:
            case tree.Number(value) | tree.Text(value):
                return self._constant(value)
            case tree.Name(name):
                meaning = None if (name.casefold(), False) in self.variables else self.constant(node)
                if isinstance(meaning, tree.Apply):
                    return self._value(meaning)
                return self._variable(name) if meaning is None else self._constant(meaning)
            case tree.Element(name) if not has_range(node):
                return f"{self._variable(name, True)}[{self._key(node)}]"
            case tree.Terms(operands, subtracted):
                terms = ["+-"[minus] + self._number(term) for term, minus in zip(operands, subtracted, strict=True)]
                if len(terms) > LONG:
                    return f"sum([{', '.join(term.lstrip('+') for term in terms)}])"
                return f"({''.join(terms).lstrip('+')})"
            case tree.Factors(operands, divided):
                factors = ["*/"[over] + self._number(part) for part, over in zip(operands, divided, strict=True)]
                if len(factors) > LONG:
                    return f"product([{', '.join('1.0' + factor for factor in factors)}])"
                return f"({''.join(factors)[1:]})"
            case tree.Power(base, exponent):
                is_tame = isinstance(exponent, tree.Number) and exponent.value in range(-HIGH_POWER + 1, HIGH_POWER, 2)
                start = "power(" if is_tame else f"watched({self._constant(node.span)}, "
                return f"{start}{self._number(base)}, {self._number(exponent)})"
            case tree.Apply(name, arguments, span):
                form = indexed_form(node)
                return self._indexed(form) if form else self._call(name, arguments, None, span)
        raise misplaced(node)

    def _indexed(self, form: Indexed) -> str:
        steps = f"count({self._number(form.first)}, {self._number(form.last)})"
        index, combine = self._variable(form.variable), "sum" if form.is_sum else "product"
        return f"{combine}([{self._number(form.term)} for {index} in {steps}])"
