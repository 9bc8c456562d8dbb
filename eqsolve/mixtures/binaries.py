"""The choice of models for a mixture, and its binary parameters: the user's where given, else ChemSep's."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations
from typing import TypeAlias

import numpy as np

from eqsolve.base.diagnostics import ModelError, did_you_mean, listed
from eqsolve.mixtures.compounds import DATA, Compound
from eqsolve.mixtures.expressions import Expression, Operand, constant

ACTIVITY_MODELS = ("NRTL", "Wilson", "UNIQUAC")
CUBICS = ("PR", "SRK")
_VAPOR_MODELS = ("ideal", *CUBICS)
_LIQUID_MODELS = ("ideal", *ACTIVITY_MODELS, *CUBICS)
_SYNONYMS = {"raoult": "ideal", "peng-robinson": "pr", "pengrobinson": "pr"}
_USUAL_ALPHA = 0.3

# Values by name ("a", "b", "alpha" or "kij") and the two components' places. The last two are given for i < j only.
Given: TypeAlias = Mapping[tuple[str, int, int], Operand]


def choose_models(liquid: str | None, vapor: str | None) -> tuple[str, str]:
    """The standard spellings. A cubic liquid has the same vapour unless told otherwise; the rest default to ideal."""
    liquid = _model("ideal" if liquid is None else liquid, "liquid", _LIQUID_MODELS)
    usual = liquid if liquid in CUBICS else "ideal"
    return liquid, _model(usual if vapor is None else vapor, "vapour", _VAPOR_MODELS)


def _model(name: str, phase: str, choices: Sequence[str]) -> str:
    key = str(name).casefold()
    for choice in choices:
        if _SYNONYMS.get(key, key) == choice.casefold():
            return choice
    advice = did_you_mean(key[:100], choices) or f"; choose {listed(choices, joint='or')}"
    raise ModelError(f"'{name}' is not a {phase} model{advice}")


def parameters_of(liquid: str, vapor: str) -> set[str]:
    """The names of the binary parameters that these models use."""
    names = {"a", "b"} if liquid in ACTIVITY_MODELS else set()
    return names | ({"alpha"} if liquid == "NRTL" else set()) | ({"kij"} if {liquid, vapor} & {*CUBICS} else set())


@dataclass(frozen=True)
class Binaries:
    """One model's parameters, as matrices."""

    model: str
    matrices: Mapping[str, Expression]
    known: Expression  # 1 for each pair that has parameters, else 0
    missing: tuple[str, ...]  # the other pairs

    def warnings(self) -> list[str]:
        if not self.missing:
            return []
        if self.model in CUBICS:
            done = "kij = 0 was used"
        elif self.model == "UNIQUAC":
            done = "only the sizes and shapes of the molecules count"
        else:
            done = f"{'the pair counts' if len(self.missing) == 1 else 'these pairs count'} as ideal"
        return [f"ChemSep has no {self.model} parameters for {listed(self.missing, 45)}, so {done}"]


@cache
def _chemsep() -> dict[tuple[str, int, int], list[float]]:
    tables = json.loads((DATA / "binaries.json").read_bytes())
    return {(model, row[0], row[1]): row[2:] for model, rows in tables.items() for row in rows}


def gather(model: str, compounds: Sequence[Compound], given: Given) -> Binaries:
    """A pair with any energy given takes nothing from ChemSep, since parameters are fitted as a set."""
    count = len(compounds)
    values: dict[tuple[str, int, int], Operand] = {}
    known, missing = np.zeros((count, count)), []
    decisive = ("kij",) if model in CUBICS else ("a", "b")
    for i, j in combinations(range(count), 2):
        values["alpha", i, j] = _USUAL_ALPHA
        if not any((name, i, j) in given or (name, j, i) in given for name in decisive):
            first, second = (i, j) if compounds[i].id < compounds[j].id else (j, i)
            row = _chemsep().get((model, compounds[first].id, compounds[second].id))
            if row is None:
                missing.append(f"{compounds[i].name}/{compounds[j].name}")
                continue
            keys = [("kij", i, j)] if model in CUBICS else [("a", first, second), ("a", second, first), ("alpha", i, j)]
            values.update(zip(keys, row, strict=False))
        known[i, j] = known[j, i] = 1
    values.update(given)
    matrices = {name: _matrix(name, values, count) for name in parameters_of(model, "ideal")}
    return Binaries(model, matrices, constant(known), tuple(missing))


def _matrix(name: str, values: Given, count: int) -> Expression:
    numbers, variables = np.zeros((count, count)), constant(0)
    for (key, i, j), value in values.items():
        if key == name:
            places = ([i], [j]) if name in ("a", "b") else ([i, j], [j, i])
            if isinstance(value, Expression):
                mask = np.zeros((count, count))
                mask[places] = 1
                variables = variables + value * constant(mask)
            else:
                numbers[places] = value
    return variables + constant(numbers)
