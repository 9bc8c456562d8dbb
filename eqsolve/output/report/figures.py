"""Charts as pictures inside the page."""

from __future__ import annotations

import base64
import hashlib
import pickle
from collections.abc import Sequence
from html import escape

from eqsolve.base.diagnostics import Diagnostic, ModelError
from eqsolve.output.plots.chart import Chart

_MOST_REMEMBERED = 100
_drawn: dict[bytes, str] = {}  # drawing is slower than solving, and while watching most saves change few plots


def figures(charts: Sequence[Chart], warnings: list[Diagnostic]) -> str:
    parts = []
    for chart in charts:
        try:
            # As an image, the SVG can neither run scripts nor clash with the page's ids.
            source = f"data:image/svg+xml;base64,{_encoded(chart)}"
            parts.append(f'<figure><img src="{source}" alt="{escape(chart.description)}"></figure>')
        except ModelError as error:
            warnings += error.errors
    return f'<div class="figures">{"".join(parts)}</div>' if parts else ""


def _encoded(chart: Chart) -> str:
    from eqsolve.output.plots.drawing import picture

    key = hashlib.sha256(pickle.dumps(chart)).digest()
    if key not in _drawn:
        if len(_drawn) >= _MOST_REMEMBERED:
            _drawn.clear()
        _drawn[key] = base64.b64encode(picture([chart], "svg")).decode()
    return _drawn[key]
