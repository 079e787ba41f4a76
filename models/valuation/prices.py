"""The prices that a valuation rests on: curves of power, fuel and carbon, and paths around them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING, Protocol

from ...probability.common.arrays import Bools
from ...probability.forward.calendar import Calendar
from ...probability.forward.model import Draw, PathModel
from ...probability.forward.peak_hours import PeakHours
from ...probability.process import PriceProcess
from ..plant.conditions import Conditions
from .past import Past

if TYPE_CHECKING:
    import pandas as pd


class PathSource(Protocol):
    def draw(self, seed: Sequence[int], paths: range) -> Draw: ...


@dataclass(frozen=True, eq=False)
class ForwardPrices:
    """What prices may do over a delivery period. `forward_prices` and `given_paths` make them.

    Attributes
    ----------
    curve
        The expected price of power in each step. Read any conditions against its steps.
    as_of
        The day at whose beginning the valuation is made.
    """

    curve: PriceProcess
    as_of: date
    _paths: PathSource = field(repr=False)
    #: The expected prices of fuel and carbon.
    _costs: Conditions = field(repr=False)
    _peak_hours: PeakHours | None = field(default=None, repr=False)
    _past: Past | None = field(default=None, repr=False)
    #: The number of paths, if there are only so many.
    _count: int | None = field(default=None, repr=False)

    @property
    def _model(self) -> PathModel | None:
        return self._paths if isinstance(self._paths, PathModel) else None

    @property
    def _is_peak(self) -> Bools | None:
        return self._peak_hours and self._peak_hours.holds(Calendar(self.curve).clock)

    def curves(self) -> pd.DataFrame:
        """The expected prices by step.

        Returns
        -------
        DataFrame
            The columns ``time`` and ``price``, and one for each fuel and for carbon.
        """
        import pandas as pd

        columns = {"time": self.curve.times, "price": self.curve.expected_price}
        for one in self._costs._series:
            columns[f"{one.fuel}_price" if one.fuel else one.quantity] = one.values
        return pd.DataFrame(columns)

    def quotes(self) -> pd.DataFrame:
        """The quotes that the curves were fitted to.

        Returns
        -------
        DataFrame
            A row for each, with its ``commodity``, ``first`` and ``last`` days, ``profile`` and
            ``quote``, and the mean of the ``curve`` over its hours.
        """
        import pandas as pd

        model = self._model
        curves = [] if model is None else [("power", model.power), *model.fuels.items()]
        rows = [
            (name or "fuel", *quote.period, quote.profile, quote.price, mean)
            for name, curve in curves
            for quote, mean in curve.fitted
        ]
        return pd.DataFrame(
            rows, columns=["commodity", "first", "last", "profile", "quote", "curve"]
        )
