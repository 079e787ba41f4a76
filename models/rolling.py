"""Operate window after window, carrying each unit's state across the joins."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from ..probability.calendar import steps_in
from ..probability.errors import InputError, NoSolutionError
from ..probability.process import PriceProcess
from ..probability.scenarios import known_prices
from .conditions import Conditions
from .dp import solve_by_dp
from .plan import Plan, priced_plan
from .policy import Schedule
from .problem import pose
from .unit import Unit


def solve_rolling(
    fleet: Iterable[Unit],
    prices: PriceProcess | ArrayLike,
    window: float | Sequence[float] = 24,
    look_ahead: float = 0,
    *,
    ramps: bool = True,
    conditions: Conditions | None = None,
) -> Plan:
    """Solve known prices a window at a time by the DP, and stitch the windows into one plan.

    Parameters
    ----------
    window
        The hours that each solve commits: one length, or a list that covers all the prices.
    look_ahead
        Further hours that each solve sees, but leaves to the next.

    Examples
    --------
    >>> from selfcommit.models import QuadraticCost, Unit
    >>> unit = Unit(name="U", p_min=50, p_max=100, cost=QuadraticCost(0, 20), min_up=3,
    ...             initial_hours=-24)
    >>> solve_rolling([unit], [10, 60, 10, 10, 10], window=[2, 1, 2]).expected_profit
    3000.0
    """
    problem = pose(fleet, prices, 0, ramps=ramps, conditions=conditions)
    prices, standing = problem.prices, problem.fleet
    if not prices.is_known:
        raise InputError("rolling operation needs known prices; to test forecasts, use backtest")
    ahead = steps_in(look_ahead, prices.step_hours, "look_ahead")
    on = np.zeros((len(standing), prices.steps), dtype=bool)
    output = np.zeros(on.shape)
    for first, last in pairwise(_joins(window, prices)):
        seen = slice(first, last + ahead)
        series = known_prices(
            prices.expected_price[seen], step_hours=prices.step_hours, times=prices.times[seen]
        )
        conditions = problem.conditions.window(first, series.steps)
        try:
            plan = solve_by_dp(
                replace(problem, fleet=standing, prices=series, conditions=conditions)
            )
        except NoSolutionError as error:
            raise NoSolutionError(
                f"in the window from step {first + 1}, {error}; a longer look-ahead may help"
            ) from None
        for k, unit in enumerate(plan.units):
            assert isinstance(unit.policy, Schedule)
            on[k, first:last] = unit.policy.schedule[: last - first]
            output[k, first:last] = unit.policy.outputs[: last - first, 0]
        standing = plan.fleet_after(last - first)
    return priced_plan(problem, on, output, "dp")


def _joins(window: float | Sequence[float], prices: PriceProcess) -> list[int]:
    is_single = isinstance(window, Real)
    lengths = [steps_in(hours, prices.step_hours, "window") for hours in np.atleast_1d(window)]
    if 0 in lengths or not (is_single or sum(lengths) == prices.steps):
        hours = prices.steps * prices.step_hours
        raise InputError(
            f"window must be hours above 0, or a list of them that adds up to {hours:g}"
        )
    return (
        [*range(0, prices.steps, lengths[0]), prices.steps]
        if is_single
        else [0, *accumulate(lengths)]
    )
