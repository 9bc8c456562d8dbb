"""The unit system of a model: the units that property functions, constants and angles use."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from eqsolve.base.diagnostics import ModelError, did_you_mean

_CHOICES = {
    "si": ("english", False),
    "eng": ("english", True),
    "english": ("english", True),
    **dict.fromkeys(("mass", "kg", "lbm", "lb_m"), ("molar", False)),
    **dict.fromkeys(("mole", "molar", "kmol", "kmole", "lbmol", "lbmole", "lb_mol"), ("molar", True)),
    **dict.fromkeys(("deg", "degree", "degrees"), ("radians", False)),
    **dict.fromkeys(("rad", "radian", "radians"), ("radians", True)),
    **dict.fromkeys(("c", "f", "°c", "°f"), ("absolute", False)),
    **dict.fromkeys(("k", "r", "°r"), ("absolute", True)),
    **{unit.lower(): ("pressure", unit) for unit in ("Pa", "kPa", "bar", "MPa", "psia", "atm")},
    "psi": ("pressure", "psia"),
    **{unit.lower(): ("energy", unit) for unit in ("J", "kJ", "Btu")},
}


@dataclass(frozen=True, slots=True)
class UnitSystem:
    english: bool = False
    molar: bool = False
    radians: bool = False
    absolute: bool = False  # K or R, rather than C or F
    pressure: str = "kPa"  # Pa, kPa, bar or MPa; psia or atm
    energy: str = "kJ"  # J or kJ; Btu

    @property
    def temperature(self) -> str:
        return ("R" if self.absolute else "F") if self.english else ("K" if self.absolute else "C")

    def changed(self, words: str) -> UnitSystem:
        """Apply the words of a $UnitSystem line. As in EES, SI and English never mix: under SI, psia gives kPa."""
        changes: dict[str, Any] = {}
        for word in words.replace(",", " ").replace(";", " ").split():
            key = word.strip("[]'").lower()
            if key not in _CHOICES:
                raise ModelError(f"{word} is not a setting of the unit system{did_you_mean(word, _CHOICES)}")
            changes.update([_CHOICES[key]])
        new = replace(self, **changes)
        if new.english:
            return replace(new, energy="Btu", pressure="atm" if new.pressure in ("atm", "bar") else "psia")
        pressure = {"psia": "kPa", "atm": "bar"}.get(new.pressure, new.pressure)
        return replace(new, energy="J" if new.energy == "J" else "kJ", pressure=pressure)

    def __str__(self) -> str:
        """The words of a $UnitSystem line that selects this system."""
        words = ["Eng" if self.english else "SI", self.temperature, self.pressure]
        words += [] if self.english else [self.energy]
        return " ".join([*words, "molar" if self.molar else "mass", "rad" if self.radians else "deg"])
