"""Between offsets in a Source and the protocol's positions, whose columns count the code units of an encoding."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass

from lsprotocol import types

from eqsolve.base.diagnostics import Source, Span

_CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


def with_line_feeds(text: str) -> str:
    """Lines and columns stay as the editor counts them."""
    return text.replace("\r\n", "\n").replace("\r", "\n")


@dataclass(frozen=True)
class Positions:
    """pygls has a converter too, but it also ends lines at form feeds and the like, which editors do not."""

    encoding: str = "utf-16"

    def width(self, text: str) -> int:
        codec, size = _CODECS[self.encoding]
        return len(text) if text.isascii() else len(text.encode(codec, "surrogatepass")) // size

    def position(self, source: Source, offset: int) -> types.Position:
        line = bisect_right(source.line_starts, offset) - 1
        return types.Position(line, self.width(source.text[source.line_starts[line] : offset]))

    def range(self, span: Span) -> types.Range:
        return types.Range(self.position(span.source, span.start), self.position(span.source, span.end))

    def offset(self, source: Source, position: types.Position) -> int:
        """A position past the end of its line, or of the text, means that end."""
        if position.line >= len(source.line_starts):
            return len(source.text)
        line = source.line_text(position.line + 1)
        column = bisect_right(range(len(line) + 1), position.character, key=lambda end: self.width(line[:end])) - 1
        return source.line_starts[position.line] + column
