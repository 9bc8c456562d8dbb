"""Lines of bare values, which $Export writes and $Import reads."""

from __future__ import annotations

import re
from collections.abc import Sequence

from eqsolve.files.table import number_text

_STYLES = {"F": "f", "E": "e", "N": "g"}
_LOOKUP_SIZE = re.compile(r"\s*-?\d+[ \t]+-(\d{1,6})[ \t]*\n")
_LOOKUP_COLUMN = re.compile(r"[ \t]*[A-Za-z]\d*[ \t]+\S.*\n")


def value_text(value: float | str, style: str = "") -> str:
    """`style` is a format such as F2, E5 or N4; any other gives full precision."""
    if isinstance(value, str):
        text = " ".join(value.replace('"', "'").splitlines()).replace("\t", " ")
        if not re.search("[,;']", text):
            return f"'{text}'"
        # Only double quotes keep it in one cell of a spreadsheet, and then a space must keep it from being run.
        return f'" {text}"' if text[0] in "=+-@" else f'"{text}"'
    if len(style) > 1 and style[0] in _STYLES:
        return format(value, f".{style[1:]}{_STYLES[style[0]]}")
    return number_text(value)


def value_line(texts: Sequence[str], separator: str) -> str:
    texts = list(texts)
    numbers = [place for place, text in enumerate(texts) if text[0] not in "'\""]
    # In a decimal-comma model, 3,4 would pass for one number. One decimal point settles it.
    if separator == "," and len(texts) > 1 and numbers and not any("." in texts[place] for place in numbers):
        texts[numbers[0]] = re.sub(r"(?=e)|$", ".0", texts[numbers[0]], count=1)
    return separator.join(texts) + "\n"


def without_lookup_header(text: str) -> str:
    """The values of a file in EES's .txt form, without the lines that give its size and name its columns."""
    size = _LOOKUP_SIZE.match(text)
    if size is None:
        return text
    position = size.end()
    for _ in range(int(size[1])):
        if not (column := _LOOKUP_COLUMN.match(text, position)):
            return text
        position = column.end()
    return text[position:]
