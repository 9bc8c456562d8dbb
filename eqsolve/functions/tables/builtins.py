"""The functions that read lookup tables. They are declared here, and their modules are imported on first use."""

from __future__ import annotations

from importlib import import_module
from typing import Any

from eqsolve.functions.declaration import Builtin, CallSite, Implementation


def _declare(
    name: str,
    parameters: str,
    summary: str,
    binder: str,
    *options: Any,
    aliases: tuple[str, ...] = (),
    words: tuple[int, ...] = (),
) -> Builtin:
    module, function = binder.split(".")

    def bind(site: CallSite) -> Implementation:
        bound = getattr(import_module(f"eqsolve.functions.tables.{module}"), function)
        return bound(site, f"{name}({parameters})", *options)

    return Builtin(name, parameters, summary, "Tables", bind, aliases, words)


_CELL = "'table', row, column"
_CURVE = "'table', 'A', 'B', B=value [, first row, last row]"
_ORDERS = (("", 3, "cubic"), ("1", 1, "linear"), ("2", 2, "quadratic"))
_STATISTICS = {
    "Sum": "sum",
    "Avg": "mean",
    "Min": "smallest",
    "Max": "largest",
    "StdDev": "sample standard deviation",
}

CELLS = (
    _declare(
        "Lookup",
        _CELL,
        "The number in a cell. A column is a name or a number; a fractional row or column interpolates linearly.",
        "cells.bind_number",
    ),
    _declare("Lookup$", _CELL, "The text in a cell.", "cells.bind_text"),
)
BUILTINS = (
    *CELLS,
    _declare("LookupCellEmpty", _CELL, "1 if the cell is empty, otherwise 0.", "cells.bind_is_empty"),
    _declare("NLookupRows", "'table'", "The number of rows.", "cells.bind_size", "rows"),
    _declare(
        "NLookupColumns",
        "'table'",
        "The number of columns.",
        "cells.bind_size",
        "columns",
        aliases=("NLookupCols",),
    ),
    _declare("LookupColName$", "'table', column", "The name of a column.", "cells.bind_column_name"),
    *(
        _declare(
            f"LookupRow{'1' * skipped}",
            "'table', column, value",
            f"The row, perhaps fractional, at which a column has a value{', ignoring the first row' * skipped}.",
            "search.bind_row",
            skipped,
        )
        for skipped in (0, 1)
    ),
    *(
        _declare(
            f"LookupCol{'1' * skipped}",
            "'table', row, value",
            f"The column, perhaps fractional, at which a row has a value{', ignoring the first column' * skipped}.",
            "search.bind_column",
            skipped,
        )
        for skipped in (0, 1)
    ),
    _declare(
        "Lookup$Row",
        "'table', column, text",
        "The first row in which a column holds a text, ignoring case.",
        "search.bind_text_row",
    ),
    *(
        _declare(
            f"{prefix}Lookup",
            "'table', column [, first row, last row]",
            f"The {meaning} of the numbers in a column.",
            "search.bind_statistic",
            prefix,
        )
        for prefix, meaning in _STATISTICS.items()
    ),
    *(
        _declare(
            f"Interpolate{suffix}",
            _CURVE,
            f"One column's value where the other has a given value, by {adjective} interpolation.",
            "interpolation.bind_curve",
            degree,
            False,
            aliases=() if suffix else ("Interpolate3",),
            words=(0, 1, 2),
        )
        for suffix, degree, adjective in _ORDERS
    ),
    *(
        _declare(
            f"Differentiate{suffix}",
            _CURVE,
            f"The slope dA/dB where either column has a given value, by {adjective} interpolation.",
            "interpolation.bind_curve",
            degree,
            True,
            aliases=() if suffix else ("Differentiate3",),
            words=(0, 1, 2),
        )
        for suffix, degree, adjective in _ORDERS
    ),
    _declare(
        "Interpolate2D",
        "'table', 'X', 'Y', 'Z', X=value, Y=value [, points]",
        "One of three columns where the other two have given values, from the nearest rows.",
        "interpolation_2d.bind_scattered",
        words=(0, 1, 2, 3),
    ),
    _declare(
        "Interpolate2DM",
        "'table', x, y",
        "Linear interpolation in a matrix that has x in its first row and y in its first column.",
        "interpolation_2d.bind_matrix",
    ),
)
