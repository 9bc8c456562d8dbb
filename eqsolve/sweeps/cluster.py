"""Workers on a Dask cluster. Dask itself solves again the chunks of a worker that is lost."""

from __future__ import annotations

import math
import queue
import re
import threading
import time
import warnings
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

from eqsolve.base.diagnostics import EqsolveError, ModelError, SolveError
from eqsolve.base.effort import OutOfTime, effort
from eqsolve.sweeps.parcel import Parcel, Reply, solve_chunk

CONNECT_SECONDS = 4
PATIENCE_SECONDS = 30
_LARGE_PARCEL = 500_000  # bytes: a larger one is sent once, and not with each chunk
_ADDRESS = re.compile(r"(?:\w+://)?(?:\[[0-9a-fA-F:.]+\]|[\w.-]+):(\d{1,5})")


class Cluster:
    def __init__(self, address: str) -> None:
        match = _ADDRESS.fullmatch(address) if isinstance(address, str) else None
        if not match or not 0 < int(match[1]) < 2**16:
            raise ModelError(f"write the scheduler's address as tcp://HOST:PORT, not '{address}'")
        try:
            import distributed
        except ImportError:
            raise ModelError("a scheduler needs Dask: install eqsolve with its extra, [cluster]") from None
        self._address, self._killed = address, distributed.KilledWorker
        self._client = _connected(distributed.Client, address)
        self._count, self._counted_at, self._staffed_at = 0, -math.inf, time.monotonic()
        self._stored: tuple[Parcel, Any] | None = None

    def _lost(self) -> SolveError:
        return SolveError(f"lost the connection to the scheduler at {self._address}")

    def count(self) -> int:
        now = time.monotonic()
        if self._client.status != "running":
            raise self._lost()
        if now - self._counted_at > 1:
            try:
                count = len(self._client.nthreads(callback_timeout=PATIENCE_SECONDS))
            except Exception:
                raise self._lost() from None
            self._count, self._counted_at = count, now
            self._staffed_at = now if count else self._staffed_at
        if not self._count and now - self._staffed_at > PATIENCE_SECONDS:
            raise SolveError(
                f"the scheduler has had no workers for {PATIENCE_SECONDS} s; "
                f"start some with `dask worker {self._address}`"
            )
        return self._count

    def submit(self, parcel: Parcel, start: int) -> Any:
        if self._client.status != "running":
            raise self._lost()
        # A task cannot be stopped from outside, so it is told when to give up: just after this process does.
        timeout = max(0.0, effort.deadline - time.monotonic()) + 1 if effort.deadline < math.inf else None
        content = parcel.content if len(parcel.content) < _LARGE_PARCEL else self._sent_once(parcel)
        arguments = parcel.key, parcel.version, content, start, timeout
        return self._client.submit(solve_on_cluster, *arguments, pure=False, priority=-start)

    def _sent_once(self, parcel: Parcel) -> Any:
        """As a task, which the scheduler can run again: scattered data would die with the worker that held it."""
        if self._stored is None or self._stored[0] is not parcel:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                self._stored = parcel, self._client.submit(bytes, parcel.content, pure=False)
        return self._stored[1]

    def reply(self, future: Any) -> Reply | None:
        if future.status in ("pending", "lost"):
            return None
        try:
            return future.result(timeout=PATIENCE_SECONDS)
        except TimeoutError:  # its worker died just after solving it
            return None
        except OutOfTime:
            effort.spend(0)
            raise
        except EqsolveError:
            raise
        except self._killed:
            raise SolveError("several workers died on the same rows; they may need more memory") from None
        except (CancelledError, OSError):
            raise self._lost() from None
        except Exception as error:
            if not isinstance(error, ImportError) and "deserialization" not in str(error):
                raise
            raise ModelError("install the same eqsolve and Dask for the scheduler and for every worker") from None

    def close(self) -> None:
        with suppress(Exception):
            self._client.close(timeout=CONNECT_SECONDS)


def _connected(make_client: Any, address: str) -> Any:
    """In a thread that can be left behind: Dask's own timeout does not cover a port that accepts and never answers."""
    outcome: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def connect() -> None:
        try:
            outcome.put(make_client(address, timeout=CONNECT_SECONDS, set_as_default=False))
        except Exception as error:  # Dask has many ways to say it, and whatever answers at that port has more
            outcome.put(error)

    threading.Thread(target=connect, daemon=True).start()
    try:
        client = outcome.get(timeout=1.5 * CONNECT_SECONDS)
    except queue.Empty:
        client = TimeoutError()
    if not isinstance(client, Exception):
        return client
    reason = "" if isinstance(client, OSError) else f" ({client})"
    raise ModelError(
        f"cannot reach a Dask scheduler at {address}{reason}; check the address, and that `dask scheduler` runs there"
    )


def solve_on_cluster(key: str, version: str, content: bytes, start: int, timeout: float | None) -> Reply:
    return solve_chunk(Parcel(key, version, bytes(content)), start, timeout)
