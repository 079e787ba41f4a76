"""Each day's forecast in a replay of a price history, and how well those forecasts did."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ..probability import InputError, PriceProcess, known_prices
from ..probability.common.arrays import Floats
from ..probability.common.calendar import days_and_slots, steps_in
from ..probability.history.forecast import FITTED_DAYS, MIN_DAYS, Forecaster, known_series
from ..probability.history.matching import forecast_of

WARM_UP_DAYS = 28
BAND = (0.05, 0.95)


@dataclass(frozen=True, eq=False)
class ForecastScore:
    """How the forecasts made at each midnight compare with that day's real prices.

    Parameters
    ----------
    days
        The number of days that were scored.
    mean_absolute_error
        That of the expected price, a MWh.
    coverage
        The share of prices that fell within the 90% band.
    coverage_by_hour
        The same for each hour of the day, from midnight. It is NaN where no step begins.
    band_width
        The mean width of that band, a MWh.
    """

    days: int
    mean_absolute_error: float
    coverage: float
    coverage_by_hour: Floats
    band_width: float


def score_forecast(
    history: PriceProcess | ArrayLike, forecast: PriceProcess | ArrayLike | None = None
) -> ForecastScore:
    """Forecast each of a history's last 365 days from the days before it, and score the results.

    The first 28 days are not scored, or the first seven of a history that has no more than 35.

    Parameters
    ----------
    history
        Known prices a MWh, for more than seven days.
    forecast
        Your own forecast of the history's last steps, to be scored in place of the fitted one.

    Returns
    -------
    ForecastScore
        The error of the expected price, and how often the 90% band held.
    """
    past = known_series(history, "a price history")._with_gaps_held()
    is_long = past.steps * past.step_hours > 24 * (WARM_UP_DAYS + MIN_DAYS)
    days = midnights(past, WARM_UP_DAYS if is_long else MIN_DAYS)[-FITTED_DAYS - 1 :]
    own = None if forecast is None else past_forecast(past, forecast, "`forecast`")
    return Replay(
        past, [day for day in days if own is None or day >= past.steps - len(own)], own
    ).score()


def past_forecast(
    past: PriceProcess, forecast: PriceProcess | ArrayLike, name: str, first: int | None = None
) -> Floats:
    """The user's forecast of the history's last steps, from step ``first`` or earlier."""
    return forecast_of(past, known_series(forecast, name)._with_gaps_held(), first)


def midnights(past: PriceProcess, warm_up_days: int) -> list[int]:
    """The first step of each day after the warm-up, and the end."""
    day, _ = days_and_slots(past.times, past.step_hours)
    starts = np.flatnonzero(np.diff(day)) + 1
    # An hour's grace, for a warm-up that includes the spring clock change.
    starts = starts[starts * past.step_hours >= max(24 * warm_up_days - 1, 24 * MIN_DAYS)]
    if not len(starts):
        raise InputError(
            f"the price history covers {past.steps * past.step_hours / 24:.1f} days; a backtest "
            f"needs {warm_up_days} to warm up, and at least one more to score"
        )
    return [*starts.tolist(), past.steps]


@dataclass(frozen=True)
class Replay:
    """Forecasts made at ``joins``, from the history before them alone.

    Slices count from the first join. ``own`` is the user's forecast of the history's last steps,
    of which each day's part is known when that day is planned.
    """

    history: PriceProcess
    joins: Sequence[int]
    own: Floats | None = None
    _fits: dict[int, PriceProcess] = field(default_factory=dict)
    _repeats: dict[tuple[int, int], PriceProcess] = field(default_factory=dict)

    def __post_init__(self) -> None:
        needed = self.history.steps - self.joins[0] if len(self.joins) > 1 else np.inf
        if self.own is not None and not needed <= len(self.own) <= self.history.steps:
            raise InputError(
                f"the forecast has {len(self.own):,} steps; it must end with the history, and "
                "cover at least the days that are scored"
            )

    def fitted(self, steps: slice) -> PriceProcess:
        now, count = self.joins[0] + steps.start, steps.stop - steps.start
        if now not in self._fits or self._fits[now].steps < count:
            self._fits[now] = self._forecaster(now).over(count)
        return (
            self._fits[now] if self._fits[now].steps == count else self._fits[now].window(0, count)
        )

    def yesterday(self, steps: slice) -> PriceProcess:
        step_hours, now = self.history.step_hours, self.joins[0] + steps.start
        if (key := (steps.start, steps.stop)) not in self._repeats:
            day = self.history.expected_price[now - steps_in(24, step_hours, "a day") : now]
            repeated, times = np.resize(day, steps.stop - steps.start), self.fitted(steps).times
            self._repeats[key] = known_prices(repeated, step_hours=step_hours, times=times)
        return self._repeats[key]

    def score(self) -> ForecastScore:
        history, first = self.history, self.joins[0]
        days = [self.fitted(slice(a - first, b - first)) for a, b in pairwise(self.joins)]
        mean, low, high = np.hstack([[day.expected_price, *day.quantiles(BAND)] for day in days])
        real = history.expected_price[first:]
        held = (low - 1e-6 <= real) & (real <= high + 1e-6)
        slot = days_and_slots(history.times, history.step_hours)[1][first:]
        hour = (slot * history.step_hours + 1e-9).astype(int)
        counts = np.bincount(hour, minlength=24)
        return ForecastScore(
            days=len(days),
            mean_absolute_error=float(np.abs(mean - real).mean()),
            coverage=float(held.mean()),
            coverage_by_hour=np.bincount(hour, held, 24) / np.where(counts, counts, np.nan),
            band_width=float((high - low).mean()),
        )

    def _forecaster(self, now: int) -> Forecaster:
        # The later steps are the history's own, so they follow only the changes that it does.
        past, zone = self.history.window(0, now), getattr(self.history._convention, "zone", None)
        if self.own is None:
            return Forecaster(past, zone=zone)
        begins, midnight = self.history.steps - len(self.own), self.joins[self.joins.index(now) + 1]
        earlier, today, _ = np.split(self.own, [now - begins, midnight - begins])
        has_a_week = len(earlier) * past.step_hours >= 24 * MIN_DAYS
        return Forecaster(past, today, earlier if has_a_week else None, zone)
