"""Run the grammar once for each sequence of token types.

How a clause parses depends only on those types, and most lines of a model share theirs with others. So Lark's tree is
kept as a plan, in postfix order. The first plans are also kept on disk, so that a second run need not import Lark.
"""

from __future__ import annotations

import marshal
import zlib
from functools import cache as remembered
from functools import lru_cache
from pathlib import Path

from eqsolve.base import cache

# A step is a token's position, None for a part that was left out, or a rule with the number of parts that it takes.
Plan = tuple[int | tuple[str, int] | None, ...]

_MOST_STORED = 300  # by one process
_LONGEST_STORED = 200  # tokens


@lru_cache(maxsize=4096)
def plan_for(start: str, types: tuple[str, ...]) -> Plan | int:
    """Where the grammar rejects the tokens, how many it accepted."""
    grammar, checksum = _grammar()
    is_kept = plan_for.cache_info().currsize < _MOST_STORED and len(types) <= _LONGEST_STORED
    key = " ".join([checksum, start, *types])
    if is_kept and (stored := cache.read("plans", key)):
        return marshal.loads(stored)
    from eqsolve.language.grammar import planned

    plan = planned(grammar, start, types)
    if is_kept and not isinstance(plan, int):
        cache.write("plans", key, marshal.dumps(plan))
    return plan


@remembered
def _grammar() -> tuple[str, str]:
    text = Path(__file__).with_name("grammar.lark").read_text(encoding="utf-8")
    return text, f"{zlib.crc32(text.encode()):x}"
