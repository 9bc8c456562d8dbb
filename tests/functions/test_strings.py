import statistics
from pathlib import Path

import pytest
from support.builtin_calls import bind, call

from eqsolve.base.diagnostics import DomainError, ModelError
from eqsolve.files.access import Files
from eqsolve.functions.declaration import Environment
from eqsolve.functions.strings import BUILTINS, MAX_STRING_LENGTH


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (("Concat$", "R", "134", "a"), "R134a"),
        (("Copy$", "ammonia", 3.0, 3.0), "mon"),
        (("Copy$", "ammonia", 6.0, 99.0), "ia"),
        (("Copy$", "ammonia", 1.0, -2.0), ""),
        (("Uppercase$", "año"), "AÑO"),
        (("Lowercase$", "CO2"), "co2"),
        (("Trim$", " a b "), "a b"),
        (("Chr$", 39.0), "'"),
        (("Chr$", 128.0), "€"),
        (("String$", 12.0), "12"),
        (("String$", 0.1 + 0.2), "0.3"),
        (("String$", -0.0), "0"),
        (("String$", 3.14159, "f2"), "3.14"),
        (("String$", 1234.56, "E2"), "1.23E+03"),
        (("StringVal", " -2.5e3 "), -2500),
        (("StringVal", "0,5"), 0.5),
        (("StringLen", "water"), 5),
        (("StringPos", "ter", "water"), 3),
        (("StringPos", "x", "water"), 0),
        (("If$", 1.0, 2.0, "<", "=", ">"), "<"),
        (("If$", 2.0, 2.0, "<", "=", ">"), "="),
        (("If$", 3.0, 2.0, "<", "=", ">"), ">"),
    ],
)
def test_values(arguments, expected):
    assert call(BUILTINS, *arguments) == expected


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        (("Concat$", "a"), ModelError, "two or more"),
        (("Concat$", "a", 1.0), ModelError, "argument 2 .* must be text"),
        (("Concat$", "a" * MAX_STRING_LENGTH, "b"), ModelError, "at most 100,000"),
        (("String$", 1.0, "Q"), ModelError, "not a number format"),
        (("StringVal", "nan"), DomainError, "cannot read"),
        (("StringVal", "1e999"), DomainError, "cannot read"),
        (("Chr$", -1.0), DomainError, "no character"),
        (("RandG", 0.0, -1.0), DomainError, "negative"),
    ],
)
def test_bad_arguments(arguments, error, message):
    with pytest.raises(error, match=message):
        call(BUILTINS, *arguments)


@pytest.mark.parametrize(("name", "mean", "deviation"), [("Random", 3.5, 3 / 12**0.5), ("RandG", 2, 5)])
def test_random_numbers_have_their_distribution_and_repeat(name, mean, deviation):
    environment = Environment(Files(Path()))
    draw = bind(BUILTINS, name, 2.0, 5.0, environment=environment)
    sample = [draw.value(2.0, 5.0) for _ in range(4000)]
    assert statistics.mean(sample) == pytest.approx(mean, abs=4 * deviation / 4000**0.5)
    assert statistics.stdev(sample) == pytest.approx(deviation, rel=0.05)
    environment.forget_earlier_solves()
    assert draw.value(2.0, 5.0) == sample[0] == call(BUILTINS, name, 2.0, 5.0)
    assert not draw.pure


def test_a_seed_fixes_the_number():
    draw = bind(BUILTINS, "Random", 0.0, 1.0, 99.0)
    assert draw.value(0.0, 1.0, 99.0) == draw.value(0.0, 1.0, 99.0) != draw.value(0.0, 1.0, 98.0)
