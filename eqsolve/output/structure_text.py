"""What `eqsolve check` shows: the blocks, in the order in which they are solved."""

from __future__ import annotations

import textwrap
from typing import Any, NamedTuple

import numpy as np

from eqsolve.base.diagnostics import Span, cite_lines, counted, listed
from eqsolve.output.layout import Style
from eqsolve.output.numbers import printable
from eqsolve.pipeline.compiled import Compiled

_MOST_STEPS = 300
_MOST_NAMES = 12


class Step(NamedTuple):
    """Blocks from the same lines, as the passes of a loop are."""

    spans: tuple[Span, ...]
    names: list[str]  # the first few
    unknowns: int  # of one block
    blocks: int
    iterates: bool


def steps_of(compiled: Compiled) -> list[Step]:
    system, structure = compiled.system, compiled.structure
    steps: dict[Any, Step] = {}
    for run in compiled.plan:
        size = run.block.size
        named = run.block.is_named
        origins = system.origin_numbers[run.equations]
        kinds, firsts, counts = (
            np.unique(origins, axis=1, return_index=True, return_counts=True)
            if size < 50
            else (origins, range(origins.shape[1]), [1] * origins.shape[1])
        )
        for kind, first, count in zip(kinds.T, firsts, counts, strict=True):
            spans = tuple(system.spans(run.equations[:, first]))
            columns = np.flatnonzero((origins == kind[:, None]).all(axis=0))[:_MOST_NAMES] if count > 1 else [first]
            places = np.sort(structure.solves[run.equations[:, columns]], axis=None)
            places = places[system.is_named[places]]
            if len(places):
                old = steps.get(spans, Step(spans, [], int(named.sum()) or 1, 0, run.block.isolated is None))
                names = old.names + system.names(places[: _MOST_NAMES - len(old.names)].tolist())
                steps[spans] = old._replace(names=names, blocks=old.blocks + int(count))
    return list(steps.values())


def step_record(step: Step) -> dict[str, Any]:
    lines = sorted({span.line for span in step.spans})
    return {
        "lines": lines,
        "variables": step.names,
        "size": step.unknowns,
        "count": step.blocks,
        "iterated": step.iterates,
    }


def structure_text(compiled: Compiled, style: Style) -> str:
    system, steps = compiled.system, steps_of(compiled)
    unknowns = int((system.unknown & system.is_named).sum())
    loops = [step for step in steps if step.iterates]
    summary = f"{counted(unknowns, 'equation')} in {counted(unknowns, 'unknown')}; "
    if loops:
        summary += f"{counted(sum(step.blocks for step in loops), 'block')} to iterate, "
        summary += f"the largest of {counted(max(step.unknowns for step in loops), 'unknown')}"
    else:
        summary += "each follows directly from earlier ones"
    lines = [style.paint(summary, "bold"), ""]
    for number, step in enumerate(steps[:_MOST_STEPS], 1):
        names = listed(
            step.names + [""] * min(step.unknowns * step.blocks - len(step.names), 10**7),
            min(len(step.names), _MOST_NAMES if step.iterates else 3),
        )
        how = "" if not step.iterates else " together, by iteration" if step.unknowns > 1 else " by iteration"
        times = f" ({step.blocks:,} blocks of {step.unknowns})" if step.blocks > 1 and step.unknowns > 1 else ""
        text = textwrap.fill(
            printable(f"{number:>4}  {cite_lines(step.spans)}: {names}{how}{times}"),
            style.width,
            subsequent_indent=" " * 8,
        )
        lines.append(style.paint(text, "bold") if step.iterates else text)
    if len(steps) > _MOST_STEPS:
        lines.append(f"      and {len(steps) - _MOST_STEPS:,} more; --format json lists them all")
    return "\n".join(lines)
