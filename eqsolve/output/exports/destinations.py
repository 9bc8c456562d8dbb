"""Where a file that a model names is really written."""

from __future__ import annotations

from collections.abc import Collection
from functools import cached_property
from pathlib import Path, PureWindowsPath

from eqsolve.base.diagnostics import Diagnostic, ModelError, Span
from eqsolve.pipeline.compiled import Compiled

# Only data files: a model from a stranger must not leave a script or a configuration file behind.
VALUE_SUFFIXES = (".csv", ".txt", ".dat", ".tab", ".tsv", ".prn", ".out", ".log")
TABLE_SUFFIXES = (".csv", ".txt", ".dat", ".tab", ".tsv", ".xlsx")
_BINARY_TABLES = (".lkt", ".lkt64", ".par", ".xls")
_NOT_FILES = {"clipboard": "the clipboard", "?": "a file chosen in a dialog", "??": "a file chosen in a dialog"}
_MOST_FILES = 10_000


class Destinations:
    def __init__(self, compiled: Compiled, warnings: list[Diagnostic]) -> None:
        self._compiled, self._warnings = compiled, warnings
        self._files = compiled.system.environment.files
        self._known: dict[tuple[str, Span], Path | None] = {}

    def path_for(self, name: str, suffixes: Collection[str], span: Span) -> Path | None:
        """None, with a warning, for what is no file."""
        if (name, span) not in self._known:
            if len(self._known) >= _MOST_FILES:
                raise ModelError(f"this would write more than {_MOST_FILES:,} files, which is the limit", span)
            try:
                self._known[name, span] = self._find(name.strip(), suffixes, span)
            except ModelError as error:
                raise error.at(span) from None
        return self._known[name, span]

    def _find(self, name: str, suffixes: Collection[str], span: Span) -> Path | None:
        written = PureWindowsPath(name)
        if name.casefold() in _NOT_FILES:
            self._warn(f"eqsolve does not write to {_NOT_FILES[name.casefold()]}; name a file here", span)
            return None
        if not written.name.strip(".") or name.endswith(("/", "\\")):
            raise ModelError(f"the name of a file is needed here, not '{name}'")
        if name[1:2] == ":" or name.startswith("\\"):
            self._warn(f"a model cannot write to {written.parent}, so {written.name} goes in its own folder", span)
            name = written.name
        path = self._files.destination(name)
        if path.suffix.casefold() not in suffixes:
            if ".xlsx" in suffixes and path.suffix.casefold() in _BINARY_TABLES:
                other = path.with_suffix(".csv")
            else:
                other = path.with_name(path.name + (".csv" if ".xlsx" in suffixes else ".dat"))
            self._warn(f"eqsolve does not write files named like {path.name} here, so this one is {other.name}", span)
            path = self._files.destination(str(PureWindowsPath(name).with_name(other.name)))
            if path.suffix.casefold() not in suffixes:
                raise ModelError(f"{other.name} is a link to a file that does not hold data")
        self._check(path, name, span)
        return path

    def _check(self, path: Path, name: str, span: Span) -> None:
        root = self._files.folder.resolve()
        inner = path.relative_to(root if path.is_relative_to(root) else Path.cwd().resolve())
        if any(part.startswith(".") for part in inner.parts):
            raise ModelError(f"a model may not write a hidden file, or into a hidden folder, as {name} would")
        if path in self._model_files or path == Path(span.source.name).resolve():
            raise ModelError(f"{name} holds the model's own equations; choose another name for the results")

    @cached_property
    def _model_files(self) -> set[Path]:
        program = self._compiled.binder.program
        sources = {item.span.source for item in (*program.statements, *program.routines.values())}
        return {Path(source.name).resolve() for source in sources}

    def _warn(self, message: str, span: Span) -> None:
        self._warnings.append(Diagnostic(message, span))
