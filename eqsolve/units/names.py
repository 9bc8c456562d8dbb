"""The names of single units as EES spells them, and their sizes, which come from Pint and are cached."""

from __future__ import annotations

import json
import re
import zlib
from functools import cache, lru_cache
from typing import Any, NamedTuple

from eqsolve.base import cache as store
from eqsolve.base.diagnostics import ModelError, did_you_mean

# A dimension is one exponent for each of these. Angles have none: a radian is 1.
BASES = ("mass", "length", "time", "temperature", "substance", "current", "luminosity", "$", "€", "£")

# "spelling other spellings": what Pint calls it. Pint alone would take C for coulomb, F for farad, R for the gas
# constant, mil for an angle and ton for a mass, and has slightly different values of Btu, cal and acre.
_DEFINITIONS = {
    "m meter meters metre metres": "meter",
    "micron microns µm um micrometer": "micrometer",
    "Angstrom Å": "angstrom",
    "in inch inches": "inch",
    "ft foot feet": "foot",
    "yd yard yards": "yard",
    "mile miles mi": "mile",
    "mil mils": "thou",
    "nmi": "nautical_mile",
    "acre acres": "43560 * foot**2",
    "hectare hectares ha": "hectare",
    "L liter liters litre litres": "liter",
    "cc": "centimeter**3",
    "gal gallon gallons": "gallon",
    "quart quarts qt": "quart",
    "pint pints": "pint",
    "barrel barrels bbl": "oil_barrel",
    "cfm": "foot**3 / minute",
    "cfs": "foot**3 / second",
    "gpm": "gallon / minute",
    "gph": "gallon / hour",
    "lpm": "liter / minute",
    "g gram grams gm": "gram",
    "tonne tonnes t": "tonne",
    "lbm lb_m lb lbs pound pounds": "pound",
    "oz ounce ounces": "ounce",
    "grain grains gr": "grain",
    "slug slugs": "slug",
    "mol mole moles gmol gmole": "mole",
    "kmol kmole kmoles kgmol kgmole": "kilomole",
    "lbmol lbmole lbmoles lb_mol lb_mole": "mole * pound / gram",
    "s sec secs second seconds": "second",
    "min mins minute minutes": "minute",
    "hr h hrs hour hours": "hour",
    "day days d": "day",
    "week weeks": "week",
    "month months": "365 * day / 12",
    "year years yr": "365 * day",
    "K °K degK Kelvin": "kelvin",
    "C °C degC Celsius": "kelvin",
    "R °R degR Rankine": "rankine",
    "F °F degF Fahrenheit": "rankine",
    "rad radian radians": "radian",
    "deg ° degree degrees": "degree",
    "rev revs revolution revolutions": "turn",
    "rpm": "turn / minute",
    "rps": "turn / second",
    "sr steradian": "steradian",
    "Hz hertz": "hertz",
    "mph": "mile / hour",
    "kph": "kilometer / hour",
    "fpm": "foot / minute",
    "fps": "foot / second",
    "knot knots": "knot",
    "N newton newtons": "newton",
    "lbf lb_f": "force_pound",
    "kgf kg_f": "force_kilogram",
    "kip kips": "kip",
    "dyne dynes dyn": "dyne",
    "Pa pascal": "pascal",
    "bar bars bara": "bar",
    "atm atmosphere atmospheres": "atm",
    "psia psi": "psi",
    "psig": "psi",
    "barg": "bar",
    "kPag": "kilopascal",
    "psf": "force_pound / foot**2",
    "ksi": "ksi",
    "torr": "torr",
    "mmHg": "mmHg",
    "cmHg": "cmHg",
    "inHg": "inHg",
    "mmH2O": "cmH2O / 10",
    "cmH2O": "cmH2O",
    "mH2O": "100 * cmH2O",
    "inH2O inWG inWC": "inH2O",
    "ftH2O": "ftH2O",
    "J joule joules": "joule",
    "Wh Whr": "watt_hour",
    "kWh kWhr": "kilowatt_hour",
    "MWh MWhr": "megawatt_hour",
    "Btu Btus": "Btu_it",
    "kBtu": "1e3 * Btu_it",
    "MMBtu": "1e6 * Btu_it",
    "therm therms": "1e5 * Btu_it",
    "quad quads": "1e15 * Btu_it",
    "cal calorie calories": "cal_it",
    "kcal": "1e3 * cal_it",
    "Mcal": "1e6 * cal_it",
    "Gcal": "1e9 * cal_it",
    "erg ergs": "erg",
    "eV": "electron_volt",
    "W watt watts": "watt",
    "mW milliW": "milliwatt",
    "hp horsepower": "horsepower",
    "ton tons TR": "12000 * Btu_it / hour",
    "Btuh": "Btu_it / hour",
    "MBH": "1e3 * Btu_it / hour",
    "poise P": "poise",
    "cP centipoise": "centipoise",
    "stoke stokes St": "stokes",
    "cSt centistoke centistokes": "centistokes",
    "darcy": "darcy",
    "A amp amps ampere amperes": "ampere",
    "V volt volts": "volt",
    "ohm ohms Ω": "ohm",
    "coulomb coulombs": "coulomb",
    "farad farads": "farad",
    "henry": "henry",
    "siemens mho": "siemens",
    "tesla T": "tesla",
    "gauss": "1e-4 * tesla",
    "weber Wb": "weber",
    "Ah": "ampere_hour",
    "candela cd": "candela",
    "lumen lumens lm": "lumen",
    "lux lx": "lux",
    "% percent": "percent",
    "ppm": "ppm",
    "ppb": "ppm / 1000",
}
_PREFIXED = {
    "m": "n m c d k",
    "g": "µ m k M",
    "L": "µ m c d",
    "mol": "µ m",
    "s": "n µ m",
    "Hz": "m k M G",
    "N": "m k M",
    "Pa": "µ m h k M G",
    "bar": "m k",
    "J": "µ m k M G T",
    "W": "µ k M G T",
    "Wh": "m G T",
    "eV": "m k M G",
    "A": "µ m k",
    "V": "µ m k M",
    "ohm": "m k M",
    "Ah": "m",
}
_CURRENCIES = {"$": "$ USD dollar dollars", "€": "€ EUR euro euros", "£": "£ GBP"}
_IN_PINT = {spellings.split()[0]: meaning for spellings, meaning in _DEFINITIONS.items()} | {
    prefix + name: prefix + name for name, prefixes in _PREFIXED.items() for prefix in prefixes.split()
}
_SPELLINGS = (
    {name: name for name in _IN_PINT}
    | {lead + name[1:]: name for name in _IN_PINT if name[0] == "µ" for lead in ("u", "micro")}
    | {other: names.split()[0] for names in (*_DEFINITIONS, *_CURRENCIES.values()) for other in names.split()}
)
# Where two names differ only in case, a third spelling means the one with more capitals: mpa and MPA are MPa.
_CASELESS = {spelling.lower(): _SPELLINGS[spelling] for spelling in sorted(_SPELLINGS, reverse=True)}
_REFUSED = {"mbtu": "MBtu is a thousand Btu to some and a million to others; write kBtu or MMBtu"}


