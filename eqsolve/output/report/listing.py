"""A file of a model, line by line: comments as prose, equations as mathematics, and messages under their lines.

It works from the clauses and not from the nested program, so that a file with errors is typeset all the same.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from html import escape
from itertools import groupby
from typing import NamedTuple

from eqsolve.base.diagnostics import Diagnostic, ModelError, Source, Span, counted
from eqsolve.language import tree
from eqsolve.language.comments import Comment
from eqsolve.language.directives.words import whole_line
from eqsolve.language.lexer import Clause
from eqsolve.language.parser import Marker, parse_clause
from eqsolve.language.program import ModelText
from eqsolve.output.html_tables import note
from eqsolve.output.report.mathml import Typesetter, formula, keyword
from eqsolve.output.report.names import units_mathml
from eqsolve.output.report.prose import is_code, prose, sentence

MOST_LINES = 5000
_MOST_TOKENS = 5000  # of one clause; a longer one is shown as text
_MOST_INDENTS = 8
_CLOSERS = {"end": ("loop", "routine"), "endif": ("if", "ifnot"), "until": ("repeat",), "endcase": ("case",)}


class Message(NamedTuple):
    severity: str  # error or warning
    diagnostic: Diagnostic
    anchor: str


def message_html(message: Message, lead: str = "", with_excerpt: bool = False) -> str:
    severity, diagnostic, _ = message
    parts = [f"<b>{severity.capitalize()}{lead}:</b> {escape(diagnostic.message)}"]
    if with_excerpt and diagnostic.span:
        parts.append(_excerpt(diagnostic.span))
    if with_excerpt and diagnostic.details:
        parts.append(f"<pre>{escape(chr(10).join(diagnostic.details))}</pre>")
    return f'<div class="message {severity}">{"".join(parts)}</div>'


def _excerpt(span: Span) -> str:
    line, start = span.source.line_text(span.line), span.column - 1
    end = min(start + span.end - span.start, start + 300)
    before, marked, after = line[max(0, start - 150) : start].lstrip(), line[start:end], line[end : end + 150]
    return f"<pre>{escape(before)}<mark>{escape(marked)}</mark>{escape(after)}</pre>"


@dataclass
class _Line:
    """The clauses and comments that touch each other's lines."""

    first: int
    last: int
    clauses: list[Clause | tree.Directive] = field(default_factory=list)
    comments: list[Comment] = field(default_factory=list)


def listing(text: ModelText, messages: Sequence[Message], variables: Collection[str]) -> str:
    """`messages` are those about this file."""
    lines = _lines(text)
    writer = _Writer(variables)
    waiting = sorted(messages, key=lambda message: message.diagnostic.line or 0)
    blamed = {
        span.line
        for severity, diagnostic, _ in messages
        for span in diagnostic.related
        if severity == "error" and span.source.name == text.source.name
    }
    parts = []
    for line in lines[:MOST_LINES]:
        own = [message for message in waiting if (message.diagnostic.line or 0) <= line.last]
        del waiting[: len(own)]
        parts.append(writer.line(line, own, any(line.first <= number <= line.last for number in blamed)))
    if len(lines) > MOST_LINES:
        parts.append(note(f"{counted(len(lines) - MOST_LINES, 'more line')} not shown."))
    return f'<div class="listing">{"".join(parts)}{_messages(waiting)}</div>'


def plain_listing(source: Source, messages: Sequence[Message]) -> str:
    """For text that cannot even be cut into clauses."""
    parts = []
    for number, text in enumerate(source.text.split("\n")[:MOST_LINES], 1):
        own = [message for message in messages if message.diagnostic.line == number]
        parts.append(_row(number, 0, f"<code>{escape(text)}</code>", own, False))
    return f'<div class="listing">{"".join(parts)}</div>'


def _lines(text: ModelText) -> list[_Line]:
    items: list[Clause | tree.Directive | Comment] = [*text.clauses, *text.comments]
    lines: list[_Line] = []
    for item in sorted(items, key=lambda item: item.span.start):
        first, last = item.span.line, Span(text.source, max(item.span.start, item.span.end - 1), 0).line
        is_comment = isinstance(item, Comment)
        if isinstance(item, Comment) and lines and _continues(lines[-1], item):
            earlier = lines[-1].comments[-1]
            lines[-1].comments[-1] = earlier._replace(text=f"{earlier.text}\n{item.text}")
        else:
            # A comment of several lines is prose, even if it starts or ends beside an equation.
            stands_apart = bool(lines) and (
                (is_comment and last > first >= lines[-1].last) or (not lines[-1].clauses and lines[-1].first < first)
            )
            if not lines or first > lines[-1].last or stands_apart:
                lines.append(_Line(first, last))
            lines[-1].comments.append(item) if isinstance(item, Comment) else lines[-1].clauses.append(item)
        lines[-1].last = max(lines[-1].last, last)
    return lines


