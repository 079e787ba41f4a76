"""The shape of prices about their slow mean, and the past weeks that stand in for later ones."""

from __future__ import annotations

import numpy as np

from ..common.arrays import Floats, Ints
from .calendar import Calendar

SLOW_DAYS = 31
DRAWN_DAYS = 3 * 365 + 1
SEASON_DAYS = 35


def shape_table(past: Calendar, prices: Floats) -> Floats:
    """Days by slots: each price as a multiple of the centred mean, or 1 where it is not known."""
    import pandas as pd

    is_known, size = ~np.isnan(prices), len(past.days) * past.slots
    places = (past.day * past.slots + past.slot)[is_known]
    if not len(places):
        return np.ones((len(past.days), past.slots))
    # Autumn's repeated hour takes its mean, and spring's missing one is interpolated.
    counts = np.bincount(places, minlength=size)
    filled = np.flatnonzero(counts)
    means = np.bincount(places, prices[is_known], size)[filled] / counts[filled]
    table = np.interp(np.arange(size), filled, means, np.nan, np.nan).reshape(-1, past.slots)

    def slow(values: Floats) -> Floats:
        daily = pd.DataFrame(values).mean(axis=1)
        return np.asarray(daily.rolling(SLOW_DAYS, min_periods=1, center=True).mean())[:, None]

    # Swings are measured against the mean size, since the mean itself may be near or below zero.
    mean, scale = slow(table), slow(np.abs(table))
    return np.asarray(1 + np.nan_to_num((table - mean) / np.where(scale > 0, scale, np.inf)))


class WeekDraw:
    """For each week of ``later``, the past weeks of its season that begin on its weekday."""

    def __init__(self, past: Calendar, later: Calendar) -> None:
        self._later, days = later, len(past.days)
        firsts = np.arange(max(0, days - DRAWN_DAYS), days - 6)
        gaps = (later.first - past.first).days + np.arange(0, len(later.days), 7)[:, None] - firsts
        from_season = np.abs((gaps + 182.625) % 365.25 - 182.625)
        is_alike = (gaps % 7 == 0) & (from_season <= SEASON_DAYS)
        self._firsts = [firsts[own] for own in is_alike]

    def mean(self, table: Floats) -> Floats:
        """By step, the mean of all the shapes that can be drawn."""
        weeks = [table[firsts[:, None] + np.arange(7)].mean(axis=0) for firsts in self._firsts]
        return np.asarray(np.vstack(weeks)[self._later.day, self._later.slot])

    def draw(self, rng: np.random.Generator, count: int) -> Ints:
        """Steps by paths: the place in a flattened table that each takes its shape from."""
        later, chances = self._later, rng.random((count, len(self._firsts))).T
        pairs = zip(self._firsts, chances, strict=True)
        firsts = np.array([own[(chance * len(own)).astype(int)] for own, chance in pairs])
        week, weekday = np.divmod(later.day, 7)
        return np.asarray(
            later.slots * firsts[week] + (later.slots * weekday + later.slot)[:, None]
        )
