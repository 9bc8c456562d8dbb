"""A model's comments as headings and paragraphs."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Collection
from html import escape
from itertools import pairwise

from eqsolve.language.comments import Comment
from eqsolve.language.program import ModelText
from eqsolve.output.report.names import name_html

_LONGEST_TITLE = 110
_RULE = re.compile(r"[-=*_#~!/+]{3,}")
_TWO_WORDS = re.compile(r"[^\W\d]{2} +[^\W\d]{2}")
_ITEM = re.compile(r"\s*(?:[-*•]|\d+[.)])\s")
_WORD = re.compile(r"[\w$#\[\\/-]+(?:\.\w+)*")
_WRAPPED = 60  # a line shorter than this was ended on purpose


def split_title(text: ModelText) -> tuple[str, tuple[Comment, ...]]:
    """The first line of a comment that opens the file, if it stands alone; and the comments without it."""
    if not text.comments or (text.clauses and text.clauses[0].span.start < text.comments[0].span.start):
        return "", text.comments
    comment = text.comments[0]
    first, _, rest = comment.text.strip().lstrip("!").partition("\n")
    title = _unruled(first).removesuffix(".")
    after = rest if rest else text.source.text[comment.span.end :].partition("\n")[2]
    stands_alone = not after.partition("\n")[0].strip() or comment.text.lstrip().startswith("!")
    if not title or len(title) > _LONGEST_TITLE or not stands_alone or is_code(comment):
        return "", text.comments
    return title, (comment._replace(text=rest), *text.comments[1:])


def is_code(comment: Comment) -> bool:
    """Whether it looks like equations that were commented out. In EES, braces are for that, and quotes for prose."""
    lines = [line for line in comment.text.splitlines() if line.strip()]
    return comment.opener != '"' and bool(lines) and 2 * sum(map(_is_code_line, lines)) > len(lines)


def _is_code_line(line: str) -> bool:
    """A directive, or an equals sign with no run of words on either side."""
    left, equals, right = line.strip().partition("=")
    if left.startswith("$"):
        return left[1:2].isalpha()
    sides = (
        left.strip().split(" ", 1)[-1] if left.lower().startswith(("expect ", "call ")) else left,
        right.partition('"')[0],
    )
    return bool(equals and left and right.strip("= ")) and not any(map(_TWO_WORDS.search, sides))


def _unruled(line: str) -> str:
    """Without the rows of dashes or stars that may frame it."""
    line = line.strip()
    start, end = _RULE.match(line), _RULE.match(line[::-1])
    return line[start.end() if start else 0 : len(line) - end.end() if end else None].strip()


def sentence(text: str, variables: Collection[str]) -> str:
    """The model's own subscripted names are typeset. `variables` are casefolded."""
    parts, position = [], 0
    for match in _WORD.finditer(text):
        if ("_" in match[0] or match[0].startswith("DELTA")) and match[0].casefold() in variables:
            parts += [escape(text[position : match.start()]), name_html(match[0])]
            position = match.end()
    return "".join([*parts, escape(text[position:])])


def prose(comment: Comment, variables: Collection[str]) -> str:
    """Of a comment that has its lines to itself."""
    text = comment.text.strip()
    if is_code(comment):
        return f'<pre class="unused">{escape(textwrap.dedent(comment.text).strip())}</pre>'
    plain = "\n".join(map(_unruled, text.lstrip("!").split("\n"))).strip()
    if not plain:
        return ""
    if "\n" not in plain and len(plain) <= _LONGEST_TITLE and plain != text:  # "!Pump", or "--- Pump ---"
        return f"<h3>{sentence(plain, variables)}</h3>"
    return "".join(f"<p>{_paragraph(part, variables)}</p>" for part in re.split(r"\n\s*\n", plain))


def _paragraph(text: str, variables: Collection[str]) -> str:
    lines = text.split("\n")
    joints = [
        "<br>" if len(before.strip()) < _WRAPPED or _ITEM.match(after) else " " for before, after in pairwise(lines)
    ]
    return "".join(sentence(line.strip(), variables) + joint for line, joint in zip(lines, [*joints, ""], strict=True))
