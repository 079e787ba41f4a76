"""The prices that a valuation rests on: curves of power, fuel and carbon, and paths around them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import TYPE_CHECKING, Protocol

import numpy as np
from numpy.typing import ArrayLike

from ...probability.common.arrays import Bools, Floats
from ...probability.common.errors import InputError, require_type, warn
from ...probability.forward.calendar import Calendar
from ...probability.forward.curve import current_quotes, first_covered_months
from ...probability.forward.model import Commodity, Draw, PathModel, fit_paths, mean_quotes
from ...probability.forward.peak_hours import PeakHours, peak_hours_named
from ...probability.forward.periods import Period, delivery_period
from ...probability.forward.quotes import Forwards, Quote, require_volatility
from ...probability.process import PriceProcess
from ..plant.conditions import Conditions
from ..plant.series import Series
from .past import Past, last_price

if TYPE_CHECKING:
    import pandas as pd


class PathSource(Protocol):
    def draw(self, seed: Sequence[int], paths: range) -> Draw: ...


@dataclass(frozen=True, eq=False)
class ForwardPrices:
    """What prices may do over a delivery period. `forward_prices` and `given_paths` make them.

    Attributes
    ----------
    curve
        The expected price of power in each step. Read any conditions against its steps.
    as_of
        The day at whose beginning the valuation is made.
    """

    curve: PriceProcess
    as_of: date
    _paths: PathSource = field(repr=False)
    #: The expected prices of fuel and carbon.
    _costs: Conditions = field(repr=False)
    _peak_hours: PeakHours | None = field(default=None, repr=False)
    _past: Past | None = field(default=None, repr=False)
    #: The number of paths, if there are only so many.
    _count: int | None = field(default=None, repr=False)

    @property
    def _model(self) -> PathModel | None:
        return self._paths if isinstance(self._paths, PathModel) else None

    @property
    def _is_peak(self) -> Bools | None:
        return self._peak_hours and self._peak_hours.holds(Calendar(self.curve).clock)

    def curves(self) -> pd.DataFrame:
        """The expected prices by step.

        Returns
        -------
        DataFrame
            The columns ``time`` and ``price``, and one for each fuel and for carbon.
        """
        import pandas as pd

        columns = {"time": self.curve.times, "price": self.curve.expected_price}
        for one in self._costs._series:
            columns[f"{one.fuel}_price" if one.fuel else one.quantity] = one.values
        return pd.DataFrame(columns)

    def quotes(self) -> pd.DataFrame:
        """The quotes that the curves were fitted to.

        Returns
        -------
        DataFrame
            A row for each, with its ``commodity``, ``first`` and ``last`` days, ``profile`` and
            ``quote``, and the mean of the ``curve`` over its hours.
        """
        import pandas as pd

        model = self._model
        curves = [] if model is None else [("power", model.power), *model.fuels.items()]
        rows = [
            (name or "fuel", *quote.period, quote.profile, quote.price, mean)
            for name, curve in curves
            for quote, mean in curve.fitted
        ]
        return pd.DataFrame(
            rows, columns=["commodity", "first", "last", "profile", "quote", "curve"]
        )


def forward_prices(
    history: PriceProcess | ArrayLike,
    forwards: Forwards,
    *,
    past_costs: Conditions | None = None,
    fuel_forwards: Forwards | Mapping[str | None, Forwards] | None = None,
    peak_hours: str | None = None,
    as_of: date | str | None = None,
    delivery: str | None = None,
    volatility: float = 0.45,
    fuel_volatility: float = 0.45,
    correlation: float = 0.9,
) -> ForwardPrices:
    """Turn forward quotes and a price history into an hourly curve, and paths around it.

    ``docs/value.md`` describes the model.

    Parameters
    ----------
    history
        At least a year of known prices a MWh, with their times.
    forwards
        The quotes for power, from `read_forwards`.
    past_costs
        Past fuel and carbon prices, from `read_fuel_prices` and `read_carbon_prices` on the steps
        of ``history``. Join several with ``|``.
    fuel_forwards
        The quotes for each fuel by its name, or those for the units that name no fuel.
    peak_hours
        The hours of a peak quote: ``"europe"``, ``"ercot"``, ``"us-east"``, ``"us-west"``, or days
        and hours such as ``"Mon-Fri 8-20"``.
    as_of
        No price from this day on is read. By default it is the end of the history.
    delivery
        A period such as ``"Cal-26"``, or two with a colon. By default it is the first twelve whole
        months that the quotes cover.
    volatility
        That of the level of power prices, a year. A quote's own volatility overrides it.
    fuel_volatility
        The same for fuel. All fuels share one level.
    correlation
        Between the levels of power and fuel.

    Returns
    -------
    ForwardPrices
        The prices, for `value`.
    """
    require_volatility("`volatility`", volatility)
    require_volatility("`fuel_volatility`", fuel_volatility)
    if not isinstance(correlation, int | float) or not -1 <= correlation <= 1:
        raise InputError(f"`correlation` is {correlation!r}; give a figure from -1 to 1")
    peak = None if peak_hours is None else peak_hours_named(peak_hours)
    past = Past.before(as_of, history, past_costs)
    power = _commodity(forwards, past.prices.expected_price, past.as_of, volatility)
    if delivery is None:
        period = first_covered_months(power.quotes, past.as_of, power.source)
    elif (period := delivery_period(delivery)).first < past.as_of:
        raise InputError(
            f"the delivery begins on {period.first}, before the valuation on {past.as_of}; give "
            "a later `delivery`, or an earlier `as_of`"
        )

    quoted = fuel_forwards if isinstance(fuel_forwards, Mapping) else {None: fuel_forwards}
    quoted = {name and name.casefold(): own for name, own in quoted.items() if own is not None}
    fuels, labels = {}, {}
    for name in dict.fromkeys([*quoted, *past.fuels]):
        own = quoted.get(name) or _held(past.fuels[name], period)
        fuels[name] = _commodity(own, past.fuel_prices(name), past.as_of, fuel_volatility)
        labels[name] = Series("fuel_price", np.zeros(0), own._source, None, True, name)
        labels[name] = replace(labels[name], fuel_unit=own._fuel_unit, currency=own._currency)
    model = fit_paths(past.prices, period, past.as_of, power, fuels, peak, correlation)
    costs = [replace(labels[name], values=curve.mean) for name, curve in model.fuels.items()]
    if past.carbon is not None:
        held = np.full(len(model.calendar), _flagged_last_price(past.carbon, "carbon"))
        costs.append(replace(past.carbon, values=held, opening=None))
    curve = model.calendar.priced(model.power.mean)
    return ForwardPrices(curve, past.as_of, model, Conditions._of(costs), peak, past)


def _commodity(forwards: Forwards, history: Floats, as_of: date, volatility: float) -> Commodity:
    require_type("the forwards", forwards, Forwards, "read_forwards reads a table of quotes")
    source, curve = forwards._source, forwards._curve
    if curve is not None:
        quotes = mean_quotes(Calendar(curve), curve.expected_price, None, source)
    elif not (quotes := current_quotes(forwards._quotes, as_of)):
        raise InputError(f"{source}: no quote was traded by {as_of}; give a later `as_of`")
    return Commodity(history, quotes, source, volatility, curve)


def _held(history: Series, period: Period) -> Forwards:
    price = _flagged_last_price(history, history.fuel or "fuel")
    quotes = tuple(Quote(month, price, source=history.file) for month in period.months())
    return Forwards(quotes, history.file, None, history.fuel_unit, history.currency)


def _flagged_last_price(history: Series, name: str) -> float:
    price = last_price(history)
    remedy = "; give `fuel_forwards`" if history.quantity == "fuel_price" else ""
    warn(f"{history.file}: {name} has no quotes, so its last price of {price:g} is held{remedy}")
    return price
