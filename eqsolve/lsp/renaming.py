"""Rename a variable, an index, a routine or a constant, provided that the model then means what it meant."""

from __future__ import annotations

import re

from eqsolve.base.diagnostics import Source, Span, cite_lines
from eqsolve.functions import registry
from eqsolve.language.directives import kinds
from eqsolve.language.directives.words import as_word, words_of
from eqsolve.language.lexer import NAME, Clause
from eqsolve.lsp.indexing import index_of
from eqsolve.lsp.symbols import Index, Occurrence, Symbol


class Refusal(Exception):
    """Why the name stays, for the user to read."""


def renamable_at(index: Index, offset: int) -> Occurrence:
    target = index.at(offset)
    if target is None or target.symbol.kind not in ("variable", "index", "routine", "constant"):
        raise Refusal("only the model's own variables, constants and routines can be renamed")
    if opener := index.draft.open_comment:
        raise Refusal(f"close the comment on line {opener.line} first; until then, names cannot be told from comments")
    for routine in index.routines.values():
        if routine.end is None:
            name, line = routine.name.text, routine.name.line
            raise Refusal(f"give {name} on line {line} its End first; until then, its variables cannot be told apart")
    for use in index.by_symbol[target.symbol]:
        if use.span.source is not index.draft.source:
            raise Refusal(f"{target.span.text} is also in {use.span.source.name}, which other models may include")
    return target


def places_to_rename(index: Index, offset: int, name: str) -> list[Span]:
    target = renamable_at(index, offset)
    _check_spelling(target, name)
    spans = [use.span for use in index.own if use.symbol == target.symbol]
    if name.casefold() != target.symbol.key:
        _check_free(index, target, name)
        _check_defaults(index, target, name)
        _check_meaning(index, spans, name)
    return spans


def _check_spelling(target: Occurrence, name: str) -> None:
    old = target.span.text
    if not re.fullmatch(NAME, name) or not name.isprintable():
        raise Refusal(f"'{name}' is not a name: start with a letter, and leave out blanks, brackets and operators")
    if name.endswith("$") != old.endswith("$"):
        raise Refusal(f"{old} holds text, so its name must end in $" if old.endswith("$") else "only text ends in $")
    if target.symbol.kind == "constant" and not name.endswith(("#", "#$")):
        raise Refusal("a constant's name must end in #")


def _check_free(index: Index, target: Occurrence, name: str) -> None:
    """A scalar and an array may share a name, but hardly anyone who renames means them to."""
    symbol, key = target.symbol, name.casefold()
    if symbol.kind == "routine" and (builtin := registry.find(name)):
        raise Refusal(f"{builtin.name} is a built-in function")
    for other, uses in index.by_symbol.items():
        is_neighbour = (other.kind, other.scope, other.loop) == (symbol.kind, symbol.scope, symbol.loop)
        if other.key == key and is_neighbour:
            raise _taken(index, uses[0].span)


def _check_defaults(index: Index, target: Occurrence, name: str) -> None:
    for directive in index.directives:
        if kinds.is_one_of(directive, kinds.DEFAULT_VAR_INFO) and target.symbol.kind == "variable":
            words = [word.text.strip("<>'").casefold() for word in words_of(as_word(directive))]
            starts = tuple(words[: words.index("=") - 1] if "=" in words else words)
            if name.casefold().startswith(starts) != target.symbol.key.startswith(starts):
                raise Refusal(
                    f"the $DefaultVarInfo on {cite_lines([directive.span])} goes by the start of a name, "
                    f"and would not treat {name} as it does {target.span.text}"
                )


def _check_meaning(index: Index, spans: list[Span], name: str) -> None:
    """Rename in a copy and read it again. That finds every capture: by a loop, $Common, a constant or a keyword."""
    source = index.draft.source
    gaps = zip([0, *(span.end for span in spans)], [*(span.start for span in spans), None], strict=True)
    after = index_of(Source(source.name, name.join(source.text[a:b] for a, b in gaps)), index.includes.files)
    if _token_kinds(index) != _token_kinds(after) or len(index.occurrences) != len(after.occurrences):
        raise Refusal(f"{name} would be read as a word of the language, or of a directive")
    forward: dict[Symbol, Symbol] = {}
    backward: dict[Symbol, Symbol] = {}
    for old, new in zip(index.occurrences, after.occurrences, strict=True):
        if (
            old.symbol.kind != new.symbol.kind
            or forward.setdefault(old.symbol, new.symbol) != new.symbol
            or backward.setdefault(new.symbol, old.symbol) != old.symbol
        ):
            if new.symbol.kind == "builtin":
                raise Refusal(f"{name} is built in")
            pairs = zip(index.occurrences, after.occurrences, strict=True)
            rivals = (was for was, now in pairs if now.symbol == new.symbol and was.symbol.key == name.casefold())
            raise _taken(index, next(rivals, old).span)


def _token_kinds(index: Index) -> list[list[str]]:
    return [[token.type for token in each.tokens] for each in index.draft.clauses if isinstance(each, Clause)]


def _taken(index: Index, span: Span) -> Refusal:
    file = "" if span.source is index.draft.source else f" of {span.source.name}"
    return Refusal(f"the name {span.text} is already in use, on line {span.line}{file}")
