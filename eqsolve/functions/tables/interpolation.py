"""Interpolate and Differentiate: one column of a table against another."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from eqsolve.base.diagnostics import DomainError, ModelError, listed
from eqsolve.files.table import Table, name_key
from eqsolve.functions.declaration import CallSite, Implementation, Role, Value
from eqsolve.functions.tables.call import TableCall, beyond, column_index, numbers_in, range_role, row_range
from eqsolve.functions.tables.curve import Curve

_GIVEN = 3  # the position of B=value


class _Columns(NamedTuple):
    curve: Curve
    rows: range
    wanted: int  # the column that is not given
    first_is_given: bool


def bind_curve(site: CallSite, usage: str, degree: int, differentiate: bool) -> Implementation:
    call = TableCall(site, usage, "tccnNN", unnamed=len(site.arguments) > 2 and bool(site.arguments[2].keyword))
    written = call.arguments[_GIVEN].keyword
    if not written:
        raise ModelError(f"{site.name} needs to know which column the value belongs to, as in T=300: {usage}")
    # In col$=value, the variable holds the column's name. It arrives after the other arguments.
    captures = (written,) if written.endswith("$") else ()

    @call.remembered
    def prepare(table: Table, first: Value, second: Value, *rest: Any) -> _Columns:
        keyword, limits = (rest[-1], rest[:-1]) if captures else (written, rest)
        columns = [column_index(table, first), column_index(table, second)]
        given = given_column(table, columns, keyword)
        x, y = columns[given], columns[1 - given]
        rows = row_range(table, columns, *limits)
        label = f"column '{table.columns[x].name}' of {table.origin}"
        wanted = table.columns[y].numbers[rows.start : rows.stop]
        return _Columns(Curve(numbers_in(table, x, rows), wanted, label, "row", rows.start + 1), rows, y, given == 0)

    def result(table: Table, first: Value, second: Value, x: float, *rest: Any) -> tuple[float, float]:
        """The function's value, and its derivative by x."""
        curve, rows, wanted, first_is_given = prepare(table, first, second, *rest)
        value, slope, curvature = curve.at(x, degree, curve.held_at(site.span, x))
        if math.isnan(slope if differentiate else value):
            try:
                for point in curve.points(x, degree):
                    table.number(rows[-1 - point if curve.descending else point], wanted)
            except ModelError as error:
                if call.arguments[_GIVEN].constant is not None:
                    raise
                raise DomainError(str(error)) from None  # the solver may only be passing through
        if not differentiate:
            return value, 0.0 if math.isnan(slope) else slope
        if curve.low == curve.high:
            raise DomainError(f"{curve.label} holds only one value, so there is no slope")
        if not first_is_given:
            return slope, curvature
        if slope == 0:
            raise DomainError(f"the slope is infinite where {curve.label} is {x:.6g}")
        return 1 / slope, -curvature / slope / slope

    def gradient(*arguments: Any) -> Sequence[float]:
        return [result(*arguments)[1] if position == _GIVEN else 0.0 for position in range(len(arguments))]

    def roles(known: Sequence[Any]) -> Sequence[Role | None]:
        others = [*known[:_GIVEN], *known[_GIVEN + 1 :]]
        role = (
            None
            if None in others or len(known) < len(call.arguments) + len(captures)
            else range_role(prepare(*others).curve.x)
        )
        return [role if position == _GIVEN else None for position in range(len(known))]

    def review(table: Table, first: Value, second: Value, x: float, *rest: Any) -> Iterator[str]:
        curve = prepare(table, first, second, *rest).curve
        if beyond(x, curve.low, curve.high):
            yield f"{site.name} extrapolates: {curve.outside(x)}"

    given_units, result_units = _units(call, None if captures else written, differentiate)
    return call.finish(
        Implementation(
            lambda *arguments: result(*arguments)[0],
            gradient,
            roles=roles,
            review=review,
            argument_units=tuple(
                given_units if position == _GIVEN else None for position in range(len(call.arguments))
            ),
            result_units=result_units,
            captures=captures,
            switches=True,
        )
    )


def given_column(table: Table, columns: Sequence[int], keyword: str) -> int:
    """Which of the columns the T of T=300 means. A name with spaces or signs may be written with underscores."""
    names = [table.columns[column].name for column in columns]
    if len(set(columns)) < len(columns):
        raise ModelError(f"the columns must differ, but they are {listed(names)}")
    named = table.columns_named(keyword)
    matches = (
        [place for place, column in enumerate(columns) if column in named]
        or [place for place, name in enumerate(names) if _letters(name) == _letters(keyword)]
        or [place for place, column in enumerate(columns) if name_key(keyword) == f"column{column + 1}"]
    )
    if len(matches) != 1:
        raise ModelError(f"{keyword}= must name one of the columns {listed(names)}")
    return matches[0]


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name_key(name))


def _units(call: TableCall, keyword: str | None, differentiate: bool) -> tuple[str | None, str | None]:
    """The units of the given value and of the result."""
    first, second = call.known_column(1), call.known_column(2)
    if call.table is None or keyword is None or first is None or second is None:
        return None, None
    given = given_column(call.table, [first, second], keyword)
    units = call.units(first), call.units(second)
    if not differentiate:
        return units[given], units[1 - given]
    above, below = units
    if above is None or below is None:
        return units[given], None
    if below == "-":
        return units[given], above
    return units[given], f"{'1' if above == '-' else f'({above})'}/({below})"
