"""Which $ lines exist, and how their text splits into words and options."""

from __future__ import annotations

import re
from typing import NamedTuple

from eqsolve.base.diagnostics import ModelError, Span, did_you_mean
from eqsolve.language import tree
from eqsolve.language.parser import parse_expression

ACTIVE = (  # noqa: SIM905
    "Binary Common Constant Decimal DefaultVarInfo Else EndIf Export If IfNot Import ImportText Include "
    "IntegralTable Load LoadLibrary Lookup Maximize Minimize Mixture OpenLookup Plot Reference SaveLookup SaveTable "
    "Uncertainty UnitSystem VarInfo CheckUnits"
).split()

# These set up EES's windows, or tune a numerical method in whose place eqsolve has its own, stricter one.
IGNORED = (  # noqa: SIM905
    "Allow Arrays AutoSave AutoSetArrayUnits AutoSetUnits AvgRow Bookmark CheckEquations ClearLookup CopyToClipboard "
    "Date DoLast EndDoLast EndHide EndRegion ExportPlot Font Hide HideWindow IntegralAutoStep Keyboard LocalVariables "
    "MaxCalls ModifyAxis NewPlot OverlayPlot Private PropertyPlot Recompile Region RequiredOutputs ShowWindow "
    "SolutionWindow StopCrit StopCriteria SumRow Syntax SyntaxHighlight TabStops TabWidth ToolBar Trace UnitList "
    "UpdateGuesses Warning Warnings"
).split()

REFUSED = {
    "complex": "complex numbers",
    "real": "complex numbers",
    "runmacrobefore": "macros",
    "runmacroafter": "macros",
    "run": "external programs",
    "python": "external programs",
    "converteesrefpropunits": "the REFPROP interface",
    "integralstop": "stopping an integral on a condition",
    "copytolookup": "copying results into a lookup table",
    "exporttext": "writing free text",
    "input": "prompting for values; use --set",
}

_ACTIVE = {name.lower() for name in ACTIVE}
_IGNORED = {name.lower() for name in IGNORED}


def is_active(directive: tree.Directive) -> bool:
    """False for a directive that cannot change the answer. One that can, and that we lack, is refused."""
    name = directive.name
    if name in _ACTIVE:
        return True
    if name in _IGNORED or (name == "complex" and directive.text.lower().startswith("off")):
        return False
    span = whole_line(directive)
    written = "$" + span.text.lstrip("$ ")[: len(name)]
    if name in REFUSED:
        raise ModelError(f"{written} is not supported: eqsolve lacks {REFUSED[name]}", span)
    raise ModelError(f"unknown directive {written}{did_you_mean(written, ['$' + n for n in ACTIVE + IGNORED])}", span)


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


_CONSTANT_VALUE = re.compile(r"('[^']*'|(?:[-+*/^(] +| +(?=[*/^)]|[-+] )|[^\s\[])+) *(?:\[([^\]]*)\])?")


def constant_of(directive: tree.Directive) -> tuple[str, list[tuple[tree.Expression, str | None]]]:
    """For $Constant n# = 5 [m] 16.4 [ft]: the name, and its value with units; then those for English units, if any."""
    name, equals, _ = directive.text.partition("=")
    rest = as_word(directive).part(len(name) + 1)
    choices = [(rest.part(*match.span(1)), match[2]) for match in _CONSTANT_VALUE.finditer(rest.text)]
    if not equals or not name.strip().endswith(("#", "#$")) or not 1 <= len(choices) <= 2:
        raise ModelError("write $Constant name# = value [units]", directive.span)
    return name.strip(), [(word.expression(), units) for word, units in choices]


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
