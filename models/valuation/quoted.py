"""From forward quotes and a history to the prices of a valuation."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ...probability.common.arrays import Floats
from ...probability.common.currencies import flag_currencies
from ...probability.common.errors import InputError, require_type, warn
from ...probability.forward.calendar import Calendar
from ...probability.forward.coverage import current_quotes, first_covered_months
from ...probability.forward.model import Commodity, fit_paths, mean_quotes
from ...probability.forward.peak_hours import peak_hours_named
from ...probability.forward.periods import Period, delivery_period
from ...probability.forward.quotes import Forwards, Quote, require_volatility
from ...probability.process import PriceProcess
from ..plant.conditions import Conditions
from ..plant.series import Series
from .past import Past, last_price
from .prices import ForwardPrices

FuelForwards = Mapping[str | None, Forwards]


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
        No spot price from this day on is read, nor any quote that was traded after it. By default
        it is the end of the history.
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
    past, quoted = _paired(Past.before(as_of, history, past_costs), fuel_forwards)
    power = _commodity(forwards, past.prices.expected_price, past, volatility)
    fuels = {
        name: _commodity(own, past.fuel_prices(name), past, fuel_volatility)
        for name, own in quoted.items()
    }
    period = _delivery(delivery, past.as_of, [power, *fuels.values()])
    _flag_doubts(past, power, has_peak=peak is not None, is_dated=as_of is not None)
    for name in [name for name in past.fuels if name not in quoted]:
        quoted[name] = _held(past.fuels[name], period)
        fuels[name] = _commodity(quoted[name], past.fuel_prices(name), past, fuel_volatility)
    model = fit_paths(past.prices, period, past.as_of, power, fuels, peak, correlation)

    costs = []
    for name, own in quoted.items():
        series = Series("fuel_price", model.fuels[name].mean, own._source, None, True, name)
        costs.append(replace(series, fuel_unit=own._fuel_unit, currency=own._currency))
    if past.carbon is not None:
        held = np.full(len(model.calendar), _flagged_last_price(past.carbon, "carbon"))
        costs.append(replace(past.carbon, values=held, opening=None))
    curve = _credited(model.calendar.priced(model.power.mean), forwards)
    return ForwardPrices(curve, past.as_of, model, Conditions._of(costs), peak, past)


def _paired(
    past: Past, forwards: Forwards | FuelForwards | None
) -> tuple[Past, dict[str | None, Forwards]]:
    """A fuel's history and its quotes share a name and a unit, if only one of them gives it."""
    given = forwards if isinstance(forwards, Mapping) else {None: forwards}
    quoted = {name and name.casefold(): own for name, own in given.items() if own is not None}
    for own in quoted.values():
        require_type("the forwards", own, Forwards, "read_forwards reads a table of quotes")
    histories = dict(past.fuels)
    if len(quoted) == len(histories) == 1 and None in (*quoted, *histories):
        name = next(filter(None, (*quoted, *histories)), None)
        quoted = {name: quoted.popitem()[1]}
        histories = {name: replace(histories.popitem()[1], fuel=name)}
    for name in quoted.keys() & histories.keys():
        own, history = quoted[name], histories[name]
        quoted[name] = replace(own, _fuel_unit=own._fuel_unit or history.fuel_unit)
        histories[name] = replace(history, fuel_unit=history.fuel_unit or own._fuel_unit)
    return replace(past, fuels=histories), quoted


def _commodity(forwards: Forwards, history: Floats, past: Past, volatility: float) -> Commodity:
    require_type("the forwards", forwards, Forwards, "read_forwards reads a table of quotes")
    source, curve = forwards._source, forwards._curve
    if curve is None:
        return Commodity(
            history, current_quotes(forwards._quotes, past.as_of, source), source, volatility
        )
    if _zone(curve) is not None and _zone(past.prices) is None:
        raise InputError(
            f"{source} has times in {_zone(curve)}, but the price history names no zone; give "
            "the market's `timezone`"
        )
    quotes = mean_quotes(Calendar(curve), curve.expected_price, None, source)
    if not quotes:
        raise InputError(f"{source}: the curve covers no whole month; give a longer one")
    return Commodity(history, quotes, source, volatility, curve)


def _delivery(named: str | None, as_of: date, markets: list[Commodity]) -> Period:
    if named is None:
        return first_covered_months([(own.source, own.quotes) for own in markets], as_of)
    if (period := delivery_period(named)).first < as_of:
        raise InputError(
            f"the delivery begins on {period.first}, before the valuation on {as_of}; give "
            "a later `delivery`, or an earlier `as_of`"
        )
    return period


def _flag_doubts(past: Past, power: Commodity, has_peak: bool, is_dated: bool) -> None:
    first = min(quote.period.first for quote in power.quotes)
    if not is_dated and first - past.as_of > timedelta(366):
        warn(
            f"the valuation is made where the price history ends, on {past.as_of}, but the first "
            f"quote is for {first}; give the day of the quotes as `as_of`"
        )
    if has_peak and _zone(past.prices) == "UTC":
        warn(
            "the price history is in UTC, so peak hours are taken in UTC too; give the market's "
            "`timezone`"
        )


def _zone(prices: PriceProcess) -> str | None:
    zone = getattr(prices.times[0], "tzinfo", None)
    return None if zone is None else str(zone)


def _credited(curve: PriceProcess, forwards: Forwards) -> PriceProcess:
    """The curve writes time as the history does, but its prices are those of the quotes."""
    if (like := curve._convention) is not None:
        flag_currencies([("the history", like.currency), (forwards._source, forwards._currency)])
        series = f"A curve from {Path(forwards._source).name}"
        currency = forwards._currency or like.currency
        curve._convention = replace(like, series=series, currency=currency)
    return curve


def _held(history: Series, period: Period) -> Forwards:
    price = _flagged_last_price(history, history.fuel or "fuel")
    quotes = tuple(Quote(month, price, source=history.file) for month in period.months())
    return Forwards(quotes, history.file, None, history.fuel_unit, history.currency)


def _flagged_last_price(history: Series, name: str) -> float:
    price = last_price(history)
    remedy = "; give `fuel_forwards`" if history.quantity == "fuel_price" else ""
    warn(f"{history.file}: {name} has no quotes, so its last price of {price:g} is held{remedy}")
    return price
