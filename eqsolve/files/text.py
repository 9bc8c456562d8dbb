"""Bytes to text, however the file was saved."""

from __future__ import annotations

import codecs
import re

from eqsolve.base.diagnostics import ModelError
from eqsolve.files.rtf import flatten

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_OTHER_FILES = {
    b"PK\x03\x04": "a zip archive or an Office document",
    b"\xd0\xcf\x11\xe0": "an old Office document (.xls, .doc) or one with a password",
    b"%PDF-": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x1f\x8b": "a compressed file",
}
_CONTROL = re.compile("[\x00-\x08\x0e-\x1a\x1c-\x1f]")
# Windows gives the five bytes that code page 1252 leaves undefined their Latin-1 meaning.
_WINDOWS_1252 = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))


def decode(data: bytes) -> str:
    """The text of a file, with LF line ends."""
    for start, kind in _OTHER_FILES.items():
        if data.startswith(start):
            raise ModelError(f"this is {kind}, not a text file")
    text = decode_unchecked(data)
    sample = text[:65536]
    if len(_CONTROL.findall(sample)) > 2 + len(sample) // 50:
        raise ModelError("this is not a text file: it holds binary data")
    return text


def decode_unchecked(data: bytes) -> str:
    """As `decode`, for bytes that are known to be text."""
    text = _characters(data).lstrip("\ufeff")
    if text.lstrip().startswith("{\\rtf"):
        text = flatten(text)
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    body = text.rstrip("\0\x1a\n")
    return body + "\n" * text.count("\n", len(body))


def windows_1252(data: bytes) -> str:
    return codecs.charmap_decode(data, "strict", _WINDOWS_1252)[0]


def _characters(data: bytes) -> str:
    wide = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    if wide:
        if len(data) % 2 and data[-1] in b"\0\x1a":
            data = data[:-1]
        try:
            return data.decode(wide)
        except UnicodeDecodeError as error:
            raise ModelError(f"the {wide[:6].upper()} text is damaged at byte {error.start}") from None
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        pass
    # A file edited on two systems holds both encodings. Windows-1252 is seldom valid UTF-8 by chance,
    # but it can be ("×°"), so mixed text is assumed only where UTF-8 is marked or is not outnumbered.
    mixed = data.decode("utf-8", "surrogateescape")
    strays = len(re.findall("[\udc80-\udcff]", mixed))
    if data.startswith(codecs.BOM_UTF8) or len(re.findall("[\xa0-\u052f\u1e00-\u2bff]", mixed)) >= strays:
        return mixed.translate({0xDC00 + byte: _WINDOWS_1252[byte] for byte in range(128, 256)})
    return windows_1252(data)


def _unmarked_utf16(data: bytes) -> str | None:
    """Mostly-ASCII text in UTF-16 has a zero in every other byte."""
    sample = data[:4096].rstrip(b"\0")
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) * 4 < len(sample) or min(even, odd) * 8 >= max(even, odd):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"
