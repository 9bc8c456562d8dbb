"""The syntax tree. Every node keeps its place in the source, and names keep the spelling they were written with."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

from eqsolve.base.diagnostics import Span

# An Expression and a Statement inside a node. Were the unions recursive, mypy would take minutes to narrow them.
Operand: TypeAlias = Any
Inner: TypeAlias = Any


class Number(NamedTuple):
    value: float
    units: str | None
    span: Span


class Text(NamedTuple):
    value: str
    span: Span


class Name(NamedTuple):
    name: str
    span: Span


class Element(NamedTuple):
    name: str
    indices: tuple[Operand, ...]
    span: Span


class Range(NamedTuple):
    """first..last, as an index."""

    first: Operand
    last: Operand
    span: Span


class Terms(NamedTuple):
    """a + b - c, flat, so that a sum of thousands of terms is not thousands deep. -a is one subtracted term."""

    operands: tuple[Operand, ...]
    subtracted: tuple[bool, ...]
    span: Span


class Factors(NamedTuple):
    """a * b / c, from left to right."""

    operands: tuple[Operand, ...]
    divided: tuple[bool, ...]
    span: Span


class Power(NamedTuple):
    base: Operand
    exponent: Operand
    span: Span


class Keyword(NamedTuple):
    """T=20 among a function's arguments."""

    name: str
    value: Operand
    span: Span


class Apply(NamedTuple):
    """A function call. a$ || b$ is a call of Concat$."""

    name: str
    arguments: tuple[Operand, ...]
    span: Span


class ListOf(NamedTuple):
    items: tuple[Operand, ...]
    units: str | None
    span: Span


class Compare(NamedTuple):
    operator: str  # = <> < > <= >=
    left: Operand
    right: Operand
    span: Span


class Logic(NamedTuple):
    operator: str  # and, or
    left: Operand
    right: Operand
    span: Span


Expression = (
    Number | Text | Name | Element | Range | Terms | Factors | Power | Keyword | Apply | ListOf | Compare | Logic
)


class Equation(NamedTuple):
    """An equation; in a Function or Procedure, an assignment. `units` is from a trailing "[kPa]" comment."""

    left: Operand
    right: Operand
    span: Span
    units: str | None = None


class Loop(NamedTuple):
    variable: str
    first: Operand
    last: Operand
    body: tuple[Inner, ...]
    span: Span


class Call(NamedTuple):
    """`outputs` is None where there is no colon, and holds None for an output that is skipped."""

    name: str
    inputs: tuple[Operand | None, ...]
    outputs: tuple[Operand | None, ...] | None
    span: Span


class If(NamedTuple):
    condition: Operand
    then: tuple[Inner, ...]
    otherwise: tuple[Inner, ...]
    span: Span


class Repeat(NamedTuple):
    body: tuple[Inner, ...]
    until: Operand
    span: Span


class Arm(NamedTuple):
    label: Operand | None  # None is Else
    body: tuple[Inner, ...]


class Case(NamedTuple):
    selector: Operand
    arms: tuple[Arm, ...]
    span: Span


class GoTo(NamedTuple):
    label: int
    span: Span


class Label(NamedTuple):
    label: int
    span: Span


class Return(NamedTuple):
    span: Span


class Directive(NamedTuple):
    """A $ line. `text` is what follows the name, comments blanked, and `span` is the place of that text."""

    name: str  # lower case, without the $
    text: str
    span: Span
    decimal_comma: bool = False


Statement = Equation | Loop | Call | If | Repeat | Case | GoTo | Label | Return | Directive


class Routine(NamedTuple):
    kind: str  # function, procedure, module or subprogram
    name: str
    inputs: tuple[Name | Element, ...]
    outputs: tuple[Name | Element, ...]
    body: tuple[Inner, ...]
    span: Span  # of the heading

    @property
    def holds_equations(self) -> bool:
        return self.kind in ("module", "subprogram")


def operands_of(node: Expression) -> tuple[Expression, ...]:
    match node:
        case Terms(operands) | Factors(operands) | ListOf(operands) | Element(_, operands) | Apply(_, operands):
            return operands
        case Power(left, right) | Range(left, right) | Compare(_, left, right) | Logic(_, left, right):
            return left, right
        case Keyword(_, value):
            return (value,)
    return ()


def walk(node: Expression) -> Iterator[Expression]:
    """The node and all below it, in the order written."""
    pending = [node]
    while pending:
        node = pending.pop()
        yield node
        pending.extend(reversed(operands_of(node)))


def nodes_in(body: Iterable[Statement]) -> Iterator[Expression]:
    """Every expression of these statements and of those nested in them, with all its parts."""
    for statement in all_statements(body):
        for expression in expressions_of(statement):
            yield from walk(expression)


def called_names(body: Sequence[Statement]) -> set[str]:
    """The casefolded names of the functions and procedures that these statements call."""
    nodes = (*all_statements(body), *nodes_in(body))
    return {node.name.casefold() for node in nodes if isinstance(node, Call | Apply)}


def all_statements(body: Iterable[Statement]) -> Iterator[Statement]:
    """Each statement, followed by those nested in it."""
    for statement in body:
        yield statement
        match statement:
            case Loop(body=inner) | Repeat(body=inner):
                yield from all_statements(inner)
            case If(then=then, otherwise=otherwise):
                yield from all_statements(then + otherwise)
            case Case(arms=arms):
                for arm in arms:
                    yield from all_statements(arm.body)


def expressions_of(statement: Statement) -> tuple[Expression, ...]:
    """A statement's own expressions, without those of nested statements."""
    match statement:
        case Equation(left, right) | Loop(_, left, right):
            return left, right
        case Call(_, inputs, outputs):
            return tuple(item for item in (*inputs, *(outputs or ())) if item is not None)
        case If(expression) | Repeat(_, expression) | Case(expression):
            return (expression,)
    return ()
