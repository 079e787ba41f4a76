"""How much an approximate price distribution misleads (§5.2)."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..models import Unit, all_moves, book, solve
from ..probability import InputError, PriceProcess
from ..probability.scenarios import as_process


@dataclass(frozen=True)
class Accuracy:
    """Model 1's expected profit three ways, for a method m and a benchmark b.

    Parameters
    ----------
    claimed
        F_m(S^m): what the method says its own schedule earns.
    achieved
        F_b(S^m): what that schedule earns under the benchmark.
    best
        F_b(S^b): what the benchmark's own schedule earns.
    """

    claimed: float
    achieved: float
    best: float

    @property
    def schedule_error(self) -> float:
        """E_s of eq. 68, in per cent."""
        return _percent(self.best - self.achieved, self.best)

    @property
    def profit_error(self) -> float:
        """E_p of eq. 69, in per cent. It is negative where the method claims too much."""
        return _percent(self.achieved - self.claimed, self.achieved)


def method_accuracy(
    fleet: Iterable[Unit], prices: PriceProcess, benchmark: PriceProcess
) -> Accuracy:
    """Solve Model 1 without ramps on one distribution, and value its schedule on another.

    Parameters
    ----------
    fleet
        The units, as a `Fleet` or a list of `Unit`.
    prices
        A market's prices by the method that is being tested.
    benchmark
        The same market's prices by a method that is trusted.

    Returns
    -------
    Accuracy
        The three profits, and the errors of eqs. 68 and 69.
    """
    prices, benchmark = as_process(prices), as_process(benchmark)
    if not np.array_equal(prices.levels, benchmark.levels):
        raise InputError("prices and benchmark must come from the same market and horizon")
    plan = solve(fleet, prices, 1, ramps=False)
    best = solve(plan.problem.fleet, benchmark, 1, ramps=False)
    achieved = sum(
        book(all_moves(best.problem, unit.unit, unit.policy), benchmark.steps)["profit"].sum()
        for unit in plan.units
    )
    return Accuracy(plan.expected_profit, float(achieved), best.expected_profit)


def _percent(part: float, whole: float) -> float:
    if whole == 0:
        return 0.0 if part == 0 else float(np.copysign(np.inf, part))
    return 100 * part / whole
