"""Paths of power and fuel: the curve, times a level, times a shape from the past."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

import numpy as np

from ..common.arrays import Bools, Floats
from ..common.errors import InputError, some_of, warn
from ..process import PriceProcess
from .calendar import Calendar
from .coverage import require_covered, span_needed
from .curve import hours_of, multiplier
from .peak_hours import PeakHours
from .periods import Period
from .quotes import Quote
from .shapes import WeekDraw, shape_table


class Commodity(NamedTuple):
    """Its price in each step of the history, NaN where that is not known, and its quotes."""

    history: Floats
    quotes: Sequence[Quote]
    source: str
    volatility: float
    #: A vendor's curve, of which the quotes are the monthly means.
    curve: PriceProcess | None = None


class Draw(NamedTuple):
    """Steps by paths: the price of power, and of each fuel as a multiple of its curve."""

    power: Floats
    fuels: Mapping[str | None, Floats]


@dataclass(frozen=True, eq=False)
class Curve:
    """One commodity over the delivery. With a level of 1, a path is `mean` + `scale` × its swing.

    A swing is a shape from `table`, less `mean_shape`.
    """

    mean: Floats
    scale: Floats
    mean_shape: Floats
    table: Floats
    #: For each day, the volatility from the valuation to then.
    volatility: Floats
    #: Each quote that was used, with the curve's mean over its hours.
    fitted: Sequence[tuple[Quote, float]]

    @property
    def divisor(self) -> Floats:
        """What takes a price to a multiple of the mean."""
        return np.where(self.mean == 0, 1, self.mean)


@dataclass(frozen=True, eq=False)
class PathModel:
    calendar: Calendar
    as_of: date
    power: Curve
    fuels: Mapping[str | None, Curve]
    correlation: float
    weeks: WeekDraw

    def varied(self, volatility_factor: float, correlation: float) -> PathModel:
        def scaled(curve: Curve) -> Curve:
            return replace(curve, volatility=curve.volatility * volatility_factor)

        fuels = {name: scaled(curve) for name, curve in self.fuels.items()}
        return replace(self, power=scaled(self.power), fuels=fuels, correlation=correlation)

    def draw(self, seed: Sequence[int], paths: range) -> Draw:
        """With the same ``seed``, ranges that begin alike have the same paths."""
        for_weeks, for_levels = np.random.default_rng([*seed, paths.start]).spawn(2)
        count = len(paths)
        places, years = self.weeks.draw(for_weeks, count), self.calendar.years_from(self.as_of)
        shocks = for_levels.standard_normal((count, 2, len(years)))
        of_power, other = (
            (shocks * np.sqrt(np.diff(years, prepend=0))).cumsum(axis=-1).swapaxes(0, 1)
        )

        def priced(curve: Curve, motion: Floats, divisor: Floats | float) -> Floats:
            level = np.exp(curve.volatility * motion - curve.volatility**2 * years / 2).T.copy()
            prices = curve.table.ravel().take(places)
            prices *= (curve.scale / divisor)[:, None]
            prices += ((curve.mean - curve.scale * curve.mean_shape) / divisor)[:, None]
            prices *= level[self.calendar.day]
            return prices

        of_fuel = self.correlation * of_power + np.sqrt(1 - self.correlation**2) * other
        fuels = {name: priced(own, of_fuel, own.divisor) for name, own in self.fuels.items()}
        return Draw(priced(self.power, of_power, 1.0), fuels)


def fit_paths(
    history: PriceProcess,
    delivery: Period,
    as_of: date,
    power: Commodity,
    fuels: Mapping[str | None, Commodity],
    peak_hours: PeakHours | None,
    correlation: float,
) -> PathModel:
    """``history`` ends by ``as_of``."""
    past, calendar = Calendar(history), Calendar.like(history, delivery)
    if past.clock[-1] - past.clock[0] < np.timedelta64(364 * 24, "h"):
        raise InputError(
            f"the price history has {len(past.days):,} day(s) before {as_of}, and shapes for every "
            "season need a year; give a longer history, or a later `as_of`"
        )
    weeks = WeekDraw(past, calendar)

    def curve_of(commodity: Commodity) -> Curve:
        require_covered(commodity.quotes, delivery, commodity.source)
        table, span = shape_table(past, commodity.history), span_needed(commodity.quotes, delivery)
        wide = calendar if span == delivery else Calendar.like(history, span)
        inner, shape = wide.steps_of(delivery), WeekDraw(past, wide).mean(table)
        shape[inner] = weeks.mean(table)
        quotes = [quote for quote in commodity.quotes if span.holds(quote.period)]
        is_peak = None if peak_hours is None else peak_hours.holds(wide.clock)
        scale = multiplier(quotes, wide, is_peak, shape)
        mean = scale * shape
        fitted = [
            (q, mean[hours].mean()) for q in quotes if (hours := hours_of(q, wide, is_peak)).any()
        ]
        volatility = _volatility(commodity, calendar)
        own = mean[inner] if commodity.curve is None else calendar.matched(commodity.curve)
        _flag_negative_months(commodity, calendar, own)
        return Curve(own, scale[inner], shape[inner], table, volatility, fitted)

    of_power, of_fuels = curve_of(power), {name: curve_of(fuel) for name, fuel in fuels.items()}
    return PathModel(calendar, as_of, of_power, of_fuels, correlation, weeks)


def _flag_negative_months(commodity: Commodity, calendar: Calendar, curve: Floats) -> None:
    """A mistyped month drives the rest of its quarter below zero."""
    months = some_of(name for name, steps in calendar.months.items() if curve[steps].mean() < -0.01)
    if months and all(quote.price >= 0 for quote in commodity.quotes):
        warn(f"{commodity.source}: the quotes imply a price below zero for {months}; check them")


def _volatility(commodity: Commodity, calendar: Calendar) -> Floats:
    """Of the quotes that give one for a day, the shortest holds."""
    by_step = np.full(len(calendar), float(commodity.volatility))
    for quote in sorted(commodity.quotes, key=lambda quote: quote.period.first - quote.period.last):
        if quote.volatility is not None:
            by_step[calendar.steps_of(quote.period)] = quote.volatility
    return by_step[[day.start for day in calendar.days]]


def mean_quotes(
    calendar: Calendar, prices: Floats, is_peak: Bools | None, source: str
) -> list[Quote]:
    """The means of each whole month: peak and off-peak, or without ``is_peak`` base."""
    quotes = []
    for steps in calendar.months.values():
        first, last = calendar.clock[steps.start], calendar.clock[steps.stop - 1]
        period = Period.of_months(first.year, first.month)
        is_whole = calendar.slot[[steps.start, steps.stop - 1]].tolist() == [0, calendar.slots - 1]
        if not (is_whole and period == Period(first.date(), last.date())):
            continue
        if is_peak is None:
            quotes.append(Quote(period, prices[steps].mean(), source=source))
        else:
            quotes += [
                Quote(period, prices[steps][is_peak[steps]].mean(), "peak", source=source),
                Quote(period, prices[steps][~is_peak[steps]].mean(), "off_peak", source=source),
            ]
    return quotes
