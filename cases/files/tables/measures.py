"""From the unit that a header names to ours: MW, MWh, hours, tonnes and whole currency."""

import re

from .headers import unit_of

POUNDS_A_TONNE = 2204.62262
_POWER = {"w": 1e-6, "kw": 1e-3, "mw": 1.0, "gw": 1e3}
_ENERGY = {f"{word}{ending}": size for word, size in _POWER.items() for ending in ("h", "hr")}
_TIME = {
    word: hours
    for words, hours in {
        "s sec secs seconds": 1 / 3600,
        "min mins minute minutes": 1 / 60,
        "h hr hrs hour hours": 1.0,
        "d day days": 24.0,
        "wk week weeks": 168.0,
        "month months": 730.0,
        "y yr year years": 8760.0,
    }.items()
    for word in words.split()
}
_MULTIPLES = {
    **dict.fromkeys(("c", "ct", "cent", "cents", "snt", "p", "pence", "ore", "¢"), 1e-2),
    **dict.fromkeys(("k", "keur", "kusd", "000", "thousand", "thousands"), 1e3),
    **dict.fromkeys(("m", "mn", "million", "millions"), 1e6),
    **{"btu": 1e-6, "g": 1e-6, "kg": 1e-3, "lb": 1 / POUNDS_A_TONNE, "lbs": 1 / POUNDS_A_TONNE},
}
_FUELS = {"mmbtu", "gj", "therm", "mcf", "bbl", "mwhth"}

_SHARES = {"%": 0.01, "pct": 0.01, "percent": 0.01, "percentage": 0.01, "pu": 1.0}

#: The fields that may be given as a share of the unit's capacity.
SHAREABLE = ("p_min", "ramp_up", "ramp_down", "startup_limit", "shutdown_limit", "initial_output")
_IN_MW = {
    "p_min",
    "p_max",
    "capacity",
    "available",
    "load",
    "startup_limit",
    "shutdown_limit",
    "initial_output",
}
_IN_HOURS = {"min_up", "min_down", "initial_hours", "warm_after", "cold_after", "mttf", "mttr"}
_PER_MWH = {"price", "linear_cost", "marginal_cost", "variable_cost", "emission_rate"}


def unit_factor(header: str, field: str) -> float | None:
    """What to multiply the column by. None if its unit cannot be turned into ``field``'s.

    A share of capacity is turned into a fraction, which the caller must multiply by the capacity.

    Examples
    --------
    >>> unit_factor("Price [ct/kWh]", "price"), unit_factor("Ramp (MW/15min)", "ramp_up")
    (10.0, 4.0)
    """
    unit = unit_of(header)
    words = _words(unit)
    below = set(_words(unit.partition("/")[2]))

    def size(table: dict[str, float]) -> float:
        return next((table[word] for word in words if word in table), 1.0)

    if is_share(header) and field in _IN_MW and field not in SHAREABLE:
        return None
    if field in _IN_MW:
        return size(_POWER | _ENERGY | _SHARES)
    if field in _IN_HOURS:
        return None if {"steps", "periods", "intervals"} & set(words) else size(_TIME)
    if field in ("ramp_up", "ramp_down"):
        count = next((int(word) for word in below if word.isdecimal()), 1)
        return (
            size(_POWER | _SHARES) / (count * size(_TIME))
            if count and "step" not in below
            else None
        )
    if field in _PER_MWH:
        is_of_fuel = below & _FUELS or "th" in words
        return None if is_of_fuel or "%" in words else size(_MULTIPLES) / size(_ENERGY | _POWER)
    if field == "quadratic_cost":
        return size(_MULTIPLES) / size(_ENERGY | _POWER) ** 2
    if field.endswith("_cost"):
        per_hour = size(_TIME) if field == "no_load_cost" else 1.0
        return None if set(words) & (_POWER | _ENERGY).keys() else size(_MULTIPLES) / per_hour
    return 1.0


def is_share(header: str) -> bool:
    return not _SHARES.keys().isdisjoint(_words(unit_of(header)))


def is_power(header: str) -> bool:
    return not (_POWER | _ENERGY).keys().isdisjoint(_words(unit_of(header)))


def is_energy(header: str) -> bool:
    """Whether a load is in MWh a step, and not MW."""
    return "/" not in unit_of(header) and not _ENERGY.keys().isdisjoint(_words(unit_of(header)))


def _words(unit: str) -> list[str]:
    return re.findall(r"[a-z]+|\d+|[%¢]", re.sub(r"p\.u\b|^/unit", "pu", unit))
