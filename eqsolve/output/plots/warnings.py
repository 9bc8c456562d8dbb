"""Faults in $Plot lines, for commands that draw nothing. A model without such lines imports no more than this."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from eqsolve.language.directives import kinds

if TYPE_CHECKING:
    from eqsolve.base.diagnostics import Diagnostic
    from eqsolve.functions.declaration import Value
    from eqsolve.pipeline.compiled import Compiled


def plot_warnings(compiled: Compiled, inputs: Mapping[str, Value]) -> tuple[Diagnostic, ...]:
    if not compiled.system.environment.lines(kinds.PLOT):
        return ()
    from eqsolve.output.plots.requests import plot_requests

    return tuple(plot_requests(compiled, inputs).warnings)
