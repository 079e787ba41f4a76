"""All that is known of prices when a valuation is made, and each past year as a test of it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...probability.common.arrays import Floats
from ...probability.common.calendar import has_dates
from ...probability.common.errors import InputError, require_type
from ...probability.forward.calendar import Calendar
from ...probability.forward.model import Commodity, Draw, PathModel, fit_paths, mean_quotes
from ...probability.forward.peak_hours import PeakHours
from ...probability.forward.periods import Period
from ...probability.history.forecast import known_series
from ...probability.process import PriceProcess
from ..plant.conditions import Conditions
from ..plant.series import Series

MAX_PAST_YEARS = 5


class PastYear(NamedTuple):
    """The model given that year's monthly means, its costs, and what prices really did."""

    model: PathModel
    costs: Conditions
    real: Draw


@dataclass(frozen=True, eq=False)
class Past:
    """The series of fuel and carbon begin with ``prices``, and may run on to ``as_of``."""

    as_of: date
    prices: PriceProcess
    fuels: Mapping[str | None, Series]
    carbon: Series | None

    @classmethod
    def before(
        cls, as_of: date | str | None, history: PriceProcess | ArrayLike, costs: Conditions | None
    ) -> Past:
        prices = known_series(history, "the price history")
        prices, costs = prices._held or prices, Conditions() if costs is None else costs
        require_type("past_costs", costs, Conditions, "read_fuel_prices makes them from a table")
        day = valuation_day(prices, as_of)
        steps = len(steps_until(prices, day))
        known = costs.window(0, steps)
        fuels, carbon = known._quoted("fuel_price"), known._quoted("carbon_price")
        for one in set(costs._sources()) - set(Conditions._of(fuels + carbon)._sources()):
            raise InputError(
                f"{one[1]} has no market price of fuel or carbon before {day}; give a later "
                "`as_of`, or leave it out of the past prices"
            )
        by_name = {one.fuel and one.fuel.casefold(): one for one in fuels}
        if len(by_name) < len(fuels):
            raise InputError("two files price the same fuel; name each one's, as in `fuel='gas'`")
        return cls(day, prices.window(0, steps), by_name, next(iter(carbon), None))

    def fuel_prices(self, name: str | None) -> Floats:
        """By step of the history, and NaN where there is none."""
        return _padded(self.fuels.get(name), self.prices.steps)

    def whole_years(self) -> list[int]:
        """The last few that have a year of history before them, and every price of their own."""
        calendar, years = Calendar(self.prices), []
        costs = [_padded(one, len(calendar)) for one in (*self.fuels.values(), self.carbon) if one]
        for year in range(calendar.first.year + 1, self.as_of.year):
            steps = calendar.steps_of(period := Period.of_months(year, 1, 12))
            is_whole = steps.stop - steps.start == len(Calendar.like(self.prices, period))
            is_priced = not any(np.isnan(one[steps]).any() for one in costs)
            if is_whole and is_priced and period.first - calendar.first >= timedelta(365):
                years.append(year)
        return years[-MAX_PAST_YEARS:]

    def year(self, year: int, peak_hours: PeakHours | None) -> PastYear:
        """It has no level risk, and shapes from earlier years alone."""
        period = Period.of_months(year, 1, 12)
        steps, calendar = Calendar(self.prices).steps_of(period), Calendar.like(self.prices, period)

        def quoted(prices: Floats, peak: PeakHours | None) -> Commodity:
            is_peak = peak and peak.holds(calendar.clock)
            quotes = mean_quotes(calendar, prices[steps], is_peak, "the history")
            return Commodity(prices[: steps.start], quotes, "the history", 0.0)

        power = quoted(self.prices.expected_price, peak_hours)
        fuels = {name: quoted(self.fuel_prices(name), None) for name in self.fuels}
        earlier = self.prices.window(0, steps.start)
        model = fit_paths(earlier, period, period.first, power, fuels, peak_hours, 0.0)
        costs, factors = [self.carbon.taken(steps)] if self.carbon else [], {}
        for name, curve in model.fuels.items():
            costs.append(replace(self.fuels[name], values=curve.mean, opening=None))
            factors[name] = (self.fuel_prices(name)[steps] / curve.divisor)[:, None]
        real = Draw(self.prices.expected_price[steps, None], factors)
        return PastYear(model, Conditions._of(costs), real)


def valuation_day(history: PriceProcess, as_of: date | str | None) -> date:
    import pandas as pd

    if not has_dates(history.times):
        raise InputError("the price history has no dates, and a valuation needs its seasons")
    if as_of is None:
        end = pd.Timestamp(history.times[-1]).tz_localize(None)
        as_of = (end + pd.Timedelta(hours=history.step_hours).round("s")).date()
    day = day_named(as_of)
    if not 0 < (day - pd.Timestamp(history.times[0]).date()).days < 36_500:
        raise InputError(f"`as_of` is {day}, but the price history begins at {history.times[0]}")
    return day


def day_named(as_of: date | str) -> date:
    try:
        return date.fromisoformat(str(as_of).strip().removesuffix(" 00:00:00"))
    except ValueError:
        raise InputError(f"`as_of` is {as_of!r}; give a date such as 2025-12-15") from None


def steps_until(history: PriceProcess, as_of: date) -> Calendar:
    """The steps from the history's first up to that day, which may lie past its last."""
    calendar = Calendar(history)
    whole = Calendar.like(history, Period(calendar.first, as_of - timedelta(1)))
    skipped = int((whole.clock >= calendar.clock[0]).argmax())
    return Calendar(whole.prices.window(skipped, len(whole)))


def last_price(series: Series) -> float:
    return float(series.values[series.steps[-1]])


def _padded(series: Series | None, steps: int) -> Floats:
    values = np.zeros(0) if series is None else series.values[:steps]
    return np.append(values, np.full(steps - len(values), np.nan))
