"""Units that only several equations together settle, as a flow and a Reynolds number do a velocity and a diameter."""

from __future__ import annotations

from collections import deque
from collections.abc import Mapping, Sequence
from fractions import Fraction

from eqsolve.checks.units.measures import PLAIN, Measure, Power, product_of
from eqsolve.checks.units.rules import Product, Rule, Sum

_MOST_OPERANDS = 24


def solve_around(
    start: int, users: Mapping[int, Sequence[Rule]], known: Mapping[int, Measure], explored: set[int]
) -> Measure | None:
    """Call the unit of `start` X, and write those of its neighbours as unit * X^power until some rule fixes X.

    Nodes that were written so join `explored`, and are not walked from again.
    """
    written: dict[int, tuple[Measure, Power]] = {start: (Measure(PLAIN), 1)}
    pending = deque([start])
    while pending:
        node = pending.popleft()
        if node in explored:
            continue
        explored.add(node)
        for powers in (powers for rule in users[node] for powers in _relations(rule, node)):
            unwritten = [other for other in powers if other not in known and other not in written]
            if len(unwritten) > 1:
                continue
            rest = [(written.get(n) or (known[n], 0), power) for n, power in powers.items() if n not in unwritten]
            of_x = sum(own * power for (_, own), power in rest)
            if not (divisor := powers[unwritten[0]] if unwritten else of_x):
                continue
            share = -1 / Fraction(divisor)
            if (text := product_of(tuple((measure.text, power * share) for (measure, _), power in rest))) is None:
                continue
            found = Measure(text).following(measure for (measure, _), _ in rest)
            if not unwritten:
                return found
            if abs(of_x * share) <= 12:
                written[unwritten[0]] = found, of_x * share
                pending.append(unwritten[0])
    return None


def _relations(rule: Rule, node: int) -> list[dict[int, Power]]:
    """The rule as products of powers that come to 1."""
    if len(rule.operands) > _MOST_OPERANDS:
        return []
    if isinstance(rule, Sum):
        return [{node: 1, other: -1} for other in (rule.result, *rule.operands) if other != node]
    if not isinstance(rule, Product) or rule.last_label is not None:
        return []
    powers: dict[int, Power] = {rule.result: -1}
    for operand, power in zip(rule.operands, rule.powers, strict=True):
        powers[operand] = powers.get(operand, 0) + power
    return [{operand: power for operand, power in powers.items() if power}]
