"""What the owner has already sold."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...probability.common.arrays import Floats, finite_array
from ...probability.common.errors import InputError, refuse
from ...probability.process import PriceProcess
from .costs import number_errors


@dataclass(frozen=True)
class Contract:
    """A bilateral sale (eq. 2).

    Parameters
    ----------
    load
        The MW sold: one figure, or one for each step.
    price
        The price a MWh that the buyer pays.
    """

    load: float | Sequence[float] = 0.0
    price: float = 0.0

    def __post_init__(self) -> None:
        refuse(number_errors("the contract's price", self.price))

    def load_by_step(self, steps: int) -> Floats:
        """The load in each step of a horizon.

        Parameters
        ----------
        steps
            The number of steps.

        Returns
        -------
        ndarray
            MW by step.
        """
        load = finite_array(np.atleast_1d(self.load), "the contract's load", 1)
        if len(load) not in (1, steps):
            raise InputError(f"the contract has {len(load)} loads; give one, or {steps}")
        return np.broadcast_to(load, steps)

    def expected_profit(self, prices: PriceProcess) -> float:
        """Σ lₜ(R − E[mₜ]): what the contract adds to the units' own profits.

        Parameters
        ----------
        prices
            The spot prices, at which the load is bought or sales are forgone.

        Returns
        -------
        float
            The expected profit over the horizon.
        """
        margin = self.price - prices.expected_price
        return prices.step_hours * float(self.load_by_step(prices.steps) @ margin)
