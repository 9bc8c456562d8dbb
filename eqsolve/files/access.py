"""The one door through which a model reads and writes files.

It remembers what was read, so that a model can be watched for changes or sent, with its files, to another machine.
"""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from eqsolve.base.diagnostics import ModelError

MAX_FILE_BYTES = 256 * 2**20


class Files:
    """Files as one model sees them. Given a `snapshot`, the disk is never read."""

    def __init__(self, folder: Path, snapshot: Mapping[Path, bytes] | None = None, writable: bool = True) -> None:
        self.folder = Path(os.path.abspath(folder))
        self.contents: dict[Path, bytes] = dict(snapshot or {})
        self.missed: set[Path] = set()
        self.offline = snapshot is not None
        self.writable = writable

    def locate(self, name: str) -> Path:
        """A path as written in the model, Windows separators included, made absolute."""
        return Path(os.path.normpath(self.folder / name.replace("\\", "/").replace("\0", "")))

    def find(self, name: str) -> Path | None:
        """The file that `name` means, ignoring case as Windows does.

        A path from another machine (C:\\data\\t.csv) falls back to the file of that name beside the model.
        """
        path = self.locate(name)
        foreign = name[1:2] == ":" or name.startswith("\\")
        for wanted in (path, self.folder / path.name) if foreign else (path,):
            if wanted in self.contents or (not self.offline and os.path.isfile(wanted)):
                return wanted
            for candidate in self.listing(wanted.parent):
                if candidate.name.casefold() == wanted.name.casefold():
                    return candidate
            self.missed.add(wanted)
        return None

    def listing(self, folder: Path) -> list[Path]:
        if self.offline:
            return sorted(path for path in self.contents if path.parent == folder)
        try:
            return sorted(path for path in folder.iterdir() if os.path.isfile(path))
        except OSError:
            return []

    def read(self, path: Path) -> bytes:
        if path not in self.contents:
            if self.offline:
                raise ModelError(f"{path.name} was not among the files sent with the model")
            self.contents[path] = read_bytes(path)
        return self.contents[path]

    def destination(self, name: str) -> Path:
        """Where the model may write `name`: only inside its own folder or the working one, and never over itself."""
        path = self.locate(name).resolve()
        roots = (self.folder.resolve(), Path.cwd().resolve())
        if name[1:2] == ":" or not any(path.is_relative_to(root) for root in roots):
            raise ModelError(f"a model may write only inside its own folder or the working one, not to {name}")
        if path.suffix.casefold() in (".eqs", ".ees", ".lib"):
            raise ModelError(f"{name} is the name of a model; write results to a .csv or .txt file")
        return path


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as stream:
            data = stream.read(
                MAX_FILE_BYTES + 1 if not path.is_file() else min(path.stat().st_size, MAX_FILE_BYTES) + 1
            )
    except OSError as error:
        raise ModelError(f"cannot read {shown(path)}: {_reason(error)}") from None
    if len(data) > MAX_FILE_BYTES:
        raise ModelError(f"{shown(path)} is larger than the limit of {MAX_FILE_BYTES // 2**20} MiB")
    return data


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Write a file whole or not at all."""
    try:
        if path.exists() and not path.is_file():  # a device or a pipe cannot be replaced
            with path.open("wb") as stream:
                yield stream
            return
        target = path.resolve()
        unfinished = target.with_name(f".{target.name}.{os.getpid()}.tmp")
        try:
            with unfinished.open("wb") as stream:
                yield stream
            unfinished.replace(target)
        finally:
            unfinished.unlink(missing_ok=True)
    except OSError as error:
        raise ModelError(f"cannot write {shown(path)}: {_reason(error)}") from None


def shown(path: Path) -> str:
    """A path for a message: relative to the working folder where it lies inside it."""
    here = Path.cwd()
    return str(path.relative_to(here) if path.is_relative_to(here) else path)


def _reason(error: OSError) -> str:
    return (error.strerror or str(error)).lower()
