"""Random and RandG. Each model has one stream with a fixed seed, so that a file gives the same answer on every run."""

from __future__ import annotations

from collections.abc import Callable
from random import Random

from eqsolve.base.diagnostics import DomainError
from eqsolve.functions.declaration import Builtin, CallSite, Environment, Implementation, expect_arguments

_SEED = 0


def _stream(environment: Environment) -> Random:
    stream = Random(_SEED)
    environment.resets.append(lambda: stream.seed(_SEED))
    return stream


def _uniform(source: Random, low: float, high: float) -> float:
    return source.uniform(low, high)


def _normal(source: Random, mean: float, deviation: float) -> float:
    if deviation < 0:
        raise DomainError(f"the standard deviation of RandG is negative ({deviation:g})")
    return source.normalvariate(mean, deviation)


def _declare(name: str, parameters: str, help: str, draw: Callable[[Random, float, float], float]) -> Builtin:
    def bind(site: CallSite) -> Implementation:
        expect_arguments(site, "nnN", f"{name}({parameters})")
        stream = site.environment.shared(_stream)
        place = site.span.start if site.span else 0

        def value(first: float, second: float, seed: float = 0.0) -> float:
            if seed == 0:
                return draw(stream, first, second)
            # As in EES, a positive seed names a number, and a negative one holds this call's own number fixed.
            return draw(Random(f"{float(seed)}" if seed > 0 else f"{float(seed)} at {place}"), first, second)

        seeded = len(site.arguments) == 3 and bool(site.arguments[2].constant)
        return Implementation(value, pure=seeded)

    return Builtin(name, parameters, f"{help} A seed other than 0 gives one fixed number.", "Random numbers", bind)


BUILTINS = (
    _declare("Random", "low, high [, seed]", "A number drawn uniformly between two limits.", _uniform),
    _declare("RandG", "mean, deviation [, seed]", "A number drawn from a normal distribution.", _normal),
)