def _continues(line: _Line, comment: Comment) -> bool:
    """Successive // lines are one comment."""
    if line.clauses or not comment.opener == line.comments[-1].opener == "//" or comment.span.line != line.last + 1:
        return False
    return (
        len(line.comments[-1].text) < 5000
        and not comment.span.source.line_text(line.last + 1).partition("//")[0].strip()
    )


def _messages(messages: Sequence[Message]) -> str:
    return "".join(f'<div id="{m.anchor}">{message_html(m, with_excerpt=True)}</div>' for m in messages)


def _row(number: int, depth: int, body: str, messages: Sequence[Message], is_blamed: bool, kind: str = "") -> str:
    worst = min((message.severity for message in messages), default="blamed" if is_blamed else "")
    classes = " ".join(["line", *kind.split(), *worst.split()])
    indents = '<span class="indent"></span>' * min(depth, _MOST_INDENTS)
    margin = f'<span class="number">{"" if "prose" in kind else number}</span>'
    return f'<div class="{classes}">{margin}{indents}<div class="body">{body}</div></div>{_messages(messages)}'


@dataclass
class _Writer:
    variables: Collection[str]
    open_blocks: list[str] = field(default_factory=list)
    previous: int = 0  # the last line that was written

    def line(self, line: _Line, messages: Sequence[Message], is_blamed: bool) -> str:
        kind = "spaced" if self.previous and line.first > self.previous + 1 else ""
        self.previous, depth = line.last, len(self.open_blocks)
        if not line.clauses:
            body = "".join(prose(comment, self.variables) for comment in line.comments)
            return _row(line.first, depth, body, messages, False, f"prose {kind}") if body or messages else ""
        cells = []
        for k, clause in enumerate(line.clauses):
            html, level = self._clause(clause)
            depth = level if k == 0 else depth
            cells.append(f'<div class="clause">{html}</div>')
        return _row(line.first, depth, "".join([*cells, *self._remarks(line)]), messages, is_blamed, kind)

    def _remarks(self, line: _Line) -> Iterator[str]:
        for is_unused, comments in groupby(line.comments, is_code):
            texts = [comment.text.strip().lstrip("!") for comment in comments]
            if is_unused:
                yield f'<code class="remark unused">{escape(" ".join(texts))}</code>'
                continue
            for text in filter(None, texts):
                units, closed, rest = text.partition("]")
                if units.startswith("[") and closed:
                    label = units_mathml(units[1:]).replace('<mspace width="0.22em"></mspace>', "")
                    yield f'<span class="label">[<math>{label}</math>]</span>' if label else ""
                    text = rest.strip()
                yield f'<span class="remark">{sentence(text, self.variables)}</span>' if text else ""

    def _clause(self, clause: Clause | tree.Directive) -> tuple[str, int]:
        """With how deep it stands."""
        depth = len(self.open_blocks)
        if isinstance(clause, tree.Directive):
            written = whole_line(clause).text.strip()
            name = written.lstrip("$ ")[: len(clause.name)]
            return f'<code class="directive"><b>${escape(name)}</b> {escape(clause.text)}</code>', depth
        try:
            node = parse_clause(clause) if len(clause.tokens) <= _MOST_TOKENS else None
        except ModelError:
            node = None
        if node is None:
            return f"<code>{escape(clause.span.text[:20_000])}</code>", depth
        typesetter = Typesetter(clause)
        if isinstance(node, Marker):
            return formula(_marker(node, clause, typesetter)), self._nest(node.kind, clause.last_on_line)
        return formula(typesetter.statement(node)), depth

    def _nest(self, kind: str, last_on_line: bool) -> int:
        blocks, depth = self.open_blocks, len(self.open_blocks)
        if kind in _CLOSERS:
            if blocks and blocks[-1] in _CLOSERS[kind]:
                blocks.pop()
            return len(blocks)
        if kind in ("else", "arm"):
            return max(0, depth - 1)
        if last_on_line or kind not in ("if", "ifnot"):  # an If on one line needs no EndIf
            blocks.append(kind)
        return depth


def _marker(marker: Marker, clause: Clause, typesetter: Typesetter) -> list[str]:
    match marker.kind:
        case "loop":
            return [typesetter.loop(marker.node)]
        case "routine":
            return typesetter.heading(marker.node)
        case "arm":
            return [(typesetter.one(marker.node) if marker.node else keyword("else", before=False)) + "<mo>:</mo>"]
    pieces = [keyword(marker.kind, before=False), *(typesetter.pieces(marker.node, bare=True) if marker.node else ())]
    return [*pieces, keyword("then")] if clause.tokens[-1].type == "THEN" else pieces
