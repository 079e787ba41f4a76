"""Hedges, which need no second solve.

A path's prices in a month are proportional to its quote. So the change in expected profit with the
quote is the mean of the unit's sales, over the quote. The same holds for its fuel bill. The
sample's own mean price stands in for the quote, so a unit that always runs sells just its size.
"""

from typing import NamedTuple

import numpy as np

from ...probability.common.arrays import Floats
from .running import Months, Sums


class Hedges(NamedTuple):
    #: Blocks by months: the MW to sell.
    power: Floats
    #: By month: the fuel to buy.
    fuel: Floats
    #: Months by paths: the profit with both.
    hedged_profit: Floats


def hedges(sums: Sums, months: Months, power_curve: Floats, fuel_curve: Floats) -> Hedges:
    quoted_block = months.by_block(power_curve[:, None])
    quoted_fuel = months.mean_price(fuel_curve[:, None])
    power, fuel = _share(sums.sales, sums.block_value), _share(sums.fuel_bill, sums.fuel_price)
    sold = (power * (quoted_block - sums.block_value)).sum(axis=0)
    bought = fuel * (sums.fuel_price - quoted_fuel)
    return Hedges(power[..., 0], fuel[..., 0], sums.profit + sold + bought)


def _share(amounts: Floats, prices: Floats) -> Floats:
    """A price of 0 has no level to hedge."""
    amount, price = (by_path.mean(axis=-1, keepdims=True) for by_path in (amounts, prices))
    return np.asarray(amount / np.where(np.abs(price) > 1e-6, price, np.inf))
