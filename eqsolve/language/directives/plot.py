"""$Plot y1, y2 vs x  name=value ..."""

from __future__ import annotations

import re
from typing import NamedTuple

from eqsolve.base.diagnostics import ModelError, Span, did_you_mean, listed
from eqsolve.language import tree
from eqsolve.language.directives.words import Word, names_and_options, whole_line

MOST_VARIABLES = 24
_USAGE = "write $Plot y vs x"
_OPTIONS = ("title", "style", "log", "fluid")
_STYLES = ("lines", "points", "contour")


class PlotLine(NamedTuple):
    ys: tuple[Word, ...] = ()
    xs: tuple[Word, ...] = ()  # none: against the index, the swept input or the variable of integration
    title: str = ""
    styles: tuple[str, ...] = ()  # one for each curve; the last holds for the rest
    log: str = ""  # the axes that are logarithmic
    fluid: Word | None = None
    span: Span | None = None

    def style_of(self, curve: int) -> str:
        return self.styles[min(curve, len(self.styles) - 1)] if self.styles else "auto"


def read_line(directive: tree.Directive) -> PlotLine:
    span = whole_line(directive)
    names, pairs = names_and_options(directive)
    cuts = [k for k, word in enumerate(names) if word.text.lower() in ("vs", "vs.", "versus")]
    ys, xs = (names[: cuts[0]], names[cuts[0] + 1 :]) if cuts else (names, [])
    if not ys or (cuts and not xs) or len(cuts) > 1:
        raise ModelError(_USAGE, span)
    if len(names) > MOST_VARIABLES:
        raise ModelError(f"one $Plot line takes at most {MOST_VARIABLES} variables", span)
    if len(xs) > 1 and len(ys) not in (1, len(xs)):
        raise ModelError("$Plot needs one variable on one side of vs, or as many on each side", span)
    options: dict[str, Word] = {}
    for key, value in pairs:
        if key.text.lower() not in _OPTIONS:
            hint = did_you_mean(key.text, _OPTIONS) or f"; it has {listed(_OPTIONS)}"
            raise ModelError(f"$Plot has no setting {key.text}{hint}", key.span)
        if options.setdefault(key.text.lower(), value) is not value:
            raise ModelError(f"{key.text} is given twice", key.span)
    line = PlotLine(
        tuple(ys),
        tuple(xs),
        options["title"].unquoted if "title" in options else "",
        _choices(options.get("style"), "style", _STYLES),
        "".join(_choices(options.get("log"), "log", ("x", "y", "xy"))),
        options.get("fluid"),
        span,
    )
    if "contour" in line.styles and (len(line.styles) > 1 or len(xs) > 1 or line.fluid):
        raise ModelError("a contour plot is written $Plot z vs x style=contour, where x is a swept input", span)
    if line.fluid and not len(ys) == len(xs) == 1:
        raise ModelError("a fluid's diagram takes two arrays, as in $Plot T vs s fluid=Steam", span)
    return line


def _choices(value: Word | None, option: str, allowed: tuple[str, ...]) -> tuple[str, ...]:
    if value is None:
        return ()
    words = tuple(re.findall(r"[^\s,;]+", value.unquoted.lower()))
    if not words or not set(words) <= set(allowed):
        raise ModelError(f"{option} is {listed(allowed, joint='or')}, not {value.text}", value.span)
    return words
