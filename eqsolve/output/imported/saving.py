"""Put converted files on disk: all of them or none."""

from __future__ import annotations

from contextlib import ExitStack
from pathlib import Path

from eqsolve.base.diagnostics import ModelError, listed
from eqsolve.files.access import read_bytes, replacing, shown
from eqsolve.output.imported.conversion import Conversion


def save(conversion: Conversion, folder: Path, original: Path, may_replace: bool) -> dict[Path, str]:
    """Returns what was done with each file: wrote, replaced, or kept because it already holds the same."""
    contents = {folder / path: content for path, content in conversion.files.items()}
    done = {path: _action(path, content, original) for path, content in contents.items()}
    if not may_replace and (taken := [shown(path) for path, action in done.items() if action == "replaced"]):
        exist = "exists" if len(taken) == 1 else "exist"
        raise ModelError(
            f"{listed(taken[::-1], 3)} already {exist}, so nothing was written; "
            "choose another folder with -o, or add --force to replace what is there"
        )
    with ExitStack() as unfinished:  # each file takes its place only once all have been written
        for path, content in contents.items():
            if done[path] != "kept":
                try:
                    path.parent.mkdir(parents=True, exist_ok=True)
                except OSError as error:
                    raise ModelError(f"cannot make the folder {shown(path.parent)}: {error.strerror}") from None
                stream = unfinished.enter_context(replacing(path))
                stream.write(content)
                stream.close()
    return done


def _action(path: Path, content: bytes, original: Path) -> str:
    if not path.exists():
        return "wrote"
    if not path.is_file():
        raise ModelError(f"cannot write {shown(path)}: it is not an ordinary file")
    if path.samefile(original):
        raise ModelError(f"{shown(path)} is the file being imported; choose another folder with -o")
    return "kept" if read_bytes(path) == content else "replaced"
