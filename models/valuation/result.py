"""What a valuation found."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...probability.common.arrays import Floats, standard_error
from ...probability.common.errors import InputError, some_of
from ..plant.unit import Unit
from ..problem import Problem
from .hedging import Hedges
from .prices import ForwardPrices
from .running import Sums

if TYPE_CHECKING:
    import pandas as pd

QUANTILES = (0.1, 0.5, 0.9)
MONEY = ("expected_profit", "standard_error", "intrinsic", "extrinsic", "perfect_foresight")
COUNTS = ("starts", "run_hours", "energy", "fuel_burn")


class YearTest(NamedTuple):
    year: int
    unit: str
    predicted: float
    realised: float


class Sensitivity(NamedTuple):
    """Both volatilities are multiplied by ``volatility_factor``."""

    volatility_factor: float
    correlation: float
    expected_profit: float
    change: float
    standard_error: float


@dataclass(frozen=True, eq=False)
class Margin:
    """The gross margin of a unit or a fleet over the delivery, discounted to the valuation."""

    intrinsic: float
    perfect_foresight: float
    _months: tuple[str, ...] = field(repr=False)
    #: Months by paths.
    _profit: Floats = field(repr=False)
    _hedged_profit: Floats = field(repr=False)
    #: Whichever of those two gives the steadier mean.
    _estimates: Floats = field(repr=False)

    @property
    def expected_profit(self) -> float:
        """The mean margin. Hedges cost nothing on average, so they serve as a control variate."""
        return float(self._estimates.sum(axis=0).mean())

    @property
    def standard_error(self) -> float:
        """The sampling error of that mean. It is no measure of risk: `quantiles` is."""
        return standard_error(self._estimates.sum(axis=0))

    @property
    def extrinsic(self) -> float:
        """The expected margin less the intrinsic."""
        return self.expected_profit - self.intrinsic

    @property
    def quantiles(self) -> dict[float, float]:
        """The margins that 10%, 50% and 90% of paths fall short of."""
        return _quantiles(self._profit)

    @property
    def hedged_quantiles(self) -> dict[float, float]:
        """The same, if the hedges are traded at the quotes and then held."""
        return _quantiles(self._hedged_profit)

    def by_path(self) -> pd.DataFrame:
        """The margin on each path.

        Returns
        -------
        DataFrame
            A row for each path, with its ``profit`` and ``hedged_profit``.
        """
        import pandas as pd

        totals = {"profit": self._profit.sum(0), "hedged_profit": self._hedged_profit.sum(0)}
        return pd.DataFrame(totals).rename_axis("path")

    def months(self) -> pd.DataFrame:
        """The margin in each month.

        Returns
        -------
        DataFrame
            A row for each ``month``, with its mean ``profit``, ``p10``, ``p50`` and ``p90``.
            A unit's also has its starts, hours, energy and fuel, and its hedges.
        """
        import pandas as pd

        ranges = np.quantile(self._profit, QUANTILES, axis=1)
        named = {f"p{100 * share:.0f}": row for share, row in zip(QUANTILES, ranges, strict=True)}
        columns = {"month": self._months, "profit": self._estimates.mean(axis=1), **named}
        return pd.DataFrame(columns | self._more_by_month())

    def _more_by_month(self) -> dict[str, Floats]:
        return {}


@dataclass(frozen=True, eq=False)
class UnitValue(Margin):
    """One unit's part of a `Valuation`.

    Attributes
    ----------
    intrinsic
        The margin of the best plan on the hourly curve, with no trips.
    perfect_foresight
        The mean margin if each path were known ahead, trips and all. With limits it is a bound.
    unit
        The unit, as it was valued.
    """

    unit: Unit
    _sums: Sums = field(repr=False)
    _hedges: Hedges = field(repr=False)

    @property
    def name(self) -> str:
        """The unit's name."""
        return self.unit.name

    @property
    def per_kw_month(self) -> float:
        """The expected margin for each kW of ``p_max`` and each month: the price of a toll."""
        return self.expected_profit / (1000 * (self.unit.p_max or np.inf) * len(self._months))

    def _counts(self) -> dict[str, Floats]:
        return {name: getattr(self._sums, name).mean(axis=1) for name in COUNTS}

    def _more_by_month(self) -> dict[str, Floats]:
        power = self._hedges.power
        blocks = ["base_mw"] if len(power) == 1 else ["peak_mw", "off_peak_mw"]
        hedges = {f"hedge_{block}": mw for block, mw in zip(blocks, power, strict=True)}
        return self._counts() | hedges | {"hedge_fuel": self._hedges.fuel}


@dataclass(frozen=True, eq=False)
class Valuation(Margin):
    """A fleet's margin over a delivery, its risk and its hedges. Index it by a unit's name.

    Attributes
    ----------
    intrinsic
        The margin of the best plan on the hourly curve, with no trips.
    perfect_foresight
        The mean margin if each path were known ahead, trips and all. With limits it is a bound.
    units
        Each unit's value, in the fleet's order.
    prices
        The prices that it rests on.
    seed
        The seed of the paths.
    discount_rate
        The rate a year at which money is discounted to the day of the valuation.
    notes
        What a reader should know of how the figures came about.
    """

    units: tuple[UnitValue, ...]
    prices: ForwardPrices
    seed: int
    discount_rate: float
    notes: tuple[str, ...]
    _problem: Problem = field(repr=False)
    _past_years: tuple[YearTest, ...] = field(repr=False)
    _sensitivities: tuple[Sensitivity, ...] = field(repr=False)

    @property
    def as_of(self) -> date:
        """The day at whose beginning the valuation is made."""
        return self.prices.as_of

    @property
    def paths(self) -> int:
        """The number of paths."""
        return int(self._profit.shape[1])

    def __getitem__(self, name: str) -> UnitValue:
        for unit in self.units:
            if unit.name == name:
                return unit
        names = some_of(unit.name for unit in self.units)
        raise InputError(f"no unit is called {name!r}; the valuation has {names}")

    def summary(self) -> pd.DataFrame:
        """Each unit's figures over the whole delivery.

        Returns
        -------
        DataFrame
            A row for each unit, with its money, its range, and its starts, hours, energy and fuel.
        """
        import pandas as pd

        return pd.DataFrame(
            {"unit": unit.name}
            | {name: getattr(unit, name) for name in (*MONEY, "per_kw_month")}
            | {f"p{100 * share:.0f}": margin for share, margin in unit.quantiles.items()}
            | {name: float(by_month.sum()) for name, by_month in unit._counts().items()}
            for unit in self.units
        )

    def past_years(self) -> pd.DataFrame:
        """How the method would have done in each of the last whole years of the history.

        Returns
        -------
        DataFrame
            For each ``year`` and ``unit``: the margin ``predicted`` from that year's monthly means,
            and that ``realised`` on its real prices. Neither has any outage.
        """
        import pandas as pd

        return pd.DataFrame(self._past_years, columns=list(YearTest._fields))

    def sensitivities(self) -> pd.DataFrame:
        """The fleet's value at other volatilities and correlations.

        Returns
        -------
        DataFrame
            For each ``volatility_factor`` and ``correlation``: the ``expected_profit``, its
            ``change``, and the ``standard_error`` of that change.
        """
        import pandas as pd

        return pd.DataFrame(self._sensitivities, columns=list(Sensitivity._fields))


def _quantiles(by_month: Floats) -> dict[float, float]:
    return dict(zip(QUANTILES, np.quantile(by_month.sum(axis=0), QUANTILES).tolist(), strict=True))
