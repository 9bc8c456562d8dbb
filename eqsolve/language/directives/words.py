"""How the text of a $ line splits into words and options."""

from __future__ import annotations

import re
from typing import NamedTuple

from eqsolve.base.diagnostics import ModelError, Span
from eqsolve.language import tree
from eqsolve.language.parser import parse_expression


def whole_line(directive: tree.Directive) -> Span:
    source, start, end = directive.span
    if directive.text:
        start = (
            max(source.text.rfind("$", source.text.rfind("\n", 0, start) + 1, start), 0)
            or start - directive.span.column + 1
        )
    return Span(source, start, end)


class Word(NamedTuple):
    text: str
    span: Span
    decimal_comma: bool

    @property
    def unquoted(self) -> str:
        return self.text[1:-1] if self.text[:1] + self.text[-1:] in ("''", "[]") else self.text

    def expression(self) -> tree.Expression:
        return parse_expression(self.text, self.span, self.decimal_comma)

    def part(self, start: int, end: int | None = None) -> Word:
        end = len(self.text) if end is None else end
        return Word(
            self.text[start:end], Span(self.span.source, self.span.start + start, self.span.start + end), self[2]
        )


def as_word(directive: tree.Directive) -> Word:
    return Word(directive.text, directive.span, directive.decimal_comma)


_BRACKETED = r"'[^']*'|\[[^\]]{0,200}\]|\((?:[^()]|\([^()]*\))*\)"
_WORD = {
    False: re.compile(rf"(?:{_BRACKETED}|[^\s,;=])+|="),
    True: re.compile(rf"(?:{_BRACKETED}|(?<=\d),(?=\d)|[^\s,;=])+|="),
}


def words_of(whole: Word) -> list[Word]:
    """Split at blanks and commas, but not inside quotes or brackets. An equals sign is a word."""
    return [whole.part(*match.span()) for match in _WORD[whole.decimal_comma].finditer(whole.text)]


def names_and_options(directive: tree.Directive) -> tuple[list[Word], list[tuple[Word, Word]]]:
    """For 'x y guess=2 lower = a + 1': the names x and y, and each option with its value."""
    whole = as_word(directive)
    words = words_of(whole)
    keys = [place - 1 for place, word in enumerate(words) if word.text == "="]
    options = []
    for key, following in zip(keys, [*keys[1:], len(words)], strict=False):
        if key < 0 or following <= key + 2:
            raise ModelError("write each setting as name=value", words[key + 1].span)
        first, last = words[key + 2].span.start, words[following - 1].span.end
        options.append((words[key], whole.part(first - whole.span.start, last - whole.span.start)))
    return words[: keys[0]] if keys else words, options
