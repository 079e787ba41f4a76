"""The supply side of the market: a merit order of units that fail and are repaired (§3.1)."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..common.arrays import Floats
from ..common.errors import InputError, refuse, require_type, warn
from ..common.limits import LARGEST_NUMBER, MAX_MARKET_UNITS, require_count

DEFAULT_SHORTAGE_PRICE = 75.0
# Probabilities have absolute errors near 1e-16, so dividing by less would leave mostly noise.
MIN_START_PROBABILITY = 1e-9


@dataclass(frozen=True)
class MarketUnit:
    """A generator in the market. It never fails if ``mttf`` is infinite or ``mttr`` is 0.

    Parameters
    ----------
    name
        A name, for messages.
    capacity
        Its size, in MW.
    mttf
        The mean time to failure, in hours.
    mttr
        The mean time to repair, in hours.
    marginal_cost
        Its cost a MWh, which is the price when it is marginal.
    """

    name: str
    capacity: float
    mttf: float
    mttr: float
    marginal_cost: float

    def __post_init__(self) -> None:
        refuse(f"market unit {self.name}: {message}" for message in self._input_errors())

    def _input_errors(self) -> Iterator[str]:
        if not 0 < self.capacity <= LARGEST_NUMBER:
            yield f"capacity is {self.capacity:g}; give a finite number of MW above 0"
        if not self.mttf > 0:
            yield f"mttf is {self.mttf:g}; give hours above 0, or inf for a unit that never fails"
        if not 0 <= self.mttr <= LARGEST_NUMBER:
            yield f"mttr is {self.mttr:g}; give a finite number of hours, 0 or more"
        if not abs(self.marginal_cost) <= LARGEST_NUMBER:
            yield f"marginal_cost is {self.marginal_cost:g}; give a finite number"


@dataclass(frozen=True, init=False)
class Market:
    """Market units in merit order, and the price when they cannot meet the load.

    Units are sorted by cost, stably. Marginal units count from 1, and N + 1 is shortage.

    Parameters
    ----------
    units
        The market's generators, in any order.
    shortage_price
        The price a MWh when the units cannot meet the load.
    """

    units: tuple[MarketUnit, ...]
    shortage_price: float

    def __init__(
        self, units: Iterable[MarketUnit], shortage_price: float = DEFAULT_SHORTAGE_PRICE
    ) -> None:
        units = list(units)
        for unit in units:
            require_type("each of units", unit, MarketUnit, "read_market reads a table")
        ordered = tuple(sorted(units, key=lambda unit: unit.marginal_cost))
        require_count("the number of market units", len(ordered), MAX_MARKET_UNITS)
        if not abs(shortage_price) <= LARGEST_NUMBER:
            raise InputError(f"`shortage_price` is {shortage_price}; give a finite number")
        if shortage_price < ordered[-1].marginal_cost:
            warn(
                f"the shortage price, {shortage_price:g}, is below the marginal cost of "
                f"{ordered[-1].name}, {ordered[-1].marginal_cost:g}; set it with `shortage_price`"
            )
        object.__setattr__(self, "units", ordered)
        object.__setattr__(self, "shortage_price", shortage_price)

    def __len__(self) -> int:
        return len(self.units)

    @cached_property
    def levels(self) -> Floats:
        """The N + 1 prices that the market can take: d₁ to d_N, then shortage."""
        return np.array([*(unit.marginal_cost for unit in self.units), self.shortage_price], float)

    @cached_property
    def capacity(self) -> Floats:
        """Each unit's size in MW, in merit order."""
        return np.array([unit.capacity for unit in self.units], float)

    @cached_property
    def outage_rate(self) -> Floats:
        """q = λ / (λ + μ), the long-run chance that each unit is out."""
        return np.array([unit.mttr / (unit.mttf + unit.mttr) for unit in self.units])

    def persistence(self, hours: float) -> Floats:
        """e^(−δ·hours) of eq. 35: how well each unit's state is remembered.

        Parameters
        ----------
        hours
            The hours between the two moments.

        Returns
        -------
        ndarray
            For each unit, the correlation of its states at those moments.
        """
        rates = [1 / u.mttf + 1 / u.mttr if u.mttr else math.inf for u in self.units]
        return np.exp(-np.array(rates) * abs(hours)) if hours else np.ones(len(self))


def unlikely_start(marginal_unit: int, distribution: Floats) -> InputError:
    """The refusal of a j₀, given the marginal unit's ``distribution`` at step 0."""
    likeliest = np.argsort(-distribution, kind="stable")[:3]
    listed = ", ".join(f"{j + 1} ({distribution[j]:.1%})" for j in likeliest if distribution[j])
    return InputError(
        f"`marginal_unit` {marginal_unit} is too unlikely at step 0 to condition "
        f"on; the likeliest are {listed}"
    )
