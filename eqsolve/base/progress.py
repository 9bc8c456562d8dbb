"""How far a long integration has come, for a front end that wants to show it."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Listener = Callable[[str, float], None]  # takes where it is, in words, and the share that is done


class _Progress(threading.local):
    listener: Listener | None = None


progress = _Progress()


@contextmanager
def heard_by(listener: Listener | None) -> Iterator[None]:
    outer, progress.listener = progress.listener, listener
    try:
        yield
    finally:
        progress.listener = outer
