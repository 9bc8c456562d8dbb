"""What a march is to do, and how it says that it cannot."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from eqsolve.studies.integration.slopes import Pattern
from eqsolve.studies.integration.steppers import Method

MAX_STEPS = 2_000_000
DIVERGENT = "an integrand is infinite or has no value there, and its integral does not converge"
TOO_SMALL = "its steps became too small, as they do where a rate is infinite"


class Stuck(Exception):
    """The march cannot go on. If `switches` are to blame, the reason follows the lines that they stand on."""

    def __init__(self, reason: str, switches: Sequence[int] = ()) -> None:
        self.reason, self.switches = reason, switches


class Course(NamedTuple):
    first: float
    last: float
    pattern: Pattern
    tolerance: float
    method: Method | None  # None leaves the choice to the march
    widest_gap: float  # between two points at which the rates are looked at
    is_used: np.ndarray  # by state: whether any rate depends on it
    arrays: Sequence[np.ndarray]  # the states that are elements of one long array
    most_steps: int
    is_trial: bool  # of a search, which can try other parameters

    @property
    def length(self) -> float:
        return self.last - self.first
