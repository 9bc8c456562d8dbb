"""The basic types of EES's binary files: little-endian, unaligned, with Pascal strings and 80-bit floats.

Padding holds leftover memory, so only the bytes that a field uses are ever read.
"""

from __future__ import annotations

import math
import struct

from eqsolve.files.text import windows_1252

EXTENDED_SIZE = 10
_NO_VALUE = bytes.fromhex("7250177718759da7e373")  # 9.99e3998


class Damaged(Exception):
    """The bytes do not have the expected layout. The message says how, in a few words."""


class Cursor:
    def __init__(self, data: bytes, position: int = 0) -> None:
        self.data = data
        self.position = position

    def take(self, size: int) -> bytes:
        self.expect(size, 1)
        self.position += size
        return self.data[self.position - size : self.position]

    def expect(self, count: int, size: int) -> int:
        """Check that `count` items of `size` bytes can follow, before anything is allocated for them."""
        if count < 0 or size < 0:
            raise Damaged("a count in it is negative")
        if count * size > len(self.data) - self.position:
            raise Damaged("it is cut short, or a count in it is too large")
        return count

    def integer(self, code: str) -> int:
        """One integer, of a type named as `struct` does."""
        return int(struct.unpack("<" + code, self.take(struct.calcsize("<" + code)))[0])


def string(record: bytes, offset: int = 0, capacity: int = 255) -> str:
    """A length byte, then that many characters."""
    if offset >= len(record) or record[offset] > min(capacity, len(record) - offset - 1):
        raise Damaged("a name in it is longer than its field")
    return windows_1252(record[offset + 1 : offset + 1 + record[offset]])


def extended(record: bytes, offset: int = 0) -> float:
    """An x87 float. NaN stands for EES's 'no value', and infinity for what overflows a double."""
    raw = record[offset : offset + EXTENDED_SIZE]
    mantissa, exponent = struct.unpack("<QH", raw)
    if raw == _NO_VALUE or exponent & 0x7FFF == 0x7FFF:
        return math.nan
    try:
        size = math.ldexp(mantissa, (exponent & 0x7FFF) - 16446)
    except OverflowError:
        size = math.inf
    return -size if exponent & 0x8000 else size
