"""The parameters of the call or directive that is being written."""

from __future__ import annotations

import re

from lsprotocol import types

from eqsolve.functions.declaration import Builtin
from eqsolve.language.directives import kinds
from eqsolve.lsp.brackets import Slot, is_keyword
from eqsolve.lsp.cursor import Cursor
from eqsolve.lsp.positions import Positions
from eqsolve.lsp.symbols import Index, Routine, Symbol

_PARAMETER = re.compile(r"(?:\w\[[^\]]*\]|\$\[[^\]]*\]|[^\s,;:\[\]]| (?=[^\s,;:\[]))+")


def parameters_of(parameters: str) -> list[re.Match[str]]:
    """In "'table', column [, first row]" there are three."""
    return list(_PARAMETER.finditer(re.sub(r"(?<=[,;:]) ", "\t", parameters)))


def signature_of(callee: Routine | Builtin, index: Index) -> str:
    """With the separator that this file needs."""
    if isinstance(callee, Builtin):
        return callee.signature.replace(",", ";") if index.draft.decimal_comma else callee.signature
    return f"{callee.kind} {callee.name.text}({callee.parameters})"


def help_on(callee: Routine | Builtin, index: Index) -> str:
    if isinstance(callee, Builtin):
        return callee.help
    uses = index.by_symbol.get(Symbol("routine", callee.name.text.casefold()), [])
    return next((index.remark_on(use) for use in uses if use.defines), "")


def signature_help(cursor: Cursor, positions: Positions) -> types.SignatureHelp | None:
    if cursor.in_comment:
        return None
    if cursor.directive and (known := kinds.kind_of(cursor.directive)) in kinds.OBEYED:
        return types.SignatureHelp([types.SignatureInformation(known.usage, known.help)], 0)
    slot = cursor.slot
    while slot and not cursor.callee(slot):
        slot = slot.bracket.outer
    if slot is None or (callee := cursor.callee(slot)) is None:
        return None
    label = signature_of(callee, cursor.index)
    opening = label.index("(") + 1
    found = parameters_of(label[opening:-1])
    parameters = [
        types.ParameterInformation(
            (positions.width(label[: opening + each.start()]), positions.width(label[: opening + each.end()]))
        )
        for each in found
    ]
    information = types.SignatureInformation(label, help_on(callee, cursor.index) or None, parameters)
    return types.SignatureHelp([information], 0, _active(cursor, slot, found))


def _active(cursor: Cursor, slot: Slot, parameters: list[re.Match[str]]) -> int:
    names = [parameter[0].casefold() for parameter in parameters]
    if is_keyword(cursor.tokens, slot) and (keyword := cursor.tokens[slot.start].value.casefold() + "=") in names:
        return names.index(keyword)
    if slot.is_output and parameters and (colon := parameters[0].string.find(":")) >= 0:
        return sum(parameter.start() < colon for parameter in parameters) + slot.argument - (slot.bracket.colon or 0)
    return min(slot.argument, len(names) - 1) if names[-1:] == ["..."] else slot.argument
