"""The units that fuel is counted in."""

from collections.abc import Iterator
from typing import NamedTuple


class FuelUnit(NamedTuple):
    """``size`` is in MWh of heat, tonnes or cubic metres, as ``kind`` says."""

    kind: str
    size: float


_MMBTU, _POUND, _CUBIC_FOOT, _GALLON = 0.29307107, 0.45359237e-3, 0.028316846592, 3.785411784e-3
FUEL_UNITS = {
    "MMBtu": FuelUnit("energy", _MMBTU),
    "Dth": FuelUnit("energy", _MMBTU),
    "therm": FuelUnit("energy", _MMBTU / 10),
    "GJ": FuelUnit("energy", 1 / 3.6),
    "Gcal": FuelUnit("energy", 1.163),
    "MWh": FuelUnit("energy", 1.0),
    "kWh": FuelUnit("energy", 1e-3),
    "t": FuelUnit("mass", 1.0),
    "kg": FuelUnit("mass", 1e-3),
    "lb": FuelUnit("mass", _POUND),
    "short ton": FuelUnit("mass", 2000 * _POUND),
    "long ton": FuelUnit("mass", 2240 * _POUND),
    "m3": FuelUnit("volume", 1.0),
    # Gas is metered at 15 °C, and a normal cubic metre is at 0 °C.
    "Nm3": FuelUnit("volume", 288.15 / 273.15),
    "Mcf": FuelUnit("volume", 1000 * _CUBIC_FOOT),
    "ccf": FuelUnit("volume", 100 * _CUBIC_FOOT),
    "bbl": FuelUnit("volume", 42 * _GALLON),
    "gal": FuelUnit("volume", _GALLON),
    "litre": FuelUnit("volume", 1e-3),
}
HEATING_VALUES = ("LHV", "HHV")


def fuel_ratio(unit: str, other: str) -> float | None:
    """How many of ``other`` make one ``unit``. None if that depends on the fuel."""
    own, target = FUEL_UNITS[unit], FUEL_UNITS[other]
    return own.size / target.size if own.kind == target.kind else None


def is_implausible(heat_rate: float, unit: str) -> bool:
    """Whether, with fuel in that unit, a plant's efficiency would be outside 15% to 100%."""
    kind, heat = FUEL_UNITS[unit]
    return kind == "energy" and not 1 <= heat * heat_rate <= 1 / 0.15


def split_fuel_unit(text: str) -> tuple[str, str]:
    """The unit and the heating value in a text such as "GJ LHV". Either may be empty."""
    unit, _, last = text.rpartition(" ")
    return (unit, last) if last in HEATING_VALUES else (text, "")


def fuel_unit_errors(text: object, has_efficiency: bool) -> Iterator[str]:
    if text is None:
        return
    unit = split_fuel_unit(text)[0] if isinstance(text, str) else None
    if unit not in ("", *FUEL_UNITS):
        yield f"fuel_unit is {text!r}; give one of {', '.join(FUEL_UNITS)}, then any LHV or HHV"
    elif has_efficiency and unit not in ("", "MWh"):
        yield f"fuel_unit is {text!r}, but an efficiency counts fuel in MWh; give a heat_rate"
