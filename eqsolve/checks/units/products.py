"""The unit of a product, and the products that need an absolute temperature."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from eqsolve.checks.units.measures import Measure, Power, Zero, is_plain, product_of, same_dimension
from eqsolve.checks.units.rules import Conflict, Demand, Product
from eqsolve.checks.units.spelling import Speller
from eqsolve.checks.units.temperatures import ABSOLUTE, scale_of

TURNS = ("rev", "rpm", "rps")


class Factor(NamedTuple):
    node: int
    measure: Measure
    power: Power


def multiplied(factors: Sequence[Factor], has_pi: bool, spell: Speller) -> Measure | None:
    measures = [factor.measure for factor in factors]
    named = [factor for factor in factors if not is_plain(factor.measure.text)]
    if len(named) == 1 and named[0].power == 1 and not has_pi:
        found = named[0].measure
        is_scaled_reading = found.zero is Zero.READING and len(factors) > 1
        return (found._replace(zero=Zero.EITHER) if is_scaled_reading else found).following(measures)
    if (text := product_of(tuple((factor.measure.text, factor.power) for factor in named))) is None:
        return None
    unit = Measure(text).unit
    if unit.power_of(TURNS) and (any(unit.dimension[:2]) or unit.is_dimensionless):
        return None  # a revolution may count as 1 or as 2 pi
    if has_pi and unit.power_of(("deg", "Hz", *TURNS)):
        return None  # pi may be there to convert the angle
    if unit.dimension[3] == 1 and (scale := scale_of(spell(text).text)):
        return Measure(scale, Zero.EITHER if scale in ABSOLUTE else Zero.UNKNOWN).following(measures)
    return Measure(text).following(measures)


def is_labelled_as_whole(rule: Product, factors: Sequence[Factor]) -> bool:
    """As in Q = m*c*dT/1000 [kW], where the label names the result and not the 1000."""
    if rule.last_label is None or factors[-1].measure.unit.is_dimensionless:
        return False
    rest = product_of(tuple((factor.measure.text, factor.power) for factor in factors[:-1]))
    return rest is not None and same_dimension(rest, factors[-1].measure.text)


def relative_temperatures(
    rule: Product, factors: Sequence[Factor], is_gas_constant: Callable[[int], bool]
) -> Iterator[Conflict]:
    """R*T and sigma*T^4 have the right dimension with T in C, and the wrong value."""
    for node, measure, power in factors:
        scale = measure.text.removesuffix("^4") if measure.text.endswith("^4") else scale_of(measure.text)
        if scale not in ABSOLUTE or measure.doubts:
            continue
        if measure.text.endswith("^4"):
            law = "radiation" if any(same_dimension(f.measure.text, "W/m^2-K^4") for f in factors) else ""
        else:
            constants = (f for f in factors if f.power == power and f.measure.unit.dimension[1:4] == (2, -2, -1))
            has_constant = measure.zero is Zero.READING and any(is_gas_constant(f.node) for f in constants)
            law = "the gas constant" if has_constant else ""
        if law:
            demand = Demand(node, ABSOLUTE[scale], law, rule.span, is_law=True)
            yield Conflict(rule.span, node, measure._replace(text=scale), demand, Measure(demand.text))
