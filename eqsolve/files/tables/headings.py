"""Names and units in the header of a table."""

from __future__ import annotations

import re

_ELEMENT = re.compile(r"\s*-?[0-9]+(?:\s*[,;]\s*-?[0-9]+)*\s*")
_UNIT_PARTS = re.compile(r"[\s/*·.()^\-−+0-9²³⁻¹]+")
# Enough to tell units from words where no square brackets do. The unit check judges the units themselves.
_UNIT = re.compile(
    r"[kmcdµμunhg]?(?:m|g|s|l|pa|bar|j|w|wh|n|mol|mole|hz|v|a|ohm|cal|btu)|[°º]?[ckfr]|deg_?[ckfr]?|[°º%$€]|℃|ω"
    r"|atm|psi[ag]?|torr|mmhg|inhg|h|hr|hours?|min|sec|days?|yr|years?|lb_?(?:m|f|mole?)?|ft|in|inch|mi|miles?|gal"
    r"|rad|rpm|rev|hp|ton|tonne|cfm|gpm|mph|ppm|cp|cst|db|kelvin|celsius|degrees?|usd|eur|dim|liter|litre",
    re.IGNORECASE,
)


def split_heading(heading: str) -> tuple[str, str]:
    """The name and units in 'T [K]' or 'T (K)'. x[1] is an array element and f(x) a name."""
    heading = " ".join(heading.split())
    start = _last_bracket(heading)
    name, inside = heading[: max(start, 0)].strip(), heading[start + 1 : -1].strip()
    if not name:
        return heading, ""
    if heading.endswith(")"):
        return (name, inside) if looks_like_units(inside) else (heading, "")
    return (heading, "") if _ELEMENT.fullmatch(inside) else (name, inside)


def is_bracketed(cell: str) -> bool:
    return _last_bracket(cell) == 0


def without_brackets(cell: str) -> str:
    return cell[1:-1].strip() if is_bracketed(cell) else cell


def looks_like_units(text: str) -> bool:
    parts = [part for part in _UNIT_PARTS.split(text) if part]
    return all(map(_UNIT.fullmatch, parts)) if parts else text == "-"


def _last_bracket(text: str) -> int:
    """Where the bracket opens that ends the text, or -1."""
    pair = {"]": "[]", ")": "()"}.get(text[-1:])
    if pair:
        depth = 0
        for position in reversed(range(len(text))):
            depth += (text[position] == pair[1]) - (text[position] == pair[0])
            if depth == 0:
                return position
    return -1
