"""ChemSep's compounds: finding one, and reading its data."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from eqsolve.base.diagnostics import ModelError, listed, nearest

DATA = Path(__file__).parent / "data"

# Each constant's name in messages, and the factor from ChemSep's units to K, bar, J, mol, m3 and kg.
_CONSTANTS = {
    "MolecularWeight": ("molar mass", 1e-3),
    "CriticalTemperature": ("critical temperature", 1.0),
    "CriticalPressure": ("critical pressure", 1e-5),
    "AcentricityFactor": ("acentric factor", 1.0),
    "HeatOfFormation": ("enthalpy of formation", 1e-3),
    "AbsEntropy": ("absolute entropy", 1e-3),
    "COSTALDVolume": ("COSTALD volume", 1e-3),
    "CostaldAcentricFactor": ("COSTALD acentric factor", 1.0),
    "WilsonVolume": ("Wilson volume", 1e-3),
    "UniquacR": ("UNIQUAC size r", 1.0),
    "UniquacQ": ("UNIQUAC area q", 1.0),
}


class Correlation(NamedTuple):
    """A function of temperature, in ChemSep's units: K, Pa, J and kmol."""

    equation: int
    lowest: float
    highest: float
    coefficients: tuple[float, ...]  # A to E


@dataclass(frozen=True)
class Compound:
    id: int
    name: str
    cas: str
    formula: str
    _record: Mapping[str, Any] = field(repr=False, compare=False)

    def constant(self, key: str, purpose: str = "this calculation") -> float:
        description, factor = _CONSTANTS[key]
        if key not in self._record:
            raise ModelError(f"ChemSep has no {description} for {self.name}, which {purpose} needs")
        return self._record[key] * factor

    def correlation(self, key: str) -> Correlation:
        equation, lowest, highest, *coefficients = self._record[key]
        return Correlation(int(equation), lowest, highest, tuple(coefficients))

    @property
    def lacks(self) -> list[str]:
        return [description for key, (description, _) in _CONSTANTS.items() if key not in self._record]


@cache
def all_compounds() -> tuple[Compound, ...]:
    records = json.loads((DATA / "compounds.json").read_bytes())
    return tuple(Compound(each["id"], each["name"], each["cas"], each["formula"], each) for each in records)


def _key(name: str) -> str:
    return "".join(name.casefold().replace("_", "").split())


@cache
def _index() -> dict[str, Compound]:
    index = {_key(word): each for each in all_compounds() for word in (each.name, each.cas, str(each.id))}
    for each in all_compounds():
        index.setdefault(_key(each.name.removeprefix("n-")), each)  # hexane is n-hexane
    return index


def known(name: str) -> Compound | None:
    """By name, CAS number or ChemSep ID. Case, spaces and underscores do not matter."""
    return _index().get(_key(name))


def find(name: str | int) -> Compound:
    text = str(name).strip()
    if found := known(text):
        return found
    raise ModelError(unknown(text))


def unknown(text: str) -> str:
    """The message for a name that is no compound's."""
    if text.replace("-", "").isdigit():
        return f"no compound has the {'CAS number' if '-' in text[1:] else 'ChemSep ID'} {text[:100]}"
    close = [each.name for each in all_compounds() if each.formula.casefold() == text.casefold()]
    if not close and (match := nearest(text[:100], (each.name for each in all_compounds()), cutoff=0.6)):
        close = [match]
    advice = f"did you mean {listed(close, joint='or')}?" if close else "'eqsolve compounds' lists them all"
    return f"unknown compound '{text[:100]}'; {advice}"


def search(word: str) -> list[Compound]:
    """The compounds whose name contains the word, or whose ID, CAS number or formula it is. An exact match is first."""
    key = _key(word)
    exact = known(word)
    others = [c for c in all_compounds() if c != exact and (key in _key(c.name) or key == _key(c.formula))]
    return [exact, *others] if exact else others
