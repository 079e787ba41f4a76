"""Paths of prices that the user made."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...probability.common.arrays import Floats, finite_array
from ...probability.common.calendar import has_dates
from ...probability.common.errors import InputError
from ...probability.forward.calendar import Calendar
from ...probability.forward.model import Draw
from ...probability.forward.peak_hours import peak_hours_named
from ...probability.scenarios import scenario_prices
from ..plant.conditions import Conditions
from ..plant.series import Series
from .prices import ForwardPrices

if TYPE_CHECKING:
    import pandas as pd


class GivenPaths(NamedTuple):
    every: Draw

    def draw(self, seed: Sequence[int], paths: range) -> Draw:
        columns = slice(paths.start, paths.stop)
        fuels = {name: factors[:, columns] for name, factors in self.every.fuels.items()}
        return Draw(np.ascontiguousarray(self.every.power[:, columns]), fuels)


def given_paths(
    power: pd.DataFrame,
    fuel: ArrayLike | Mapping[str, ArrayLike] | None = None,
    *,
    peak_hours: str | None = None,
) -> ForwardPrices:
    """Take your own paths of prices, which are equally likely. Their mean is the curve.

    Parameters
    ----------
    power
        Prices a MWh, with a row for each step and a column for each path. Its index has the times.
    fuel
        Fuel prices in the same shape, by the fuel's name, or for the units that name no fuel.
    peak_hours
        If given, hedges are for peak and off-peak hours. See `forward_prices`.

    Returns
    -------
    ForwardPrices
        The prices, for `value`, as of their first day.
    """
    prices = scenario_prices(power)
    if not has_dates(prices.times) or prices.is_known:
        raise InputError("power must be a DataFrame with times as its index, and two paths or more")
    by_name: Mapping[str | None, ArrayLike | None]
    by_name = {**fuel} if isinstance(fuel, Mapping) else {None: fuel}  # type: ignore[dict-item]
    costs, factors = [], dict[str | None, Floats]()
    for given, paths in by_name.items():
        if paths is None:
            continue
        name, label = given and given.casefold(), f"the paths of {given or 'fuel'}"
        values = finite_array(paths, label, 2)
        if values.shape != prices.levels.shape or not values.mean(axis=1).all():
            raise InputError(
                f"{label} must have the shape of power's, {prices.levels.shape}, and no step whose "
                "mean is 0"
            )
        costs.append(Series("fuel_price", values.mean(axis=1), label, None, True, name))
        factors[name] = values / costs[-1].values[:, None]
    calendar, source = Calendar(prices), GivenPaths(Draw(prices.levels, factors))
    peak = None if peak_hours is None else peak_hours_named(peak_hours)
    curve, count = calendar.priced(prices.expected_price), prices.levels.shape[1]
    return ForwardPrices(curve, calendar.first, source, Conditions._of(costs), peak, None, count)
