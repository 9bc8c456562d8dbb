"""Progress, on a terminal only."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from eqsolve.base.progress import heard_by

_PATIENCE = 1.0  # seconds, before a single solve shows anything


def _is_terminal() -> bool:
    return sys.stderr.isatty() and os.environ.get("TERM") != "dumb"


@contextmanager
def integration_progress() -> Iterator[None]:
    """One line, which is rewritten in place and then wiped."""
    due, width = time.monotonic() + _PATIENCE, 0

    def show(where: str, share: float) -> None:
        nonlocal due, width
        if time.monotonic() >= due:
            text = f"integrating: {share:4.0%}, {where}"
            due, width = time.monotonic() + 0.2, max(width, len(text))
            print(f"\r{text:{width}}", end="", file=sys.stderr, flush=True)

    try:
        with heard_by(show if _is_terminal() else None):
            yield
    finally:
        if width:
            print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)


@contextmanager
def progress_bar(total: int, is_wanted: bool = True) -> Iterator[Callable[[int, int], None]]:
    """Gives a function that takes the number of rows done so far, and how many of them failed."""
    if not (is_wanted and _is_terminal()):
        yield lambda done, failed: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn

    with Progress(
        BarColumn(30),
        TextColumn("{task.completed:,} of {task.total:,} rows{task.description}"),
        TimeRemainingColumn(compact=True),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=4,
        speed_estimate_period=120,
    ) as bar:
        task = bar.add_task("", total=total)
        yield lambda done, failed: bar.update(task, completed=done, description=f", {failed:,} failed" * (failed > 0))
