"""Functions of a list of values, and those that the language itself carries out, such as an indexed Sum."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from eqsolve.base.diagnostics import DomainError, ModelError
from eqsolve.functions.declaration import Builtin, CallSite, Implementation, expect_arguments
from eqsolve.language import tree


class Indexed(NamedTuple):
    """Sum(term, i = first, last). Sum2D is a Sum whose term is a Sum."""

    is_sum: bool  # or else a product
    term: tree.Expression
    variable: str
    first: tree.Expression
    last: tree.Expression


def indexed_form(node: tree.Apply) -> Indexed | None:
    builtin = aggregate_named(node.name)
    match node.arguments:
        case (term, tree.Keyword(variable, first), last) if builtin in (SUM, PRODUCT):
            return Indexed(builtin is SUM, term, variable.casefold(), first, last)
        case (term, tree.Keyword(variable, first), last, tree.Keyword() as inner, end) if builtin in (SUM, SUM_2D):
            return Indexed(True, tree.Apply(SUM.name, (term, inner, end), node.span), variable.casefold(), first, last)
    return None


def _of_list(value: Callable[..., float], gradient: Callable[..., Sequence[float]]) -> Callable[..., Implementation]:
    def bind(site: CallSite) -> Implementation:
        usage = f"{site.name}(a, b, x[1..n])"
        if any(argument.keyword for argument in site.arguments):
            raise ModelError(f"write Sum(x[i], i = 1, n), Product(x[i], i = 1, n) or {usage}")
        expect_arguments(site, "n" * max(1, len(site.arguments)), usage)
        return Implementation(value, gradient)

    return bind


def _mean(*values: float) -> float:
    return math.fsum(values) / len(values)


def _deviation(*values: float) -> float:
    if len(values) < 2:
        raise DomainError("StdDev needs at least two values")
    mean = _mean(*values)
    return math.sqrt(math.fsum((value - mean) ** 2 for value in values) / (len(values) - 1))


def _deviation_gradient(*values: float) -> list[float]:
    mean, spread = _mean(*values), _deviation(*values) * (len(values) - 1)
    return [(value - mean) / spread if spread else 0.0 for value in values]


def _product_gradient(*values: float) -> list[float]:
    return [math.prod(values[:place]) * math.prod(values[place + 1 :]) for place in range(len(values))]


def misplaced_call(message: str) -> Callable[[CallSite], Implementation]:
    def bind(_: CallSite) -> Implementation:
        raise ModelError(message)

    return bind


def _pi(site: CallSite) -> Implementation:
    expect_arguments(site, "", "pi")
    return Implementation(lambda: math.pi)


# fmt: off
PI = Builtin("pi", "", "3.14159...; the brackets may be left out.", "Mathematics", _pi)
SUM = Builtin("Sum", "term, i = first, last", "The sum of the term over i; or of a list: Sum(a, b, x[1..n]).", "Sums",
              _of_list(lambda *a: math.fsum(a), lambda *a: [1.0] * len(a)))
SUM_2D = Builtin("Sum2D", "term, i = first, last, j = first, last", "The sum of the term over i and j.", "Sums",
                 misplaced_call("write Sum2D(term, i = 1, n, j = 1, m)"))
PRODUCT = Builtin("Product", "term, i = first, last", "The product of the term over i; or of a list.", "Sums",
                  _of_list(lambda *a: math.prod(a), _product_gradient))
AVERAGE = Builtin("Average", "a, b, ...", "The mean of a list.", "Sums",
                  _of_list(_mean, lambda *a: [1 / len(a)] * len(a)))
_DEVIATION = Builtin("StdDev", "a, b, ...", "The sample standard deviation of a list.", "Sums",
                     _of_list(_deviation, _deviation_gradient))
# fmt: on
BUILTINS = PI, SUM, SUM_2D, PRODUCT, AVERAGE, _DEVIATION
_BY_KEY = {builtin.name.casefold(): builtin for builtin in BUILTINS}


def aggregate_named(name: str) -> Builtin | None:
    return _BY_KEY.get(name.casefold())
