"""The records in which EES keeps each variable's last value, guess, bounds and units."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

from eqsolve.files.ees.primitives import Cursor, Damaged, extended, string

OLD_RECORD_SIZE = 122
_ROUTINE = re.compile(r"^[ \t]*(?:subprogram|module)[ \t]+([\w$#]{1,30})", re.IGNORECASE | re.MULTILINE)
_ROUTINE_HEADER_SIZE = 133


@dataclass(frozen=True, slots=True)
class StoredVariable:
    name: str  # with commas between its indices
    value: float | None  # whatever was in memory on saving: not always a solution
    guess: float
    lower: float
    upper: float
    units: str


def read_records(cursor: Cursor, new_layout: bool) -> list[StoredVariable]:
    """All the records, stale ones included: deleted variables, half-typed names and repeats."""
    count = cursor.integer("H")
    size = cursor.integer("i") if new_layout else OLD_RECORD_SIZE
    if size < OLD_RECORD_SIZE:
        raise Damaged("its variable records are too small")
    return [read_record(cursor.take(size)) for _ in range(cursor.expect(count, size))]


def routine_variables(text: str, cursor: Cursor, new_layout: bool) -> dict[str, dict[str, StoredVariable]]:
    """The records of each Subprogram and Module, by casefolded name.

    They lie beyond the plots, whose layout is unknown, so they are searched for: a header that starts with the
    routine's name, then a list of records. Leftover memory may hold the name too, so every record must make sense.
    """
    names = {name.encode("cp1252", "replace") for name in _ROUTINE.findall(text)}
    if not names:
        return {}
    before = re.escape(_ROUTINE_HEADER_SIZE.to_bytes(4, "little")) if new_layout else b""
    spellings = b"|".join(re.escape(bytes([len(name)]) + name) for name in sorted(names))
    found: dict[str, dict[str, StoredVariable]] = {}
    for match in re.compile(b"%s(%s)" % (before, spellings), re.IGNORECASE).finditer(cursor.data, cursor.position):
        name = string(match[1]).casefold()
        if name in found:
            continue
        try:
            records = read_records(Cursor(cursor.data, match.start(1) + _ROUTINE_HEADER_SIZE), new_layout)
        except Damaged:
            continue
        if any(record.name for record in records) and all(_makes_sense(record) for record in records):
            found[name] = by_name(records)
    return found


def _makes_sense(record: StoredVariable) -> bool:
    return record.name.isprintable() and record.lower < record.upper


def read_record(record: bytes) -> StoredVariable:
    name = variable_name(string(record, 0, 30))
    value, guess, lower, upper = (extended(record, offset) for offset in (31, 41, 51, 61))
    return StoredVariable(
        name,
        value if math.isfinite(value) and "$" not in name else None,  # a string's number is only a handle
        guess if math.isfinite(guess) else 1.0,
        -math.inf if math.isnan(lower) else lower,
        math.inf if math.isnan(upper) else upper,
        string(record, 77, 30).strip(),
    )


def by_name(records: Iterable[StoredVariable]) -> dict[str, StoredVariable]:
    """Of records with one name, the first that has a value."""
    variables: dict[str, StoredVariable] = {}
    for record in records:
        earlier = variables.get(record.name.casefold())
        if record.name and (earlier is None or (earlier.value is None and record.value is not None)):
            variables[record.name.casefold()] = record
    return variables


def variable_name(stored: str) -> str:
    """Decimal-comma models store Q[15;24]."""
    return stored.strip().replace(";", ",")
