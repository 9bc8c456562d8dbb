"""Have a sweep's chunks solved here, by other processes or by a cluster, and hand them on in order."""

from __future__ import annotations

import os
import time
from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass
from numbers import Integral
from typing import TYPE_CHECKING, Any, Protocol

from eqsolve.base.diagnostics import ModelError
from eqsolve.base.effort import effort
from eqsolve.pipeline.definition import Definition
from eqsolve.sweeps.chunk import Chunk
from eqsolve.sweeps.sweep import Sweep

if TYPE_CHECKING:
    from eqsolve.sweeps.parcel import Parcel, Reply

_AHEAD = 3  # chunks for each worker, solved or under way, beyond the one that is next in order

IN_ORDER = "the rows of this model depend on those before them, so one process solves them all, in order"


class Workers(Protocol):
    def count(self) -> int: ...

    def submit(self, parcel: Parcel, start: int) -> Any:
        """Returns a future."""

    def reply(self, future: Any) -> Reply | None:
        """None until it is ready."""

    def close(self) -> None: ...


@dataclass(frozen=True)
class Spread:
    """Where the rows are solved."""

    jobs: int = 1
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.jobs, Integral) or self.jobs < 1:
            raise ModelError(f"jobs must be a whole number from 1, not {self.jobs!r}")
        if self.jobs > 1 and self.scheduler is not None:
            raise ModelError("give either a number of jobs or a scheduler; a cluster has its own number of workers")

    @property
    def is_parallel(self) -> bool:
        return self.jobs > 1 or self.scheduler is not None


def solved_chunks(sweep: Sweep, definition: Definition, spread: Spread, skip: int = 0) -> Generator[Chunk]:
    """All but the first `skip`. Closing the generator ends the workers."""
    starts = sweep.starts[skip:]
    if not starts:
        return
    if sweep.is_sequential:  # the rows that are skipped must be solved again, for what they leave behind
        yield from (chunk for chunk in sweep.chunks() if chunk.start in starts)
    elif spread.scheduler is not None:
        from eqsolve.sweeps.cluster import Cluster

        with closing(Cluster(spread.scheduler)) as cluster:
            yield from _in_order(cluster, sweep, definition, starts)
    elif (jobs := min(spread.jobs, len(starts), 2 * (os.cpu_count() or 1))) > 1:
        from eqsolve.sweeps.processes import Processes

        with closing(Processes(jobs)) as processes:
            yield from _in_order(processes, sweep, definition, starts)
    else:
        yield from map(sweep.chunk, starts)


def _in_order(workers: Workers, sweep: Sweep, definition: Definition, starts: range) -> Generator[Chunk]:
    from eqsolve.sweeps.parcel import Packer

    packer, sent = Packer(definition, sweep), 0
    futures: dict[int, Any] = {}
    ready: dict[int, Chunk] = {}
    for position, start in enumerate(starts):
        while start not in ready:
            effort.spend(0)
            while sent < min(len(starts), position + 1 + _AHEAD * workers.count()):
                futures[starts[sent]] = workers.submit(packer.parcel, starts[sent])
                sent += 1
            for own, future in list(futures.items()):
                if reply := workers.reply(future):
                    packer.supply(reply)
                    if reply.chunk is None:
                        futures[own] = workers.submit(packer.parcel, own)
                    else:
                        ready[own] = reply.chunk
                        del futures[own]
            if start not in ready:
                time.sleep(0.005)
        yield ready.pop(start)
