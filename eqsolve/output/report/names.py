"""Names and units in MathML."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache
from html import escape

from eqsolve.output.symbols import split_indices, symbol_of, unit_pieces

_ACCENTS = {"dot": "˙", "ddot": "¨", "bar": "¯", "hat": "ˆ", "tilde": "˜"}
COMMA = '<mo separator="true">,</mo>'
_OPEN, _CLOSE = (f'<mo stretchy="false">{bracket}</mo>' for bracket in "()")
_TIGHT_COMMA = '<mo rspace="0.05em">,</mo>'


def row(*parts: str) -> str:
    return f"<mrow>{''.join(parts)}</mrow>"


def upright(word: str) -> str:
    return f'<mi mathvariant="normal">{escape(word)}</mi>'


def _word(word: str, longest_italic: int) -> str:
    """A short name is in italics, and a word upright."""
    if word.isdecimal():
        return f"<mn>{word}</mn>"
    match = re.fullmatch(r"([^\W\d]+)(\d*#?)", word)
    if not match or len(match[1]) > longest_italic:
        return upright(word)
    letters = [upright(letter) if "Α" <= letter <= "Ω" else f"<mi>{letter}</mi>" for letter in match[1]]
    return letters[0] if len(word) == 1 else row(*letters, f"<mn>{match[2]}</mn>" if match[2] else "")


def name_mathml(name: str, indices: Sequence[str] = (), exponent: str = "") -> str:
    """`indices` and `exponent` are MathML."""
    prefix, base, accents, below, above, primes = symbol_of(name)
    body = _word(base, 2)
    for accent in accents:
        body = f'<mover accent="true">{body}<mo stretchy="false">{_ACCENTS[accent]}</mo></mover>'
    body = row(body, upright(primes)) if primes else body
    lower = _TIGHT_COMMA.join([*(_word(part, 1) for part in below), *indices])
    upper = "".join(_word(part, 1) for part in above) or exponent
    if lower or upper:
        tag = "msubsup" if lower and upper else "msub" if lower else "msup"
        body = f"<{tag}>{body}{lower and row(lower)}{upper and row(upper)}</{tag}>"
    if above and exponent:
        body = f"<msup>{row(_OPEN, body, _CLOSE)}{row(exponent)}</msup>"
    return row(_word(prefix, 1), body) if prefix else body


@lru_cache(maxsize=4096)
def name_html(name: str) -> str:
    """Of a variable or an element, such as G[1,2]. Hovering shows how to type it."""
    stem, indices = split_indices(name)
    return f'<span title="{escape(name)}"><math>{name_mathml(stem, [_word(i, 1) for i in indices])}</math></span>'


def units_mathml(units: str) -> str:
    parts: list[str] = []
    for text, raised in unit_pieces(units):
        if raised and parts:
            parts[-1] = f"<msup>{parts[-1]}<mn>{escape(text)}</mn></msup>"
        else:
            parts.append(f"<mtext>{escape(text).replace(' ', '&nbsp;')}</mtext>")
    return f'<mrow class="units"><mspace width="0.22em"></mspace>{"".join(parts)}</mrow>' if parts else ""
