"""Call Error and Call Warning."""

from __future__ import annotations

import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from eqsolve.base.diagnostics import Diagnostic, DomainError, ModelError
from eqsolve.functions.declaration import Builtin, CallSite, Implementation, Value

_PLACEHOLDER = re.compile(r"XXX(?:([FEAN])(\d)|\$)?", re.IGNORECASE)


class _Listener(threading.local):
    heard: list[Diagnostic] | None = None


listener = _Listener()


@contextmanager
def hearing_warnings() -> Iterator[list[Diagnostic]]:
    """Routines warn only in here, so that trial values on the way to the answer stay silent."""
    outer, heard = listener.heard, []  # type: tuple[list[Diagnostic] | None, list[Diagnostic]]
    listener.heard = heard
    try:
        yield heard
    finally:
        listener.heard = outer


def _compose(site: CallSite, arguments: tuple[Value, ...]) -> str:
    if not arguments or not isinstance(arguments[0], str):
        return f"Call {site.name} was reached" + (f", with the value {arguments[0]:.6g}" if arguments else "")
    values = list(arguments[1:])

    def fill(match: re.Match[str]) -> str:
        if not values:
            return match[0]
        value = values.pop(0)
        style = {"F": "f", "E": "E"}.get((match[1] or "").upper())
        return value if isinstance(value, str) else format(value, f".{match[2]}{style}" if style else ".6g")

    return " ".join(_PLACEHOLDER.sub(fill, arguments[0]).replace("||", " ").split())


def _bind(site: CallSite) -> tuple[Implementation]:
    if site.outputs:
        raise ModelError(f"Call {site.name} has no outputs")

    def value(*arguments: Value) -> float:
        if site.name.casefold() == "error":
            raise DomainError(_compose(site, arguments))
        return 0.0

    def review(*arguments: Value) -> list[str]:
        return [_compose(site, arguments)]

    return (Implementation(value, lambda *a: [0.0] * len(a), review=review),)


# fmt: off
BUILTINS = (
    Builtin("Error", "'message XXX', value", "Stops with the message. XXX, XXXF2 or XXXE3 stands for the value.",
            "Messages", _bind, is_procedure=True),
    Builtin("Warning", "'message XXX', value", "Adds a warning, if the final answer reaches it.", "Messages", _bind,
            is_procedure=True),
)
# fmt: on
