"""Functions of text. Positions count from 1."""

from __future__ import annotations

import math
import os
import re
import time
from collections.abc import Callable

from eqsolve.base.diagnostics import DomainError, ModelError
from eqsolve.functions import random_numbers
from eqsolve.functions.declaration import Builtin, CallSite, Implementation, Value, expect_arguments

MAX_STRING_LENGTH = 100_000

_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?")


def _check_length(length: int) -> None:
    if length > MAX_STRING_LENGTH:
        raise ModelError(f"a string may be at most {MAX_STRING_LENGTH:,} characters long; this one has {length:,}")


def concatenate(*parts: str) -> str:
    _check_length(sum(map(len, parts)))
    return "".join(parts)


def _whole(number: float, what: str) -> int:
    if not math.isfinite(number):
        raise DomainError(f"{what} is not a finite number")
    return round(number)


def _copy(text: str, start: float, length: float) -> str:
    first = max(_whole(start, "the start of Copy$"), 1) - 1
    return text[first : first + max(_whole(length, "the length of Copy$"), 0)]


def _character(code: float) -> str:
    number = _whole(code, "the argument of Chr$")
    if not 0 < number <= 0x10FFFF or 0xD800 <= number <= 0xDFFF:
        raise DomainError(f"no character has the code {code:g}")
    # EES's codes are those of Windows-1252, which differs from Unicode only from 128 to 159.
    return (number < 256 and bytes([number]).decode("cp1252", "ignore")) or chr(number)


def _number_text(number: float, style: str = "A") -> str:
    match = re.fullmatch("(?:([FE])([0-9]{1,2})|A[0-9]?)", style.strip().upper())
    if not match:
        raise ModelError(f"'{style}' is not a number format; write F or E and the number of decimals, as in 'F2'")
    return format(number + 0.0, f".{match[2]}{match[1]}" if match[1] else ".12G")  # adding 0 clears the sign of -0


def _number_in(text: str) -> float:
    if _NUMBER.fullmatch(text.strip()) and math.isfinite(number := float(text.replace(",", "."))):
        return number
    raise DomainError(f"StringVal cannot read '{text[:40]}' as a number")


def _bind_number_in(site: CallSite) -> Implementation:
    expect_arguments(site, "t", "StringVal(text$)")

    def review(text: str) -> list[str]:
        grouped = re.fullmatch("[+-]?[1-9][0-9]{0,2},[0-9]{3}", text.strip())
        return [f"StringVal reads the comma of '{text}' as a decimal comma"] if grouped else []

    return Implementation(_number_in, lambda text: (0.0,), review=review)


def _choose(a: float, b: float, less: str, equal: str, greater: str) -> str:
    if math.isnan(a) or math.isnan(b):
        raise DomainError("If$ cannot compare something that is not a number")
    return less if a < b else equal if a == b else greater


def _bind_concatenate(site: CallSite) -> Implementation:
    if len(site.arguments) < 2:
        raise ModelError(f"{site.name} takes two or more strings, not {len(site.arguments)}")
    expect_arguments(site, "t" * len(site.arguments), "Concat$(a$, b$, ...); String$ makes text of a number")
    return Implementation(concatenate)


def _bind_folder(site: CallSite) -> Implementation:
    expect_arguments(site, "", "EESFileDir$()")
    return Implementation(lambda: os.path.join(site.environment.files.folder, ""))


def _declare(
    name: str, parameters: str, kinds: str, help: str, value: Callable[..., Value], pure: bool = True
) -> Builtin:
    def bind(site: CallSite) -> Implementation:
        expect_arguments(site, kinds, f"{name}({parameters})")
        if name.endswith("$"):
            return Implementation(value, pure=pure)
        return Implementation(value, lambda *texts: (0.0,) * len(texts), result_units="-")

    return Builtin(name, parameters, help, "Strings", bind)


BUILTINS = (
    Builtin(
        "Concat$",
        "a$, b$, ...",
        f"The strings joined, to at most {MAX_STRING_LENGTH:,} characters.",
        "Strings",
        _bind_concatenate,
    ),
    _declare("Copy$", "text$, start, length", "tnn", "Part of a string. The first character is number 1.", _copy),
    _declare("Lowercase$", "text$", "t", "The string in small letters.", str.lower),
    _declare("Uppercase$", "text$", "t", "The string in capitals.", str.upper),
    _declare("Trim$", "text$", "t", "The string without blanks at either end.", str.strip),
    _declare("Chr$", "code", "n", "The character with this code: Chr$(39) is a quote.", _character),
    _declare(
        "String$",
        "x [, format$]",
        "nT",
        "A number as text, with up to 12 digits, or in a format such as 'F2' or 'E3'.",
        _number_text,
    ),
    Builtin("StringVal", "text$", "The number that a string spells.", "Strings", _bind_number_in),
    _declare("StringLen", "text$", "t", "The number of characters.", lambda text: float(len(text))),
    _declare(
        "StringPos",
        "part$, whole$",
        "tt",
        "Where one string first occurs in another, or 0. Letter case matters.",
        lambda part, whole: whole.find(part) + 1.0 if part else 0.0,
    ),
    _declare("If$", "a, b, x$, y$, z$", "nnttt", "x$ if a < b, y$ if a = b, and z$ if a > b.", _choose),
    _declare("Date$", "", "", "Today's date, as 2030-12-31.", lambda: time.strftime("%Y-%m-%d"), pure=False),
    _declare("Time$", "", "", "The time of day, as 23:59:59.", lambda: time.strftime("%H:%M:%S"), pure=False),
    Builtin("EESFileDir$", "", "The model's folder, ending in a separator.", "Strings", _bind_folder),
    *random_numbers.BUILTINS,
)
