"""The Jacobian of the rates, by differences, which see through calls, iterations and slides alike.

Its pattern comes from the structure of the equations. States that share no rate are nudged together (Curtis, Powell
and Reid 1974), so a chain costs three evaluations however long it is.
"""

from __future__ import annotations

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from eqsolve.studies.integration.flow import Flow
from eqsolve.studies.integration.moment import Equations, NoValue

MOST_DENSE = 40  # states
_WIDEST_ROW = 60  # A value that depends on more states, such as a mean, is left out: it only slows Newton's method.
_WIDEST_BAND = 40


class Pattern:
    """Which rates depend on which states."""

    def __init__(self, equations: Equations) -> None:
        self.size = size = len(equations.states)
        self.is_dense = size <= MOST_DENSE
        self.band: tuple[int, int] | None = None  # below and above the diagonal, with the states in `order`
        self.order = np.arange(size)
        if self.is_dense:
            self.groups = list(self.order[:, None])
            return
        matrix = _dependence(equations)
        self.rows, self.columns = matrix.nonzero()
        colours = _colours(matrix)
        self.groups = [np.flatnonzero(colours == colour) for colour in range(colours.max() + 1)]
        self.colour_of_entry = colours[self.columns]
        from scipy.sparse.csgraph import reverse_cuthill_mckee

        for order in (self.order, reverse_cuthill_mckee((matrix + matrix.T).tocsr(), symmetric_mode=True)):
            rank = np.argsort(order)
            offsets = rank[self.rows] - rank[self.columns]
            if offsets.max() - offsets.min() <= (
                _WIDEST_BAND if order is self.order else max(_WIDEST_BAND, 200 * (size <= 200))
            ):
                self.order, self.band = order, (int(offsets.max()), int(-offsets.min()))
                break


def _dependence(equations: Equations) -> Any:
    from scipy.sparse import csr_array, diags_array, eye_array

    structure, size = equations.written, len(equations.states)
    count, mentions = len(structure.unknown), structure.mentions
    kept = equations.moving[mentions.columns]
    edges = structure.solves[mentions.rows[kept]], mentions.columns[kept]
    uses = csr_array((np.ones(kept.sum(), np.float32), edges), shape=(count, count))
    own = csr_array((np.ones(size, np.float32), (equations.states, np.arange(size))), shape=(count, size))
    reached = own
    for _ in range(_WIDEST_ROW):
        wider = (own + uses @ reached).tocsr()
        wider = (diags_array((np.diff(wider.indptr) <= _WIDEST_ROW).astype(np.float32)) @ wider).tocsr()
        wider.eliminate_zeros()
        wider.data[:] = 1
        if wider.nnz == reached.nnz:
            break
        reached = wider
    return (reached[equations.rates] + eye_array(size, dtype=np.float32)).tocsr()


def _colours(matrix: Any) -> np.ndarray:
    """Greedily, so that no two columns of one colour share a row."""
    clashes = (matrix.T @ matrix).tocsr()
    starts, others = clashes.indptr.tolist(), clashes.indices.tolist()
    colours = [-1] * matrix.shape[1]
    for column in range(len(colours)):
        taken, colour = {colours[other] for other in others[starts[column] : starts[column + 1]]}, 0
        while colour in taken:
            colour += 1
        colours[column] = colour
    return np.array(colours)


class Slopes(NamedTuple):
    entries: np.ndarray  # the whole matrix, or the entries of the pattern
    diagonal: np.ndarray
    terms: np.ndarray  # by entry of a sample: how much it changes when each state changes by its own scale
    time_slopes: np.ndarray  # likewise by entry
    radius: float  # the size of the largest eigenvalue, roughly
    growth: float  # a bound on the rate at which errors can grow


def slopes_at(
    pattern: Pattern,
    flow: Flow,
    s: float,
    y: np.ndarray,
    sample: np.ndarray,
    scales: np.ndarray,
    span: tuple[float, float],
) -> Slopes:
    size = pattern.size
    # The nudge must be well inside the zone of an edge, but on a fine grid well above rounding.
    share = 1e-9 if len(flow.edges) else 3e-8
    increments, changes = np.empty(size), np.zeros((len(pattern.groups), len(sample)))
    for number, group in enumerate(pattern.groups):
        nudge = np.zeros(size)
        nudge[group] = increments[group] = (y[group] + share * scales[group]) - y[group]
        changes[number] = _change(flow, sample, (s, y + nudge), (s, y - nudge))
    time_slopes = np.zeros(len(sample))
    if flow.moment.equations.mentions_time:
        length = span[1] - span[0]
        interval = (s + min(1e-9 * (abs(s) or length), length / 4) * (1 if s < sum(span) / 2 else -1)) - s
        time_slopes = _change(flow, sample, (s + interval, y), (s - interval, y)) / (interval or 1.0)
    increments[increments == 0] = 1.0
    if pattern.is_dense:
        entries = changes[:, :size].T / increments
        diagonal, (radius, growth) = entries.diagonal(), _spectrum(entries)
    else:
        entries = changes[pattern.colour_of_entry, pattern.rows] / increments[pattern.columns]
        diagonal = entries[pattern.rows == pattern.columns]
        radius, growth = 2 * abs(diagonal).max(), _gershgorin(pattern, entries, diagonal)
    return Slopes(entries, diagonal, abs(changes).sum(axis=0) / share, time_slopes, radius, growth)


def _change(flow: Flow, sample: np.ndarray, *points: tuple[float, np.ndarray]) -> np.ndarray:
    """To the first point, or from the second. A call may jump unseen, so there the smaller of the two counts."""
    found = []
    for sign, point in zip((1, -1), points, strict=True):
        with suppress(NoValue):
            found.append(sign * (flow.sample(*point) - sample))
            if not flow.moment.equations.has_calls:
                break
    return np.where(abs(found[0]) <= abs(found[-1]), found[0], found[-1]) if found else np.zeros(len(sample))


def _spectrum(matrix: np.ndarray) -> tuple[float, float]:
    if not np.isfinite(matrix).all():
        return 0.0, 0.0
    eigenvalues = matrix[0] if len(matrix) == 1 else np.linalg.eigvals(matrix)
    return float(abs(eigenvalues).max()), float(eigenvalues.real.max())


def _gershgorin(pattern: Pattern, entries: np.ndarray, diagonal: np.ndarray) -> float:
    """Less what the rounding of the differences adds to each disc. A state that no rate uses amplifies nothing."""
    beside = abs(entries) * (pattern.rows != pattern.columns)
    is_used = np.bincount(pattern.columns, abs(entries), pattern.size) > 0
    beside *= is_used[pattern.rows]
    sums = (np.bincount(along, beside, pattern.size) for along in (pattern.rows, pattern.columns))
    return min(float((diagonal + (1 - 1e-3) * radii).max()) for radii in sums)
