"""What all the table functions share: checking a call, and finding its table, columns and rows."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any, TypeVar

import numpy as np

from eqsolve.base.diagnostics import DomainError, ModelError, counted
from eqsolve.files.table import Table
from eqsolve.functions.declaration import Argument, CallSite, Implementation, Role, Value, expect_arguments
from eqsolve.functions.tables.store import TableStore

T = TypeVar("T")

ROUNDING = 1e-9  # an index this close to a whole number is that number


class TableCall:
    """One call. Arguments are counted with the table's name as the first, even where the call leaves it out."""

    def __init__(self, site: CallSite, usage: str, kinds: str, unnamed: bool = False) -> None:
        """`kinds` is as for `expect_arguments`, with c for a column: a name or a number."""
        self.store = site.environment.shared(TableStore)
        self._implied_name = self.store.first_name() if unnamed else None
        self.arguments = (Argument(None, True, self._implied_name),) * unnamed + site.arguments
        texts = {index for index, argument in enumerate(self.arguments) if argument.is_text}
        kinds = "".join(kind if kind != "c" else "t" if index in texts else "n" for index, kind in enumerate(kinds))
        expect_arguments(site, kinds[unnamed:], usage)
        name = self.arguments[0].constant
        self.pure = not self.store.may_change(None if name is None else str(name))
        # The table, where it is known before solving.
        self.table = self.store.get(str(name)) if name is not None and self.pure else None

    def known_column(self, position: int) -> int | None:
        """The column that an argument means, where that is known before solving. A wrong name is refused now."""
        column = self.arguments[position].constant
        if self.table is None or column is None:
            return None
        if isinstance(column, str):
            return self.table.find_column(column)
        return int(column) - 1 if column in range(1, len(self.table.columns) + 1) else None

    def units(self, column: int | None) -> str | None:
        return None if self.table is None or column is None else self.table.columns[column].units or None

    def remembered(self, prepare: Callable[..., T]) -> Callable[..., T]:
        """Keep what is worked out from a table, unless a routine may change the table."""
        return lru_cache(maxsize=64)(prepare) if self.pure else prepare

    def finish(self, implementation: Implementation) -> Implementation:
        """Turn an implementation that takes the table into one that takes the arguments as written."""
        skipped = int(self._implied_name is not None)

        def with_table(function: Callable[..., T]) -> Callable[..., T]:
            if self._implied_name is not None:
                return partial(by_name, function, self._implied_name)
            return partial(by_name, function)

        def by_name(function: Callable[..., T], name: str, *others: Any) -> T:
            return function(self.table or self.store.get(name), *others)

        def roles(known: Sequence[Value | None]) -> Sequence[Role | None]:
            assert implementation.roles
            name, *others = [self._implied_name] * skipped + list(known)
            if name is not None:
                try:
                    return implementation.roles([self.store.get(str(name)), *others])[skipped:]  # type: ignore[list-item]
                except (ModelError, DomainError):
                    pass  # the call itself will report it
            return [None] * len(known)

        gradient = implementation.gradient and with_table(implementation.gradient)
        return replace(
            implementation,
            value=with_table(implementation.value),
            gradient=(lambda *arguments: gradient(*arguments)[skipped:]) if gradient else None,
            review=implementation.review and with_table(implementation.review),
            roles=roles if implementation.roles else None,
            argument_units=implementation.argument_units[skipped:],
            pure=self.pure,
        )


def whole(number: float, noun: str) -> int:
    if not math.isfinite(number) or abs(number - round(number)) > 1e-6:
        raise DomainError(f"the {noun} must be a whole number, not {number:g}")
    return round(number)


def column_index(table: Table, column: Value) -> int:
    if isinstance(column, str):
        return table.find_column(column)
    number = whole(column, "column")
    if not 1 <= number <= len(table.columns):
        raise ModelError(f"{table.origin} has no column {number}: it has {counted(len(table.columns), 'column')}")
    return number - 1


def row_range(table: Table, columns: Sequence[int], first: float = 1, last: float = 0) -> range:
    """Rows first to last (0 for the end), less the empty cells at either end: columns may differ in length."""
    start, stop = whole(first, "first row") - 1, whole(last, "last row") or table.rows
    if not table.rows:
        raise ModelError(f"{table.origin} has no rows")
    if not 0 <= start < stop <= table.rows:
        raise ModelError(f"{table.origin} has no rows {start + 1} to {stop}: it has {counted(table.rows, 'row')}")
    rows = range(start, stop)

    def is_filled(row: int) -> bool:
        return not any(table.is_empty(row, column) for column in columns)

    top = next(filter(is_filled, rows), None)
    if top is None:
        for column in columns:
            table.number(start, column)
    return range(top or 0, next(filter(is_filled, reversed(rows))) + 1)


def numbers_in(table: Table, column: int, rows: range) -> np.ndarray:
    """Those cells, which must all be numbers."""
    numbers = table.columns[column].numbers[rows.start : rows.stop]
    for offset in np.flatnonzero(np.isnan(numbers))[:1]:
        table.number(rows.start + int(offset), column)
    return numbers


def range_role(numbers: np.ndarray | Sequence[float]) -> Role:
    return Role("table", float(np.median(numbers)), float(np.min(numbers)), float(np.max(numbers)))


def beyond(value: float, low: float, high: float) -> bool:
    """Whether a value lies outside a range by more than rounding."""
    slack = ROUNDING * max(abs(low), abs(high))
    return not low - slack <= value <= high + slack
