"""The steps of a delivery period, on the clock of a price history."""

from __future__ import annotations

from datetime import date, timedelta
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from ..common.arrays import Bools, Floats, Ints
from ..common.calendar import days_and_slots, steps_in
from ..history.zones import zone_ahead
from ..process import PriceProcess
from ..scenarios import known_prices
from .periods import Period

if TYPE_CHECKING:
    import pandas as pd


class Calendar:
    """Steps with dates, and where each lies on the local clock.

    Attributes
    ----------
    day, slot
        For each step, its day counted from the first, and its place in a day of 24 hours.
    """

    def __init__(self, prices: PriceProcess) -> None:
        import pandas as pd

        self.prices, self.step_hours = prices, prices.step_hours
        self.clock: pd.DatetimeIndex = pd.DatetimeIndex(prices.times).tz_localize(None)
        self.first: date = self.clock[0].date()
        self.slots = steps_in(24, self.step_hours, "a day")
        days, self.slot = days_and_slots(self.clock, self.step_hours)
        self.day: Ints = days - days[0]

    @classmethod
    def like(cls, history: PriceProcess, period: Period) -> Calendar:
        """The steps of ``period``, with the history's length of step and its clock changes."""
        import pandas as pd

        own_zone = pd.DatetimeIndex(history.times[:1]).tz
        first, end = (
            pd.Timestamp(day).tz_localize(own_zone or zone_ahead(history), True, "shift_forward")
            for day in (period.first, period.end)
        )
        step = pd.Timedelta(hours=history.step_hours).round("s")
        times = pd.date_range(first, end, freq=step, inclusive="left")
        labels = times if own_zone else times.tz_localize(None)
        prices = known_prices(np.zeros(len(times)), step_hours=history.step_hours, times=labels)
        prices._convention = history._convention
        return cls(prices)

    def __len__(self) -> int:
        return len(self.day)

    @property
    def period(self) -> Period:
        return Period(self.first, self.first + timedelta(int(self.day[-1])))

    @cached_property
    def days(self) -> list[slice]:
        return _runs(self.day)

    @cached_property
    def months(self) -> dict[str, slice]:
        runs = _runs(np.asarray(self.clock.month))
        return {f"{self.clock[run.start]:%Y-%m}": run for run in runs}

    def steps_of(self, period: Period) -> slice:
        bounds = [(day - self.first).days for day in (period.first, period.end)]
        return slice(*self.day.searchsorted(bounds).tolist())

    def within(self, period: Period) -> Bools:
        is_within = np.zeros(len(self), dtype=bool)
        is_within[self.steps_of(period)] = True
        return is_within

    def years_from(self, as_of: date) -> Floats:
        """To the middle of each day, in years of 365 days."""
        return ((self.first - as_of).days + np.arange(len(self.days)) + 0.5) / 365

    def matched(self, curve: PriceProcess) -> Floats:
        """A curve that covers these steps, averaged over each or held through it."""
        import pandas as pd

        own, times = pd.DatetimeIndex(self.prices.times), pd.DatetimeIndex(curve.times)
        if own.tz is None or times.tz is None:
            own, times = self.clock, times.tz_localize(None)
        else:
            own, times = own.tz_convert(None), times.tz_convert(None)
        begins = (times - own[0]).floor(pd.Timedelta(hours=self.step_hours).round("s")) + own[0]
        means = pd.Series(curve.expected_price).groupby(begins).mean()
        return np.asarray(means.reindex(own, method="ffill").bfill())

    def priced(self, prices: Floats) -> PriceProcess:
        known = known_prices(prices, step_hours=self.step_hours, times=self.prices.times)
        known._convention = self.prices._convention
        return known


def _runs(labels: Ints) -> list[slice]:
    bounds = [0, *(np.flatnonzero(np.diff(labels)) + 1).tolist(), len(labels)]
    return [slice(*ends) for ends in pairwise(bounds)]
