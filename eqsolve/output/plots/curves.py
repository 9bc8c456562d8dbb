"""Put curves on charts. Curves share a chart only if they share their units."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from eqsolve.base.diagnostics import ModelError
from eqsolve.language.directives.plot import PlotLine
from eqsolve.output.plots.chart import Axis, Chart, Curve, Series, Setting


class Member(NamedTuple):
    """One of a family of curves."""

    rows: np.ndarray | slice
    settings: tuple[Setting, ...] = ()


_ALL = (Member(slice(None)),)


def paired(xs: Sequence, ys: Sequence) -> list[tuple]:
    """One side has one item, or both have as many."""
    return [(xs[k % len(xs)], ys[k % len(ys)]) for k in range(max(len(xs), len(ys)))]


def charts_of(
    line: PlotLine, pairs: Sequence[tuple[Series, Series]], family: Sequence[Member] = _ALL, in_order: bool = True
) -> list[Chart]:
    """Unless the rows are `in_order`, points are joined only where x rises or falls throughout."""
    by_units: dict[tuple[str, str, bool], list[tuple[int, Series, Series]]] = {}
    for number, (x, y) in enumerate(pairs):
        _check(line, x, y)
        key = x.units.strip("-"), y.units.strip("-"), x.values.dtype == object
        by_units.setdefault(key, []).append((number, x, y))
    charts = []
    for (x_units, y_units, _), members in by_units.items():
        x_names = tuple(dict.fromkeys(x.name for _, x, _ in members))
        y_names = tuple(dict.fromkeys(y.name for _, _, y in members))
        curves = []
        for rank, (number, x, y) in enumerate(members):
            name = "" if len(members) == 1 else x.name if len(y_names) < len(x_names) else y.name
            style = line.style_of(number)
            if style == "auto" and not in_order and not _is_monotonic(x.values):
                style = "points"
            curves += [Curve(x.values[rows], y.values[rows], style, name, settings, rank) for rows, settings in family]
        counts = all(x.values.dtype != object and (x.values % 1 == 0).all() for _, x, _ in members)
        x_axis = Axis(x_names, x_units, "x" in line.log, counts and not x_units)
        charts.append(Chart(x_axis, Axis(y_names, y_units, "y" in line.log), curves, line.title))
    return charts


def _check(line: PlotLine, x: Series, y: Series) -> None:
    known = np.isfinite(y.values) & (x.values.dtype == object or np.isfinite(x.values))
    if not known.any():
        raise ModelError(f"there is no point at which both {y.name} and {x.name} have a value")
    for axis, series in (("x", x), ("y", y)):
        if axis in line.log and (series.values.dtype == object or not (series.values[known] > 0).any()):
            raise ModelError(f"{series.name} has no positive values for a logarithmic axis")


def _is_monotonic(values: np.ndarray) -> bool:
    if values.dtype == object:
        return False
    steps = np.diff(values[np.isfinite(values)])
    return bool((steps >= 0).all() or (steps <= 0).all())
