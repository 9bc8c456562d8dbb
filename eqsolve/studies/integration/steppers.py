"""SciPy's integrators, one step at a time, behind one interface. Each counts time from its own start.

DOP853  serves while the problem is not stiff, and restarts at no cost after an event
LSODA   serves where it is, with a dense or a banded Jacobian
BDF     does so where the Jacobian is sparse but has no narrow band, or where LSODA has failed
Radau   gives a stiff problem its second opinion
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Literal

import numpy as np

from eqsolve.studies.integration.moment import NoValue
from eqsolve.studies.integration.slopes import Pattern
from eqsolve.studies.integration.tolerances import Tolerances

Method = Literal["DOP853", "LSODA", "BDF", "Radau"]
Function = Callable[[float, np.ndarray], np.ndarray]
Piece = Callable[[Any], np.ndarray]  # the states at a time within one step, or a column for each of several


class Stepper:
    """`rates` may raise NoValue. `entries` gives those of the Jacobian, as Slopes holds them."""

    def __init__(
        self,
        method: Method,
        rates: Function,
        entries: Function,
        pattern: Pattern,
        tolerances: Tolerances,
        y: np.ndarray,
        lengths: tuple[float, float, float],
    ) -> None:
        """`lengths` are those of the whole stretch, of the longest step, and of the first."""
        import scipy.integrate

        self.method, self._rates, self._entries, self._pattern = method, rates, entries, pattern
        self._tolerances, self._absolute = tolerances, tolerances.absolute
        self._raised: BaseException | None = None
        self._order = self._rank = None
        whole, longest, first = lengths
        options: dict[str, Any] = {"first_step": min(first, longest, whole)}
        if method == "LSODA":
            options = {"jac": self._guarded(self._packed, self._no_entries)}
            function = self._guarded(rates, lambda: np.zeros(len(y)))
            if pattern.band:
                options["lband"], options["uband"] = pattern.band
            if pattern.band and (np.diff(pattern.order) != 1).any():
                self._order, self._rank = order, rank = pattern.order, np.argsort(pattern.order)
                y, self._absolute, plain = y[order], tolerances.absolute[order], function
                function = lambda time, y: plain(time, y[rank])[order]  # noqa: E731
        else:
            function = self._or_nan
            if method != "DOP853":
                options = {"jac": self._matrix}
        self._solver = solver = getattr(scipy.integrate, method)(
            function, 0.0, y, whole, max_step=longest, rtol=tolerances.relative, atol=self._absolute, **options
        )
        if method != "LSODA":
            solver.fun = function  # past two wrappers that only count and convert
        if method in ("BDF", "Radau") and not pattern.is_dense:
            solver.lu = _sparse_factors

    def advance(self) -> tuple[float, float, Piece] | None:
        """The start, end and dense output of one more step; None if it cannot take one."""
        solver, rank = self._solver, self._rank
        if self._order is not None:
            self._absolute[:] = self._tolerances.absolute[self._order]
        try:
            solver.step()
        except (RuntimeError, np.linalg.LinAlgError, ValueError):  # a matrix that is singular, or not finite
            if self.method in ("DOP853", "LSODA"):
                raise
            return None
        if self._raised and not isinstance(self._raised, NoValue):
            raise self._raised
        if self._raised or solver.status == "failed" or not np.isfinite(solver.y).all():
            return None
        piece = solver.dense_output()
        return solver.t_old, solver.t, piece if rank is None else lambda time: piece(time)[rank]

    @property
    def y(self) -> np.ndarray:
        return self._solver.y if self._rank is None else self._solver.y[self._rank]

    @property
    def next_length(self) -> float | None:
        """Of the step that it would try next, where it says so."""
        return getattr(self._solver, "h_abs", None)

    @property
    def is_finished(self) -> bool:
        return self._solver.status == "finished"

    def _or_nan(self, time: float, y: np.ndarray) -> np.ndarray:
        """SciPy's own methods answer NaN with a shorter step."""
        try:
            return self._rates(time, y)
        except NoValue:
            return np.full(len(y), np.nan)

    def _guarded(self, function: Function, instead: Callable[[], np.ndarray]) -> Function:
        """No exception may pass through LSODA's C code, and NaN would not stop it. The step is thrown away instead."""

        def guarded(time: float, y: np.ndarray) -> np.ndarray:
            try:
                return instead() if self._raised else function(time, y)
            except BaseException as error:
                self._raised = error
                return instead()

        return guarded

    def _no_entries(self) -> np.ndarray:
        band, size = self._pattern.band, self._pattern.size
        return np.zeros((sum(band) + 1 if band else size, size))

    def _packed(self, time: float, y: np.ndarray) -> np.ndarray:
        pattern, rank = self._pattern, self._rank
        entries = self._entries(time, y if rank is None else y[rank])
        if pattern.band is None:
            return entries
        rows, columns = (pattern.rows, pattern.columns) if rank is None else (rank[pattern.rows], rank[pattern.columns])
        packed = self._no_entries()
        packed[pattern.band[1] + rows - columns, columns] = entries
        return packed

    def _matrix(self, time: float, y: np.ndarray) -> Any:
        from scipy.sparse import csc_array

        pattern, entries = self._pattern, self._entries(time, y)
        return entries if pattern.is_dense else csc_array((entries, (pattern.rows, pattern.columns)), (len(y),) * 2)


def _sparse_factors(matrix: Any) -> Any:
    """I - hJ of a grid is nearly symmetric, for which this ordering has half the fill of SciPy's default."""
    from scipy.sparse.linalg import splu

    return splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0.01)
