"""Which compiled model serves which rows. A loop limit, or a variable that $If tests, makes a model for each value."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from eqsolve.base.diagnostics import ModelError
from eqsolve.functions.declaration import Value
from eqsolve.pipeline.compiled import Compiled, Variants
from eqsolve.sweeps.row_solver import RowSolver
from eqsolve.sweeps.rows import Columns, Rows, inputs_of, is_given

_MOST_SOLVERS = 16


class Models:
    def __init__(self, variants: Variants, rows: Rows, fixed: Mapping[str, Value]) -> None:
        self.variants, self.rows, self.fixed = variants, rows, fixed
        self._solvers: dict[Compiled, RowSolver] = {}

    def _model(self, columns: Columns, row: int) -> Compiled | ModelError:
        try:
            return self.variants.get({**inputs_of(columns, row), **self.fixed}, self.rows.name)
        except ModelError as error:
            return error

    @cached_property
    def first(self) -> Compiled:
        """As the first row makes it, or else one of a few others. A fault in all of them is the model's own."""
        opening = self.rows.columns(0, min(self.rows.count, 10_000))
        first = int(np.any([is_given(column) for column in opening.values()], axis=0).argmax())
        last, faults = self.rows.count - 1, []
        for row in dict.fromkeys([first, min(first + 1, last), last // 2, last]):
            model = self._model(self.rows.columns(row, row + 1), 0)
            if isinstance(model, Compiled):
                return model
            faults.append(model)
        raise faults[0]

    def groups(self, columns: Columns, in_order: bool = False) -> Iterator[tuple[np.ndarray, Compiled | ModelError]]:
        """Rows that one model serves. `in_order` keeps each group to consecutive rows."""
        given = {name: is_given(column) for name, column in columns.items()}
        rows = np.arange(len(next(iter(columns.values()))))
        while len(rows):
            row, model = rows[0], self._model(columns, rows[0])
            shaping = (model if isinstance(model, Compiled) else self.first).system.fixed_inputs
            alike = np.ones(len(rows), bool)
            for name, column in columns.items():
                same_value = name in shaping and given[name][row]
                alike &= column[rows] == column[row] if same_value else given[name][rows] == given[name][row]
            if in_order:
                alike = np.logical_and.accumulate(alike)
            # A model that would not compile cannot say which inputs shaped it, so that is tested on one more row.
            if isinstance(model, ModelError) and alike[1:].any():
                alike[1:] &= str(self._model(columns, rows[alike][-1])) == str(model)
            yield rows[alike], model
            rows = rows[~alike]

    def solver(self, compiled: Compiled) -> RowSolver:
        solver = self._solvers.pop(compiled, None) or RowSolver(compiled, self.rows, self.fixed)
        self._solvers = dict([*self._solvers.items(), (compiled, solver)][-_MOST_SOLVERS:])
        return solver
