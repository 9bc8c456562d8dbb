"""The guard around all work on a model: a time limit, and our own errors for running out of stack or memory."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from eqsolve.base.diagnostics import ModelError
from eqsolve.base.effort import time_limit

_STACK = 6000  # frames: brackets, Modules and routines at their limits need more than Python's default


@contextmanager
def guarded(timeout: float | None = None) -> Iterator[None]:
    outer = sys.getrecursionlimit()
    sys.setrecursionlimit(max(outer, _STACK))
    try:
        with time_limit(timeout):
            yield
    except RecursionError:
        raise ModelError("the model is nested too deeply; split its longest expression or chain of calls") from None
    except MemoryError:
        raise ModelError("the model needs more memory than there is") from None
    finally:
        sys.setrecursionlimit(outer)
