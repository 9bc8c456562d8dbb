"""The Lark parser, which takes token types and returns a plan for building the tree."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from functools import cache as remembered
from typing import Any

from lark import Lark, UnexpectedToken
from lark.lexer import Lexer

from eqsolve.base import cache


class _Token:
    __slots__ = ("position", "type")
    value = start_pos = end_pos = line = end_line = column = end_column = None  # Lark looks for these

    def __init__(self, kind: str, position: int) -> None:
        self.type, self.position = kind, position


class _Tokens:
    """Counts what the parser takes, to tell where it stopped."""

    def __init__(self, types: tuple[str, ...]) -> None:
        self.types, self.taken = types, 0

    def __iter__(self) -> Iterator[_Token]:
        for position, kind in enumerate(self.types):
            self.taken += 1
            yield _Token(kind, position)
        self.taken += 1


class _ReadyTokens(Lexer):
    def __init__(self, _configuration: object) -> None:
        pass

    def lex(self, tokens: _Tokens) -> Iterator[_Token]:  # type: ignore[override]
        return iter(tokens)


@remembered
def _parser(grammar: str) -> Any:
    stored: str | bool = False
    if folder := cache.folder():
        with contextlib.suppress(OSError):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            stored = str(folder / "grammar")
    return Lark(grammar, parser="lalr", lexer=_ReadyTokens, start=["clause", "condition"], cache=stored)


def planned(grammar: str, start: str, types: tuple[str, ...]) -> tuple[Any, ...] | int:
    tokens = _Tokens(types)
    try:
        pending = [_parser(grammar).parse(tokens, start=start)]
    except UnexpectedToken:
        return tokens.taken - 1
    steps: list[Any] = []
    while pending:
        node = pending.pop()
        if node is None or isinstance(node, _Token):
            steps.append(node and node.position)
        else:
            steps.append((str(node.data), len(node.children)))
            pending += node.children
    return tuple(reversed(steps))
