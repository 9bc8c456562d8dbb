"""Find results that are only rounding error, as an effectiveness formula gives when C_r is 1 but for one bit."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from eqsolve.base.diagnostics import Diagnostic
from eqsolve.symbolic.kernels import Arithmetic
from eqsolve.system.flat import System

_LEAST_SHARE = 1e-12  # of its terms that a divisor must keep, for about four digits to be right
_MESSAGE = (
    "a divisor on this line is zero but for rounding, so its result is not to be trusted; "
    "if the formula is 0/0 here, write its limit instead"
)


def cancelled_divisors(
    system: System, values: np.ndarray, chosen: np.ndarray | None
) -> Iterator[tuple[int, Diagnostic]]:
    """`values` has a column for each row of a sweep; each warning comes with its row."""
    for group, start in zip(system.groups, system.starts.tolist(), strict=False):
        if not isinstance(group.kernel, Arithmetic) or (shares := group.kernel.divisor_shares) is None:
            continue
        group = group if chosen is None else group.only(chosen[start : start + len(group)])
        with np.errstate(all="ignore"):
            is_lost = np.any([share < _LEAST_SHARE for share in shares(*values[group.slots])], axis=0)
        for equation, row in zip(*is_lost.nonzero(), strict=True):
            yield int(row), Diagnostic(_MESSAGE, system.origins[group.origins[equation]].span)
