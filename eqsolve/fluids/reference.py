"""Reference states: where a real fluid's enthalpy and entropy are zero. They are offsets, never CoolProp's setting."""

from functools import cache

from eqsolve.base.diagnostics import ModelError
from eqsolve.fluids.ideal import GasState, ideal_gas
from eqsolve.fluids.real import RealFluid
from eqsolve.fluids.state import ATMOSPHERE, FREEZING, ROOM, NoState

CHOICES = ("DFT", "IIR", "ASH", "NBP", "RXN")

# Saturated liquid at this input has this h and s.
_SATURATED = {
    "IIR": ("T", FREEZING, 200e3, 1e3),
    "ASH": ("T", FREEZING - 40, 0.0, 0.0),
    "NBP": ("P", ATMOSPHERE, 0.0, 0.0),
}
# EES's defaults. Every other fluid keeps CoolProp's, which is that of its equation's authors.
_DEFAULTS = {
    **dict.fromkeys(("R134a", "R410A", "R12", "R507A"), "ASH"),
    **dict.fromkeys(("R404A", "R123", "R23"), "IIR"),
    **dict.fromkeys(("R22", "R32", "Ammonia", "n-Propane", "R407C", "R245fa", "R143a", "R1234yf", "IsoButane"), "IIR"),
    **dict.fromkeys(("CarbonDioxide", "Methane", "Propylene"), "GAS"),
    "Toluene": "NBP",
    "Air": "AIR",
}
_DEFAULTS_BY_SPELLING = {"R22_mh": "ASH"}
_AIR_ENTROPY = 6860.0  # third-law, at 25 C and 1 atm, with the entropy of mixing


@cache
def offsets(fluid: RealFluid, choice: str, spelling: str) -> tuple[float, float]:
    """What to add to CoolProp's h and s. A reference state that the fluid does not have gives its default."""
    if choice == "DFT":
        choice = _DEFAULTS_BY_SPELLING.get(spelling) or _DEFAULTS.get(fluid.key, "")
    if not choice:
        return 0.0, 0.0
    if choice in _SATURATED:
        letter, value, h, s = _SATURATED[choice]
        try:
            liquid = fluid.flash((letter, "x"), (value, 0.0))
        except NoState:
            return offsets(fluid, "DFT", spelling)
        return h - liquid.values["h"], s - liquid.values["s"]
    h = s = 0.0
    if choice == "AIR":
        h, s = ideal_gas("Air").caloric(ROOM)[1], _AIR_ENTROPY
    elif choice == "RXN":
        if fluid.gas is None:
            raise ModelError(f"the reference state RXN needs an enthalpy of formation, and {spelling} has none here")
        standard = GasState(fluid.gas, ROOM, ATMOSPHERE)
        h, s = standard.values["h"], standard.values["s"]
    return h - fluid.standard_gas[0], s - fluid.standard_gas[1]