class Size(NamedTuple):
    scale: float  # in kg, m, s, K, mol, A and cd
    dimension: tuple[int, ...]


@lru_cache(maxsize=4096)
def resolve(word: str) -> tuple[str, Size]:
    """The usual spelling of a unit's name, and its size."""
    if word.lower() in _REFUSED:
        raise ModelError(_REFUSED[word.lower()])
    name = _SPELLINGS.get(word) or _CASELESS.get(word.lower())
    if name in _CURRENCIES:
        return name, Size(1.0, tuple(int(base == name) for base in BASES))
    if name:
        found = _listed_sizes()[name]
    else:
        found = _cached_sizes(word, {word: word})[word] if re.fullmatch("[A-Za-z][A-Za-z_]{1,39}", word) else None
    if found is None:
        raise ModelError(f"{word} is not a known unit{did_you_mean(word, _SPELLINGS)}")
    return name or word, Size(found[0], tuple(found[1]))


def doubtful_prefix(word: str) -> str | None:
    """The name that `word` is read as, if its letter case leaves it open whether milli or mega was meant."""
    name = None if word in _SPELLINGS else _CASELESS.get(word.lower())
    return name if name and {word[0], name[0]} == {"m", "M"} and "m" in _PREFIXED.get(name[1:], "") else None


@cache
def _listed_sizes() -> dict[str, Any]:
    # All at once, so that no later model has to load Pint for one more name.
    return _cached_sizes(f"table {zlib.crc32(repr(_IN_PINT).encode())}", _IN_PINT)


def _cached_sizes(key: str, meanings: dict[str, str]) -> dict[str, Any]:
    if stored := store.read("units", key):
        return json.loads(stored)
    sizes = {name: _ask_pint(meaning) for name, meaning in meanings.items()}
    store.write("units", key, json.dumps(sizes).encode())
    return sizes


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _ask_pint(meaning: str) -> Size | None:
    """None for what is not a plain multiple of SI units: an unknown word, a decibel, a Gaussian unit."""
    from pint.errors import PintError

    registry = _registry()
    try:
        if meaning.isidentifier():
            quantity = registry.Quantity(1.0, registry.get_name(meaning))
        else:
            quantity = registry.Quantity(meaning)
        if registry.Quantity(0.0, quantity.units).to_base_units().magnitude != 0:
            return None
        scale = float(quantity.to_base_units().magnitude)
    except (PintError, ValueError):
        return None
    exponents = {base.strip("[]"): power for base, power in quantity.dimensionality.items()}
    if not scale > 0 or any(base not in BASES or power % 1 for base, power in exponents.items()):
        return None
    return Size(scale, tuple(int(exponents.get(base, 0)) for base in BASES))
