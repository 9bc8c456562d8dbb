"""A model's $Plot lines, with their names looked up. Nothing here needs a solution, or Matplotlib."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from eqsolve.base.diagnostics import Diagnostic, ModelError, Span
from eqsolve.functions.declaration import Value
from eqsolve.language import tree
from eqsolve.language.directives import kinds
from eqsolve.language.directives.plot import PlotLine
from eqsolve.language.directives.words import Word, whole_line
from eqsolve.pipeline.compiled import Compiled
from eqsolve.system.catalog import Entry
from eqsolve.system.scope import Constants, Namespace, Scope
from eqsolve.system.variables import join_name

MOST_LINES = 50


class Variable(NamedTuple):
    name: str  # for the label
    entry: Entry
    along: np.ndarray | None  # its indices along an array; None for a single value
    is_range: bool = False  # written with its first and last index


class PlotRequest(NamedTuple):
    line: PlotLine
    ys: list[Variable]
    xs: list[Variable]

    @property
    def is_of_arrays(self) -> bool:
        """Otherwise it is of single values, which change in a sweep or along an integral."""
        return self.ys[0].along is not None


@dataclass
class Requests:
    found: list[PlotRequest] = field(default_factory=list)
    warnings: list[Diagnostic] = field(default_factory=list)


@contextmanager
def as_warning(warnings: list[Diagnostic], span: Span | None) -> Iterator[None]:
    """A plot that cannot be made stops nothing else."""
    try:
        yield
    except ModelError as error:
        warnings += (replace(e, message=f"this plot is left out: {e.message}") for e in error.at(span).errors)


def plot_requests(compiled: Compiled, inputs: Mapping[str, Value], swept: Collection[str] = ()) -> Requests:
    requests, directives = Requests(), compiled.system.environment.lines(kinds.PLOT)
    for number, directive in enumerate(directives[: MOST_LINES + 1]):
        with as_warning(requests.warnings, whole_line(directive)):
            if number == MOST_LINES:
                raise ModelError(f"so are those after it, for a model has at most {MOST_LINES}")
            requests.found.append(_Finder(compiled, inputs, swept).request(kinds.PLOT.read(directive)))
    return requests


@dataclass
class _Finder:
    compiled: Compiled
    inputs: Mapping[str, Value]
    swept: Collection[str]

    def request(self, line: PlotLine) -> PlotRequest:
        words = (*line.ys, *line.xs)
        meanings = [self._meanings(word) for word in words]
        # T may be both a scalar and an array. The line's other names tell which is meant.
        wants_arrays = bool(line.fluid) or any(all(v.along is not None for v in own) for own in meanings)
        chosen = []
        for word, own in zip(words, meanings, strict=True):
            variable = next((v for v in own if (v.along is not None) == wants_arrays), None)
            if variable is None:
                raise ModelError(f"{word.text} is a single value, where this plot needs an array", word.span)
            chosen.append(variable)
        for word, variable in zip(line.ys, chosen, strict=False):
            if variable.entry.name.endswith("$"):
                raise ModelError(f"{word.text} is text, which can only come after vs", word.span)
        if wants_arrays and "contour" in line.styles:
            raise ModelError("a contour plot is of a single value, in a sweep of two inputs")
        return PlotRequest(line, chosen[: len(line.ys)], chosen[len(line.ys) :])

    def _meanings(self, word: Word) -> list[Variable]:
        catalog, selection = self.compiled.catalog, self._selection(word)
        entries = catalog.find(selection)
        if not entries:
            raise ModelError(catalog.missing(selection), word.span)
        if "[" in selection and ".." not in selection and not selection.endswith("[]"):
            return [Variable(entries[0].names[0], entries[0], None)]
        found = [variable for entry in entries if (variable := _along_one_index(entry))]
        if not found:
            first, last = entries[0].indices[0].tolist(), entries[0].indices[-1].tolist()
            example = f"{entries[0].name}[{first[0]}..{last[0]}, {', '.join(map(str, first[1:]))}]"
            raise ModelError(f"{word.text} has several indices; choose one row or column, as in {example}", word.span)
        return [variable._replace(is_range=".." in selection) for variable in found]

    def _selection(self, word: Word) -> str:
        """T[1..N] with its indices worked out."""
        if "[" not in word.text or word.text.endswith("[]"):
            return word.text
        node = word.expression()
        if not isinstance(node, tree.Element):
            raise ModelError("$Plot takes the names of variables; give this expression a name", word.span)
        constants, scope = (
            Constants(self.compiled.binder, self.inputs, {}),
            Scope(Namespace(self.compiled.system.units)),
        )
        constants.collect(self.compiled.binder.program.statements, scope)
        ends = [(part.first, part.last) if isinstance(part, tree.Range) else (part,) for part in node.indices]
        indices = ["..".join(str(constants.whole(end, scope)) for end in own) for own in ends]
        if moving := constants.inputs_used & set(self.swept):
            raise ModelError(f"{min(moving)} is swept, so give {word.text} a name of its own", word.span)
        return f"{node.name}[{','.join(indices)}]"


def _along_one_index(entry: Entry) -> Variable | None:
    if entry.dimensions < 2:
        return Variable(entry.name, entry, entry.indices[:, 0] if entry.dimensions else None)
    varies = (entry.indices != entry.indices[0]).any(axis=0)
    if varies.sum() > 1:
        return None
    axis = int(varies.argmax())
    index = [("i" if k == axis else part) for k, part in enumerate(entry.indices[0].tolist())]
    return Variable(join_name(entry.name, index), entry, entry.indices[:, axis])  # type: ignore[arg-type]
