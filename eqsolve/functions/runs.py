"""Functions that look at the sweep in progress: its row number, its earlier rows, and sums over them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from eqsolve.base.diagnostics import DomainError, ModelError
from eqsolve.functions.declaration import Builtin, CallSite, Environment, Implementation, Value, expect_arguments


@dataclass
class RunState:
    """Shared by a model's calls. The sweep keeps it up to date."""

    environment: Environment
    solves: int = 0  # tells one solve from the next
    row: int = 0  # from 1; 0 outside a sweep
    rows: int = 0
    table_name: str = ""
    columns: Sequence[str] = ()
    cell: Callable[[int, str], Value | None] = lambda row, name: None
    # For each table-based Integral: the row, the integrand, the variable and the integral at the last solved row.
    trapezoids: dict[object, tuple[int, float, float, float]] = field(default_factory=dict)
    looks_back: bool = False  # some call needs the rows to be solved one by one, in order


def _state(site: CallSite) -> RunState:
    state = site.environment.shared(RunState)
    state.looks_back = True
    return state


def _row_number(site: CallSite) -> Implementation:
    state = _state(site)
    return Implementation(lambda: float(state.row), pure=False)


def _row_count(site: CallSite) -> Implementation:
    state = _state(site)
    return Implementation(lambda *_: float(state.rows), pure=False)


def _table_name(site: CallSite) -> Implementation:
    state = _state(site)
    return Implementation(lambda *_: state.table_name, pure=False)


def _table_value(site: CallSite) -> Implementation:
    state = _state(site)
    if len(site.arguments) not in (2, 3) or site.arguments[-2].is_text:
        raise ModelError(f"write {site.name}('table', row, 'variable'); the table's name may be left out")

    def value(*arguments: Value) -> Value:
        row, column = round(float(arguments[-2])), arguments[-1]
        if not state.row:
            raise ModelError(f"{site.name} reads the rows of a sweep; run this model with eqsolve sweep")
        if len(arguments) == 3 and state.table_name and str(arguments[0]).casefold() != state.table_name.casefold():
            raise ModelError(f"{site.name} can read only the table being swept, '{state.table_name}'")
        if not isinstance(column, str):
            if not 1 <= column <= len(state.columns):
                raise ModelError(f"the sweep has no column {column:g}; give the variable's name")
            column = state.columns[round(column) - 1]
        cell = state.cell(row, column) if 1 <= row <= state.rows else None
        if cell is None or isinstance(cell, str) != site.name.endswith("$"):
            raise DomainError(f"row {row} of the sweep has no value for {column}")
        return cell

    return Implementation(value, lambda *a: [0.0] * len(a), pure=False)


def table_integral(site: CallSite) -> Implementation:
    """Integral(f, t): zero in the first row, then trapezoids from row to row."""
    expect_arguments(site, "nn", "Integral(f, t)")
    state, key = _state(site), object()

    def earlier(integrand: float, t: float) -> tuple[float, float, float]:
        if not state.row:
            raise ModelError("Integral(f, t) sums over the rows of a sweep; give limits, or use eqsolve sweep")
        if state.row == 1:
            return -integrand, t, 0.0
        row, *last = state.trapezoids.get(key, (0, 0.0, 0.0, 0.0))
        if row != state.row - 1:
            raise DomainError(f"the integral needs row {state.row - 1}, which was not solved")
        return last[0], last[1], last[2]

    def value(integrand: float, t: float) -> float:
        last_integrand, last_t, total = earlier(integrand, t)
        return total + (integrand + last_integrand) * (t - last_t) / 2

    def gradient(integrand: float, t: float) -> tuple[float, float]:
        last_integrand, last_t, _ = earlier(integrand, t)
        return (t - last_t) / 2, (integrand + last_integrand) / 2

    def remember(integrand: float, t: float) -> tuple[str, ...]:
        state.trapezoids[key] = state.row, integrand, t, value(integrand, t)
        return ()

    return Implementation(value, gradient, review=remember, pure=False)


# fmt: off
BUILTINS = (
    Builtin("TableRun#", "", "The row of the sweep, from 1; 0 outside a sweep. Written without brackets.", "Sweeps",
            _row_number),
    Builtin("TableValue", "'table', row, 'variable'", "An input of any row, or a result of an earlier one.", "Sweeps",
            _table_value, aliases=("TableValue$",)),
    Builtin("NParametricRows", "'table'", "The number of rows in the sweep.", "Sweeps", _row_count),
    Builtin("TableName$", "", "The name of the table being swept. Written without brackets.", "Sweeps", _table_name),
)
# fmt: on
BARE_CALLS = {builtin.name.casefold() for builtin in BUILTINS if not builtin.parameters}  # written without brackets
