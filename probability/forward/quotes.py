"""Forward quotes, as a reader hands them over."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from typing import Literal

from ..common.errors import InputError
from ..process import PriceProcess
from .periods import Period

Profile = Literal["base", "peak", "off_peak"]
MAX_VOLATILITY = 3.0


@dataclass(frozen=True)
class Quote:
    """The mean price over the ``profile``'s hours of a period. ``source`` is the file and row."""

    period: Period
    price: float
    profile: Profile = "base"
    volatility: float | None = None
    traded: date | None = None
    source: str = "the quotes"

    @property
    def label(self) -> str:
        return f"{self.source}: the {self.profile.replace('_', '-')} quote for {self.period}"


@dataclass(frozen=True, eq=False)
class Forwards:
    """Forward prices of power or of a fuel, as `read_forwards` gives them."""

    _quotes: tuple[Quote, ...]
    _source: str = "the quotes"
    #: A vendor's curve of prices by step, which stands in for quotes.
    _curve: PriceProcess | None = None
    #: What the header says: the unit of fuel with any heating value, and the currency.
    _fuel_unit: str = ""
    _currency: str = ""

    def __repr__(self) -> str:
        held = f"{len(self._quotes)} quote(s)" if self._curve is None else "a curve"
        return f"<Forwards: {held} from {self._source}>"


def require_volatility(name: str, value: object) -> None:
    if not isinstance(value, int | float) or not value >= 0:
        raise InputError(f"{name} is {value!r}; give a share a year from 0 up, such as 0.45")
    if value > MAX_VOLATILITY:
        raise InputError(f"{name} is {value:g}; give a share and not a percentage: {value / 100:g}")
