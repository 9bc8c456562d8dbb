"""Start columns from solved neighbours: the rows of a sweep, or the passes of a loop."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

_STRIDES = (256, 16)


def coarse_to_fine(
    columns: np.ndarray, is_waiting: Callable[[np.ndarray], np.ndarray], fewest: int = 1
) -> Iterator[np.ndarray]:
    """Ever denser samples of the columns that still wait, each to be solved before the next is taken.

    A sample of fewer than `fewest` is left to the next one.
    """
    for stride in _STRIDES:
        sample = columns[(columns % stride == 0) | (columns == columns.max(initial=0))]
        if len(sample := sample[is_waiting(sample)]) >= fewest:
            yield sample
    if len(rest := columns[is_waiting(columns)]):
        yield rest


def starts_from_neighbours(
    values: np.ndarray,
    solved: np.ndarray,
    columns: np.ndarray,
    inputs: Sequence[int] = (),
    iterated: np.ndarray | None = None,
) -> np.ndarray:
    """The nearest solved column for each of these.

    Its `iterated` rows follow a cubic through the nearest four, where they and the `inputs` rows run smoothly.
    """
    nodes = np.flatnonzero(solved)
    between = np.interp(columns, nodes, np.arange(len(nodes)))
    starts = values[:, nodes[np.rint(between).astype(int)]]
    if iterated is None or len(nodes) < 4:
        return starts
    stencil = nodes[np.clip(between.astype(int) - 1, 0, len(nodes) - 4) + np.arange(4)[:, None]]
    places = np.append(inputs, iterated)
    known, estimate = values[places], np.zeros((len(places), len(columns)))
    for k in range(4):
        weight = math.prod((columns - stencil[j]) / (stencil[k] - stencil[j]) for j in range(4) if j != k)
        estimate += weight * known[:, stencil[k]]
    given, wanted = len(inputs), known[: len(inputs), columns]
    nearest, rounding = starts[places], 1e-12 * np.abs(wanted)
    smooth = (np.abs(estimate[:given] - wanted) <= 0.01 * np.abs(nearest[:given] - wanted) + rounding).all(axis=0)
    # Solved columns crowd around a change of branch, and a cubic through them swings wide.
    smooth &= np.diff(stencil, axis=0).max(axis=0) <= 4 * np.diff(stencil, axis=0).min(axis=0)
    smooth &= (np.abs(estimate[given:] - nearest[given:]) <= 0.2 * np.abs(nearest[given:])).all(axis=0)
    starts[iterated] = np.where(smooth, estimate[given:], nearest[given:])
    return starts
