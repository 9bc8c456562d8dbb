"""Interpolation in two variables: in a matrix, and among scattered points."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from eqsolve.base.diagnostics import DomainError, ModelError
from eqsolve.files.table import Table
from eqsolve.files.tables.cells import read_columns
from eqsolve.functions.declaration import CallSite, Implementation, Role, Value
from eqsolve.functions.tables.call import TableCall, beyond, column_index, numbers_in, range_role, row_range, whole
from eqsolve.functions.tables.curve import Curve
from eqsolve.functions.tables.interpolation import given_column

_USUAL_POINTS = 16
_FEWEST_POINTS = 8


def bind_matrix(site: CallSite, usage: str) -> Implementation:
    call = TableCall(site, usage, "tnn")
    axes = call.remembered(_axes)

    def result(table: Table, x: float, y: float) -> tuple[float, float, float]:
        value = by_x = by_y = 0.0
        across, down = axes(table)
        for column, x_weight, x_slope in _weights(across, x):
            for row, y_weight, y_slope in _weights(down, y):
                if x_weight * y_weight == 0 and math.isnan(table.columns[column].numbers[row]):
                    continue
                try:
                    cell = table.number(row, column)
                except ModelError as error:
                    raise DomainError(str(error)) from None
                value += cell * x_weight * y_weight
                by_x += cell * x_slope * y_weight
                by_y += cell * x_weight * y_slope
        return value, by_x, by_y

    def review(table: Table, *point: float) -> Iterator[str]:
        for curve, value in zip(axes(table), point, strict=True):
            if beyond(value, curve.low, curve.high):
                yield f"{curve.outside(value)}, so the nearest end was used"

    def roles(known: Sequence[Any]) -> Sequence[Role | None]:
        return None, *(range_role(curve.x) for curve in axes(known[0]))

    return call.finish(
        Implementation(
            lambda *arguments: result(*arguments)[0],
            lambda *arguments: (0.0, *result(*arguments)[1:]),
            roles=roles,
            review=review,
        )
    )


def _axes(table: Table) -> tuple[Curve, Curve]:
    """The column for each x, and the row for each y. In a file, the row of x values may have been read as a header."""
    if len(table.columns) < 2:
        raise ModelError(f"{table.origin} is not a matrix: it has only one column")
    columns = range(1, len(table.columns))
    x = read_columns([[table.columns[column].name for column in columns]], ",")[0].numbers
    in_header = bool(table.lines) and not np.isnan(x).any() and not table.is_empty(0, 0)
    if not in_header:
        x = np.array([table.number(0, column) for column in columns])
    rows = row_range(table, [0], 1 if in_header else 2)
    return (
        Curve(x, np.array(columns), f"the first row of {table.origin}", "column", 2),
        Curve(numbers_in(table, 0, rows), np.array(rows), f"the first column of {table.origin}", "row", rows.start + 1),
    )


def _weights(axis: Curve, value: float) -> list[tuple[int, float, float]]:
    """Each row or column next to a value, its weight, and the derivative of that weight.

    Beyond the table the edge holds, as results stored by EES show.
    """
    if value < axis.low or value > axis.high:
        return [(int(axis.y[0 if value < axis.low else -1]), 1.0, 0.0)]
    points = axis.points(value, 1)
    if len(points) == 1:
        return [(int(axis.y[0]), 1.0, 0.0)]
    low, high = points
    width = axis.x[high] - axis.x[low]
    share = (value - axis.x[low]) / width
    return [(int(axis.y[low]), 1 - share, -1 / width), (int(axis.y[high]), share, 1 / width)]


def bind_scattered(site: CallSite, usage: str) -> Implementation:
    call = TableCall(site, usage, "tcccnnN")
    keywords = [argument.keyword or "" for argument in call.arguments[4:6]]
    if not all(keywords):
        raise ModelError(f"{site.name} needs to know which column each value belongs to, as in T=300: {usage}")

    def ordered(table: Table, columns: Sequence[int]) -> list[int]:
        """The two given columns, then the wanted one."""
        given = [columns[given_column(table, columns, keyword)] for keyword in keywords]
        if given[0] == given[1]:
            raise ModelError(f"{site.name} needs values for two different columns: {usage}")
        return [*given, *(column for column in columns if column not in given)]

    @call.remembered
    def surface(table: Table, *names: Value) -> _Surface:
        return _Surface(table, ordered(table, [column_index(table, name) for name in names]))

    def value(table: Table, a: Value, b: Value, c: Value, x: float, y: float, points: float = _USUAL_POINTS) -> float:
        return surface(table, a, b, c).at(x, y, max(abs(whole(points, "number of points")), _FEWEST_POINTS))

    def roles(known: Sequence[Any]) -> Sequence[Role | None]:
        found: list[Role | None] = [None] * len(known)
        if None not in known[:4]:
            found[4:6] = map(range_role, surface(*known[:4]).points.T)
        return found

    def review(*arguments: Any) -> Iterator[str]:
        x, y = arguments[4:6]
        if not surface(*arguments[:4]).covers(x, y):
            where = f"{keywords[0]}={x:.6g}, {keywords[1]}={y:.6g}"
            yield f"{site.name} extrapolates: {where} is outside the points of {arguments[0].origin}"

    known = [column for position in (1, 2, 3) if (column := call.known_column(position)) is not None]
    units = (
        [call.units(column) for column in ordered(call.table, known)] if call.table and len(known) == 3 else [None] * 3
    )
    argument_units = (None, None, None, None, units[0], units[1], None)[: len(call.arguments)]
    return call.finish(
        Implementation(value, roles=roles, review=review, argument_units=argument_units, result_units=units[2])
    )


class _Surface:
    """Moving least squares (Lancaster and Salkauskas 1981) with a quadratic basis.

    The weights, (R - d) / (R d) squared, are infinite at a point and vanish at the distance R of the first point left
    out. So the surface passes through the data and does not jump when the nearest points change.
    """

    def __init__(self, table: Table, columns: Sequence[int]) -> None:
        rows = row_range(table, columns)
        x, y, self.values = (numbers_in(table, column, rows) for column in columns)
        self.points = np.column_stack([x, y])
        levels = [len(np.unique(axis)) for axis in (x, y)]
        # Distances count in typical steps of each variable, so that units and the shape of a grid do not matter.
        self.steps = np.ptp(self.points, axis=0) / np.maximum(np.array(levels) - 1, 1)
        if min(levels) < 2 or np.linalg.matrix_rank((self.points - self.points[0]) / self.steps) < 2:
            raise ModelError(f"the points of {table.origin} lie on one line, so they do not define a surface")
        # Powers of x and y: as many as the points can determine.
        scaled = (self.points - self.points.mean(axis=0)) / np.ptp(self.points, axis=0)
        self.powers: list[tuple[int, int]] = [(0, 0), (1, 0), (0, 1)]
        for power in ((1, 1), (2, 0), (0, 2)):
            if np.linalg.matrix_rank(_basis(scaled, [*self.powers, power])) > len(self.powers):
                self.powers.append(power)

    def at(self, x: float, y: float, count: int) -> float:
        if not math.isfinite(x + y):
            raise DomainError("the point to interpolate at is not finite")
        offsets = (self.points - (x, y)) / self.steps
        distances = np.hypot(*offsets.T)
        if (hits := distances < 1e-9).any():
            return float(self.values[hits].mean())
        while True:
            reach = np.partition(distances, count)[count] if count < len(distances) else 2 * distances.max()
            near = distances < reach * (1 - 1e-9)
            centre = offsets[distances.argmin()]
            basis = _basis(offsets[near] - centre, self.powers)
            if count >= len(distances) or (near.any() and np.linalg.matrix_rank(basis) == len(self.powers)):
                break
            count *= 2  # the nearest points lie on too few lines
        weights = 1 / distances[near] - 1 / reach
        coefficients = np.linalg.lstsq(basis * weights[:, None], self.values[near] * weights, rcond=1e-15)[0]
        return float((_basis(-centre[None], self.powers) @ coefficients)[0])

    def covers(self, x: float, y: float) -> bool:
        """Whether the point is in the convex hull: seen from there, the data leave no gap wider than half a turn."""
        offsets = (self.points - (x, y)) / self.steps
        angles = np.sort(np.arctan2(*offsets.T))
        widest = np.diff(angles, append=angles[0] + 2 * math.pi).max()
        return bool(widest <= math.pi + 1e-6 or np.hypot(*offsets.T).min() < 1e-6)


def _basis(points: np.ndarray, powers: Sequence[tuple[int, int]]) -> np.ndarray:
    return np.column_stack([points[:, 0] ** i * points[:, 1] ** j for i, j in powers])
