"""The plain text of an RTF document, as EES 10 and WordPad write it."""

from __future__ import annotations

import codecs
import re

_TOKEN = re.compile(
    r"(?P<bytes>(?:\\'[0-9a-fA-F]{2})+)|\\(?P<word>[a-zA-Z]+)(?P<number>-?[0-9]{1,10})? ?|\\(?P<symbol>.)"
    r"|(?P<brace>[{}])|(?P<text>[^\\{}\r\n\0]+)",
    re.DOTALL,
)
_NOT_TEXT = {"fonttbl", "colortbl", "stylesheet", "info", "pict", "object", "header", "footer", "listtable"}
_WORDS = {
    **dict.fromkeys(("par", "line", "row", "page", "sect"), "\n"),
    **dict.fromkeys(("tab", "cell"), "\t"),
    **dict.fromkeys(("emspace", "enspace"), " "),
    "lquote": "‘",
    "rquote": "’",
    "ldblquote": "“",
    "rdblquote": "”",
    "endash": "–",
    "emdash": "—",
    "bullet": "•",
}
_SYMBOLS = {"\\": "\\", "{": "{", "}": "}", "~": "\xa0", "_": "-", "\n": "\n", "\r": "\n"}
# A font's \fcharset decides the code page of the bytes set in it: Greek letters in a Western document, say.
_CHARSETS = {128: 932, 129: 949, 134: 936, 136: 950, 161: 1253, 162: 1254, 186: 1257, 204: 1251, 238: 1250}


def flatten(document: str) -> str:
    pieces: list[str] = []
    default_page = 1252
    font_pages: dict[int, int] = {}
    hidden, font, stand_ins = False, 0, 1  # the state of a group; stand_ins is how many characters follow each \u
    outer: list[tuple[bool, int, int]] = []
    to_skip = 0
    for token in _TOKEN.finditer(document):
        piece = ""
        if token["brace"] == "{":
            outer.append((hidden, font, stand_ins))
            to_skip = 0
        elif token["brace"]:
            if len(outer) <= 1:
                break
            hidden, font, stand_ins = outer.pop()
            to_skip = 0
        elif token["text"]:
            piece, to_skip = token["text"][to_skip:], max(0, to_skip - len(token["text"]))
        elif token["bytes"]:
            data = bytes.fromhex(token["bytes"].replace("\\'", ""))
            piece, to_skip = _decoded(data[to_skip:], font_pages.get(font, default_page)), max(0, to_skip - len(data))
        elif token["symbol"]:
            hidden = hidden or token["symbol"] == "*"
            piece = _SYMBOLS.get(token["symbol"], "")
        else:
            word, number = token["word"], int(token["number"] or 0)
            piece = _WORDS.get(word, "")
            if word in _NOT_TEXT:
                hidden = True
            elif word == "u":
                piece, to_skip = chr(number % 65536), stand_ins
            elif word == "uc":
                stand_ins = max(0, number)
            elif word == "f":
                font = number
            elif word == "fcharset" and number in _CHARSETS:
                font_pages[font] = _CHARSETS[number]
            elif word == "ansicpg":
                default_page = number
        if not hidden:
            pieces.append(piece)
    # \u gives UTF-16 units: join the pairs.
    return "".join(pieces).encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")


def _decoded(data: bytes, page: int) -> str:
    try:
        return codecs.decode(data, f"cp{page}", "replace")
    except LookupError:
        return data.decode("cp1252", "replace")
