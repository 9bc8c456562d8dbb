"""A per-user store of things that are slow to work out. Missing, read-only or damaged, it changes speed only."""

import contextlib
import os
import sys
import zlib
from pathlib import Path

from eqsolve.base.version import __version__


def folder() -> Path | None:
    if chosen := os.environ.get("EQSOLVE_CACHE"):
        return Path(chosen) / __version__
    base = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    try:
        return (Path(base) if base else Path.home() / ".cache") / "eqsolve" / __version__
    except RuntimeError:  # no home folder
        return None


def _path(kind: str, key: bytes) -> Path | None:
    root = folder()
    return root and root / kind / f"{zlib.crc32(key):08x}{zlib.adler32(key):08x}"


def read(kind: str, key: str) -> bytes | None:
    """What was written under this key, if it is still there and whole."""
    header = key.encode() + b"\0"
    path = _path(kind, header)
    try:
        stored = path.read_bytes() if path else b""
    except OSError:
        return None
    checksum, body = stored[:4], stored[4:]
    if body.startswith(header) and checksum == zlib.crc32(body).to_bytes(4):
        return body[len(header) :]
    return None


def write(kind: str, key: str, data: bytes) -> None:
    header = key.encode() + b"\0"
    path = _path(kind, header)
    if path is None:
        return
    body = header + data
    with contextlib.suppress(OSError):
        path.parent.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        path.parent.mkdir(exist_ok=True)
        unfinished = path.with_suffix(f".{os.getpid()}")
        unfinished.write_bytes(zlib.crc32(body).to_bytes(4) + body)
        unfinished.replace(path)
