"""Draw a fluid's diagram: the dome and isobars behind, the processes and numbered states in front."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from eqsolve.output.plots.chart import Chart, Curve, Mark
from eqsolve.output.plots.labels import value_label

_CYCLE, _DOME, _FAINT = "#d55e00", "#33475b", "#7d8b99"
_COINCIDENT = 0.025  # of the frame: states this close share one label
_NOWHERE = np.empty((0, 2))
_CLEARANCE = 0.014
_SIDES = np.array([(-1, 1), (1, -1), (1, 1), (-1, -1), (0, 1), (1, 0), (-1, 0), (0, -1)])


def draw_diagram(axes: Axes, chart: Chart) -> None:
    axes.grid(False)
    for curve in chart.curves:
        if curve.style == "dome":
            axes.fill(curve.x, curve.y, color="#eaf1f8", linewidth=0, zorder=0)
            axes.plot(curve.x, curve.y, color=_DOME, linewidth=1.1)
        elif curve.style == "isobar":
            axes.plot(curve.x, curve.y, color=_FAINT, linewidth=0.7, linestyle=(0, (4, 3)))
        else:
            axes.plot(curve.x, curve.y, color=_CYCLE, linewidth=2, zorder=3)
    x, y, _ = zip(*chart.marks, strict=True)
    axes.plot(x, y, "o", color=_CYCLE, markersize=6.5, markeredgecolor="white", zorder=4)
    _frame(axes, chart)
    labeller = _Labeller(axes, chart)
    labeller.states(chart.marks)
    labeller.isobars([curve for curve in chart.curves if curve.style == "isobar"])


def _frame(axes: Axes, chart: Chart) -> None:
    """Around the cycle and the part of the dome above its coldest state, up to the critical point."""
    points = np.concatenate(
        [np.array([mark[:2] for mark in chart.marks]), *(np.c_[c.x, c.y] for c in chart.curves if c.style == "process")]
    )
    for dome in (np.c_[curve.x, curve.y] for curve in chart.curves if curve.style == "dome"):
        points = np.concatenate([points, dome[dome[:, 1] >= np.nanmin(points[:, 1])]])
    for values, axis, name in zip(points.T, (chart.x, chart.y), ("xlim", "ylim"), strict=True):
        values = np.log(values[values > 0]) if axis.is_log else values
        low, high = np.nanmin(values), np.nanmax(values)
        limits = np.array([low, high]) + (high - low or abs(high) or 1) * np.array([-0.11, 0.11])
        axes.set(**{name: np.exp(limits) if axis.is_log else limits})


class _Labeller:
    """Puts each label where it is furthest from the lines and from earlier labels. Lengths are in frames."""

    def __init__(self, axes: Axes, chart: Chart) -> None:
        self.axes = axes
        self.taken = np.concatenate([_NOWHERE, *map(self._along, chart.curves)])

    def _in_frame(self, points: np.ndarray) -> np.ndarray:
        return (self.axes.transScale + self.axes.transLimits).transform(points)

    def _along(self, curve: Curve) -> np.ndarray:
        """Points at even distances, inside the frame."""
        corners = self._in_frame(np.c_[curve.x, curve.y])
        distances = np.r_[0, np.hypot(*np.diff(corners, axis=0).T).cumsum()]
        steps = np.linspace(0, distances[-1], int(np.clip(np.nan_to_num(distances[-1]) / 0.01, 2, 1000)))
        points = np.column_stack([np.interp(steps, distances, side) for side in corners.T])
        return points[((points >= 0) & (points <= 1)).all(axis=1)]

    def _place(self, text: str, anchors: np.ndarray, size: float, rivals: np.ndarray = _NOWHERE, **look: Any) -> None:
        """Beside one of the anchors; of equally free places, the first that is well away from `rivals`."""
        half = np.array([0.0011 * len(text), 0.0021]) * size
        centres = (anchors[:, None] + _SIDES * (half + _CLEARANCE)).reshape(-1, 2)
        centres = centres[((centres > half) & (centres < 1 - half)).all(axis=1)]
        if not len(centres):
            return
        rooms = [(np.abs(self.taken - centre) - half).max(axis=1).min(initial=_CLEARANCE * 0.9) for centre in centres]
        apart = [(np.abs(rivals - centre) - half).max(axis=1).min(initial=4 * _CLEARANCE) for centre in centres]
        x, y = centre = centres[np.argmax(np.array(rooms) + 0.05 * np.array(apart))]
        label = self.axes.text(x, y, text, size=size, ha="center", va="center", transform=self.axes.transAxes, **look)
        label.set_in_layout(False)
        self.taken = np.concatenate([self.taken, centre + _SIDES * half, [centre]])

    def isobars(self, curves: Sequence[Curve]) -> None:
        lines = list(map(self._along, curves))
        for curve, own in zip(curves, lines, strict=True):
            rivals = np.concatenate([_NOWHERE, *(line for line in lines if line is not own)])
            self._place(value_label(curve.settings[0]), own[::-3], 8.5, rivals, color=_FAINT)

    def states(self, marks: Sequence[Mark]) -> None:
        placed = self._in_frame(np.array([mark[:2] for mark in marks]))
        self.taken = np.concatenate([self.taken, placed])
        groups: dict[int, list[str]] = {}
        for k, mark in enumerate(marks):
            near = next((first for first in groups if np.hypot(*(placed[first] - placed[k])) < _COINCIDENT), k)
            groups.setdefault(near, []).append(mark.label)
        for k, labels in groups.items():
            self._place(", ".join(labels), placed[k : k + 1], 10, weight="bold", zorder=5)
