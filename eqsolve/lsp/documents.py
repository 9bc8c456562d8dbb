"""The open models, and the loop that keeps what is known of them current."""

from __future__ import annotations

import asyncio
import contextlib
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from eqsolve.base.diagnostics import Diagnostic, Source
from eqsolve.lsp.background import Background
from eqsolve.lsp.findings import EditorFiles, Findings, Job, is_unchanged
from eqsolve.lsp.indexing import index_of
from eqsolve.lsp.symbols import Index

MAX_LENGTH = 2_000_000
_PAUSE = 0.15  # seconds without typing before a model is examined
_POLL = 0.5  # seconds between looks at the tables and includes


@dataclass(eq=False)
class Document:
    """One version of a text. An edit makes a new Document, so no value can outlive the text that it was solved from."""

    uri: str
    version: int
    source: Source
    path: Path | None  # None before it is first saved
    folder: Path
    findings: Findings | None = None
    settled: asyncio.Event = field(default_factory=asyncio.Event)  # the findings are final, or never will be
    indexed: tuple[Index, EditorFiles] | None = None


class Documents:
    def __init__(self, time_limit: float, announce: Callable[[Document], None]) -> None:
        self.time_limit, self.announce = time_limit, announce
        self.open: dict[str, Document] = {}  # the one edited last comes last
        self._background = Background()
        self._running: Document | None = None
        self._edited = asyncio.Event()

    def put(self, document: Document) -> None:
        self.close(document.uri)
        self.open[document.uri] = document

    def close(self, uri: str) -> None:
        if old := self.open.pop(uri, None):
            old.settled.set()
        self._abandon()

    def _abandon(self) -> None:
        """The model being typed in goes first. Another that was being solved has its turn again."""
        self._edited.set()
        if self._running:
            self._running = None
            self._background.abandon()

    def _buffers(self, document: Document) -> dict[Path, str]:
        return {other.path: other.source.text for other in self.open.values() if other.path and other is not document}

    def index(self, document: Document) -> Index:
        buffers = self._buffers(document)
        if document.indexed is None or not is_unchanged(document.indexed[1].stamps, buffers):
            files, source = EditorFiles(document.folder, buffers), document.source
            too_long = len(source.text) > MAX_LENGTH
            document.indexed = index_of(Source(source.name, "") if too_long else source, files), files
        return document.indexed[0]

    def findings(self, document: Document) -> Findings | None:
        """None unless they hold for the text and its files as they are now."""
        if document.findings and not is_unchanged(document.findings.stamps, self._buffers(document)):
            document.findings = None
            document.settled.clear()
            in_order = list(self.open.values())
            if self._running and in_order.index(self._running) <= in_order.index(document):
                self._abandon()
            self._edited.set()
            self.announce(document)
        return document.findings

    async def keep_current(self) -> None:
        watching = asyncio.create_task(self._watch_files())
        try:
            with contextlib.suppress(OSError):  # reported with the first model
                await self._background.start()
            while True:
                while await self._is_edited_within(_PAUSE):
                    pass
                if waiting := [each for each in self.open.values() if not self._is_examined(each)]:
                    await self._examine(waiting[-1])
                else:
                    await self._edited.wait()
        finally:
            watching.cancel()
            await self._background.end()

    async def _watch_files(self) -> None:
        while True:
            await asyncio.sleep(_POLL)
            for document in self.open.values():
                self.findings(document)

    def _is_examined(self, document: Document) -> bool:
        findings = self.findings(document)
        return findings is not None and findings.status != "solving"

    async def _is_edited_within(self, seconds: float) -> bool:
        self._edited.clear()
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(self._edited.wait(), seconds)
        return self._edited.is_set()

    async def _examine(self, document: Document) -> None:
        self._running = document
        if len(document.source.text) > MAX_LENGTH:
            warning = Diagnostic(f"the editor's limit is {MAX_LENGTH:,} characters; use eqsolve run for this model")
            self._report(document, Findings("invalid", document.source, warnings=(warning,)))
        else:
            job = Job(document.source, document.folder, self._buffers(document), self.time_limit)
            await self._background.run(job, partial(self._report, document))
        self._running = None

    def _report(self, document: Document, findings: Findings) -> None:
        if self._running is document:
            document.findings = findings
            if findings.status != "solving":
                document.settled.set()
            self.announce(document)
