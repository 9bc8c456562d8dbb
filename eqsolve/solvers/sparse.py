"""LU factors of a sparse Jacobian in compressed columns, by the method that suits its pattern."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from eqsolve.base.effort import effort

Solve = Callable[[np.ndarray], np.ndarray]

_WIDEST_BAND = 16
_LONG_ROW = 20


def factorize(matrix: Any) -> Solve | None:
    """None if it is singular."""
    effort.spend(100 + matrix.nnz)
    size = matrix.shape[0]
    columns = np.repeat(np.arange(size, dtype=np.int32), np.diff(matrix.indptr))
    if len((pivots := _terms_of_sums(matrix))[0]) > size / 3:
        return _eliminated(matrix, *pivots)
    # Equations come sorted by shape. In the order of their unknowns, a chain is banded and a grid symmetric.
    counts = np.maximum(np.bincount(matrix.indices, minlength=size), 1)
    order = np.argsort(np.bincount(matrix.indices, columns, size) / counts, kind="stable")
    rows = np.argsort(order).astype(np.int32)[matrix.indices]
    below, above = int((rows - columns).max(initial=0)), int((columns - rows).max(initial=0))
    if below + above <= _WIDEST_BAND:
        solve = _banded(matrix.data, rows, columns, size, below, above)
        return None if solve is None else lambda right: solve(right[order])
    from scipy.sparse.linalg import splu

    pattern = type(matrix)((np.ones(matrix.nnz, bool), matrix.indices, matrix.indptr), shape=matrix.shape)
    diagonal = np.abs(matrix.diagonal())
    is_grid = (pattern != pattern.T).nnz == 0 and (diagonal[columns] >= 0.2 * np.abs(matrix.data)).all()
    try:
        return (splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0.01) if is_grid else splu(matrix)).solve
    except RuntimeError:  # exactly singular
        return None


def _banded(
    entries: np.ndarray, rows: np.ndarray, columns: np.ndarray, size: int, below: int, above: int
) -> Solve | None:
    from scipy.linalg.lapack import dgbtrf, dgbtrs

    band = np.zeros((2 * below + above + 1, size), order="F")
    band[below + above + rows - columns, columns] = entries
    factors, pivots, first_zero = dgbtrf(band, below, above, overwrite_ab=True)
    return None if first_zero else lambda right: dgbtrs(factors, below, above, right, pivots)[0]


def _terms_of_sums(matrix: Any) -> tuple[np.ndarray, np.ndarray]:
    """Rows and columns of unknowns that one short equation defines, and that only a long sum uses.

    Left in, the terms of each sum would fill in as a dense block.
    """
    lengths = np.bincount(matrix.indices, minlength=matrix.shape[0])
    columns = np.flatnonzero(np.diff(matrix.indptr) == 2) if lengths.max() > _LONG_ROW else np.empty(0, np.int64)
    entries = matrix.indptr[columns] + np.arange(2)[:, None]
    is_long = lengths[matrix.indices[entries]] > _LONG_ROW
    pivots = np.where(is_long[0], entries[1], entries[0])
    kept = (is_long[0] != is_long[1]) & (np.abs(matrix.data[pivots]) > 1e-6)
    rows, columns = matrix.indices[pivots[kept]], columns[kept]
    alone = np.bincount(rows, minlength=len(lengths))[rows] == 1
    return rows[alone], columns[alone]


def _eliminated(matrix: Any, rows: np.ndarray, columns: np.ndarray) -> Solve | None:
    """By the Schur complement of a diagonal block."""
    other_rows, other_columns = (np.delete(np.arange(matrix.shape[0]), taken) for taken in (rows, columns))
    top, bottom = matrix.tocsr()[rows], matrix.tocsr()[other_rows]
    diagonal, beside = top[:, columns].diagonal(), top[:, other_columns]
    below = bottom[:, columns].multiply(1 / diagonal).tocsr()
    inner = factorize((bottom[:, other_columns] - below @ beside).tocsc())
    if inner is None:
        return None

    def solve(right: np.ndarray) -> np.ndarray:
        x = np.empty(len(right))
        x[other_columns] = inner(right[other_rows] - below @ right[rows])
        x[columns] = (right[rows] - beside @ x[other_columns]) / diagonal
        return x

    return solve
