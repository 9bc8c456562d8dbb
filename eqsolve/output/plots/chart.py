"""What a plot shows, as plain data. Only drawing.py knows Matplotlib."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from eqsolve.base.diagnostics import Diagnostic, listed

MOST_UNASKED = 9  # variables that are plotted where no $Plot line chooses


class Series(NamedTuple):
    name: str
    units: str
    values: np.ndarray  # floats with NaN for a gap, or objects for text


class Axis(NamedTuple):
    names: tuple[str, ...]  # of variables; or one word, such as "row"
    units: str = ""
    is_log: bool = False
    is_counting: bool = False  # its ticks are whole numbers


class Setting(NamedTuple):
    """What tells one curve of a family from the others."""

    name: str
    value: float | str
    units: str


class Curve(NamedTuple):
    x: np.ndarray
    y: np.ndarray
    style: str = "auto"  # also lines, points, stems; and on a fluid's diagram dome, isobar, process
    name: str = ""  # for the legend
    settings: tuple[Setting, ...] = ()
    rank: int = 0  # among the variables of its chart


class Surface(NamedTuple):
    x: np.ndarray
    y: np.ndarray
    z: Series  # one row for each y


class Mark(NamedTuple):
    """A numbered state."""

    x: float
    y: float
    label: str


@dataclass(frozen=True)
class Chart:
    x: Axis
    y: Axis
    curves: Sequence[Curve] = ()
    title: str = ""
    surface: Surface | None = None
    marks: Sequence[Mark] = ()

    @property
    def description(self) -> str:
        """For those who cannot see it."""
        x, y = listed(self.x.names), listed(self.y.names)
        text = f"{self.surface.z.name} against {x} and {y}" if self.surface else f"{y} against {x}"
        return f"{self.title}: {text}" if self.title else text


@dataclass
class Charts:
    """With warnings about the $Plot lines that gave none."""

    made: list[Chart] = field(default_factory=list)
    warnings: list[Diagnostic] = field(default_factory=list)
