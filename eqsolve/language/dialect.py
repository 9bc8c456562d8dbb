"""Tell decimal points from decimal commas, which EES text does not announce."""

import re

from eqsolve.base.diagnostics import ModelError, Source, Span

_DECLARED = re.compile(r"^[ \v]*\$(decimal|keyboard)\b *(\w*)", re.IGNORECASE | re.MULTILINE)
_SIGNS = re.compile(
    r"""
      '[^'\n]*' | (?<=\d)\ *\[[^\]\n]*\] | \.\.
    | ^[\ \v]*\$(?:varinfo|constant|uncertainty|binary)[^\n]*?=\ *-?(?:(?P<set_comma>\d+,\d)|(?P<point>\d*\.\d)).*
    | \$(?<![^\s]\$).*
    | \b(?:duplicate|for)\ +[^\s=]+\ *=[^,;\n(\[]*(?P<limits>[,;])
    | (?<![\w.,])(?P<number>\d+(?:,\d+|\.\d+)|\.\d+)
    | (?P<single>(?<![\w$#%])(?:(?:sqrt|exp|ln|log10|abs|(?:arc)?(?:sin|cos|tan)h?)\ *)?\()
    | (?P<list>(?<=[\w$#%])\ *\(|\[)
    | (?P<mark>[)\],;\n])
    """,
    re.IGNORECASE | re.MULTILINE | re.VERBOSE,
)
_MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")


def uses_decimal_comma(code: str, source: Source) -> bool:
    """Weigh the signs of each dialect in comment-free text. What goes against the majority is then a syntax error."""
    declared = {match[1].lower(): match for match in _DECLARED.finditer(code)}
    if choice := declared.get("decimal"):
        if choice[2].lower() not in ("comma", "point"):
            raise ModelError("write $Decimal comma or $Decimal point", Span(source, choice.start(1) - 1, choice.end()))
        return choice[2].lower() == "comma"
    if "," not in code and ";" not in code:
        return False
    comma, point, doubtful = _count_signs(code)
    if comma + len(doubtful) > point and comma:
        return True
    if not comma and not point and "keyboard" in declared:
        return declared["keyboard"][2].lower() == "eu"
    if doubtful and not comma and not point:
        number = doubtful[0]
        raise ModelError(
            f"{number[0]} could mean {number[0].replace(',', '.')} or {number[0].replace(',', '')}; "
            "remove the comma, or add the line $Decimal comma",
            Span(source, *number.span()),
        )
    return False


def _count_signs(code: str) -> tuple[int, int, list[re.Match[str]]]:
    comma = point = 0
    doubtful = []
    brackets: list[str | None] = []  # of each open one, whether it holds a list or a single value
    for match in _SIGNS.finditer(code):
        kind = match.lastgroup
        found = match[kind] if kind else ""
        if kind in ("single", "list"):
            brackets.append(kind)
        elif kind == "set_comma" or (found == ";" and (brackets or kind == "limits")):
            comma += 1
        elif "." in found or (found == "," and (brackets or kind == "limits")):
            point += 1
        elif kind == "number" and brackets[-1:] != ["list"]:
            if _MAYBE_THOUSANDS.fullmatch(found):
                doubtful.append(match)
            else:
                comma += 1
        elif found == "\n":
            brackets.clear()
        elif found in (")", "]"):
            del brackets[-1:]
    return comma, point, doubtful
