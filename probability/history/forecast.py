"""A price process fitted to past prices: a shape, a recent level, and a chain on what remains."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..chain import Transition
from ..common.arrays import Floats, Ints, Labels
from ..common.calendar import SATURDAY, days_and_slots, following, has_dates, steps_in
from ..common.errors import InputError
from ..common.limits import MAX_STEPS, require_count
from ..process import ChainPrices, PricePaths, PriceProcess
from ..scenarios import as_process

MIN_DAYS = 7
FITTED_DAYS = 56
SHAPE_HALF_LIFE_DAYS = 14.0
LEVEL_HALF_LIFE_DAYS = 3.0
# Shape and level are fitted to prices clipped at these shares, so spikes stay in the residual.
CLIPPED = (0.02, 0.98)
# Bins narrow toward both ends, where the spikes and the negative prices are.
BIN_SHARES = (0.01, 0.03, 0.08, 0.16, 0.27, 0.39, 0.51, 0.63, 0.74, 0.83, 0.9, 0.95, 0.98, 0.993)


class HistoryPrices(ChainPrices):
    """A forecast from `history_prices`. Level k is the baseline plus bin k's mean residual."""

    def __init__(
        self, baseline: Floats, residuals: Floats, step_hours: float, times: Labels
    ) -> None:
        self.baseline = baseline
        self._residuals = np.sort(residuals)
        # Each edge is a residual that occurred, so no bin is empty.
        edges = np.unique(np.quantile(residuals, BIN_SHARES, method="lower"))
        self._edges = edges[edges < residuals.max()]
        bins = self._edges.searchsorted(residuals)
        self._sizes = np.bincount(bins)
        means = np.bincount(bins, residuals) / self._sizes

        # One imagined move from each bin, spread as the bins are, keeps every price possible.
        counts = np.tile(self._sizes / len(bins), (len(means), 1))
        np.add.at(counts, (bins[:-1], bins[1:]), 1)
        matrix, every = counts / counts.sum(axis=1, keepdims=True), np.arange(len(means))
        first, later = Transition(every, every, matrix[bins[-1:]]), Transition(every, every, matrix)
        chain = [first, *[later] * (len(baseline) - 1)]
        super().__init__(baseline[:, None] + means, chain, step_hours, times)

    def locate(self, prices: Floats) -> PricePaths:
        levels = self._edges.searchsorted(prices - self.baseline[: len(prices)])
        return PricePaths(prices[None], levels[None])

    def _draw(self, paths: int, rng: np.random.Generator) -> PricePaths:
        """Within its bin, each price takes one of the residuals that occurred."""
        levels = super()._draw(paths, rng).levels
        picks = (self._sizes.cumsum() - self._sizes)[levels] + rng.integers(self._sizes[levels])
        return PricePaths(self.baseline + self._residuals[picks], levels)


def history_prices(history: PriceProcess | ArrayLike, hours: float = 24) -> HistoryPrices:
    """Forecast the ``hours`` that follow a history of known prices, from its last eight weeks.

    ``docs/prices.md`` describes the model.

    Parameters
    ----------
    history
        At least seven days of known prices a MWh.
    hours
        The length of the forecast, in hours.

    Returns
    -------
    PriceProcess
        The forecast, as a Markov chain.

    Examples
    --------
    >>> history_prices([20] * 12 + [50] * 12 + ([20] * 12 + [50] * 12) * 13).expected_price[[0, 12]]
    array([20., 50.])
    """
    past = as_process(history)
    if not past.is_known:
        raise InputError("a price history must be one series of known prices")
    steps = steps_in(hours, past.step_hours, "`hours`")
    require_count("the number of steps to forecast", steps, MAX_STEPS)
    fitted = forecast(past.expected_price, past.times, past.step_hours, steps)
    fitted._convention = past._convention
    return fitted


def forecast(prices: Floats, times: Labels, step_hours: float, steps: int) -> HistoryPrices:
    steps_a_day = steps_in(24, step_hours, "a day")
    if len(prices) < MIN_DAYS * steps_a_day:
        raise InputError(
            f"the price history covers {len(prices) / steps_a_day:.1f} days; "
            f"give at least {MIN_DAYS}, and better {FITTED_DAYS}"
        )
    prices, times = prices[-FITTED_DAYS * steps_a_day :], times[-FITTED_DAYS * steps_a_day :]
    ahead, known = following(times, step_hours, steps), len(prices)
    if has_dates(times):
        day, slot = map(
            np.append, days_and_slots(times, step_hours), days_and_slots(ahead, step_hours)
        )
        day_type = np.maximum(day % 7 - SATURDAY + 1, 0)
    else:
        day, slot = np.divmod(np.arange(known + steps), steps_a_day)
        day_type = day % 7

    calm = np.clip(prices, *np.quantile(prices, CLIPPED))
    shape = _shape(calm, slot, day_type, steps_a_day)
    level = _trailing_level(calm - shape[:known], steps_a_day)
    # Residuals are taken from the level as it stood a day or less before, as a forecast's are.
    start_of_day = known - steps_a_day * ((known - 1 - np.arange(known)) // steps_a_day + 1)
    residuals = prices - shape[:known] - level[np.maximum(start_of_day - 1, steps_a_day - 1)]
    return HistoryPrices(shape[known:] + level[-1], residuals.round(9), step_hours, ahead)


def _shape(prices: Floats, slot: Ints, day_type: Ints, steps_a_day: int) -> Floats:
    """Each type of day's mean offset, plus each time of day's, for the past and the future."""
    known = len(prices)
    weight = 0.5 ** (np.arange(known)[::-1] / (SHAPE_HALF_LIFE_DAYS * steps_a_day))

    def means(groups: Ints, values: Floats, weight: Floats) -> Floats:
        total = np.bincount(groups[:known], weight, groups.max() + 1)
        sums = np.bincount(groups[:known], weight * values, len(total))
        return np.asarray(np.divide(sums, total, out=np.zeros(len(total)), where=total > 0))[groups]

    # Measured from the week around each step, so that a drifting level is not taken for shape.
    week = min(7 * steps_a_day, known)
    sums = np.concatenate([[0], np.cumsum(prices)])
    first = np.clip(np.arange(known) - week // 2, 0, known - week)
    detrended = prices - (sums[first + week] - sums[first]) / week
    weekly = means(day_type, detrended, np.ones(known))
    return weekly + means(slot, detrended - weekly[:known], weight)


def _trailing_level(prices: Floats, steps_a_day: int) -> Floats:
    """The exponentially weighted mean up to each step."""
    weight = 2 ** (np.arange(len(prices)) / (LEVEL_HALF_LIFE_DAYS * steps_a_day))
    return np.asarray(np.cumsum(weight * prices) / np.cumsum(weight))
