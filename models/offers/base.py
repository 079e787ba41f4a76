"""What both forms of offer share: schedules that are rounded and costed, and the scenarios."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ...probability.common.arrays import Floats, Ints
from ...probability.process import PriceProcess
from ...probability.scenarios import ScenarioPrices
from ..accounts.ledger import profit_of
from ..accounts.moves import moves_along
from ..audit.gate import require_rules
from ..dp import Schedules, solve_paths
from ..operation.outlook import Window
from ..operation.stepped import SteppedUnit
from ..policies.base import steps_to_next_on
from .tenths import tenths

CHOOSING, TESTING = 220, 1000
# A few of the paths are scaled far up, and given little weight. A unit that is seldom in the money
# then uses its spare blocks, and is not left with none when prices surge.
SURGES, SURGE_WEIGHT = np.geomspace(1.2, 6, 20), 0.01


class Scenarios(NamedTuple):
    """Paths by the steps of the day, and the chance of each."""

    prices: Floats
    weights: Floats


class Bid(ABC):
    """One unit's offer for the day that ``window`` commits."""

    def __init__(self, window: Window) -> None:
        self.window = window
        self.notes: list[str] = []

    @abstractmethod
    def award(self, prices: Floats) -> Schedules:
        """What the auction accepts at each path of the day's prices."""

    def audited(self, schedules: Schedules) -> Schedules:
        problem, unit, _ = self.window
        require_rules(problem, unit.unit, schedules.modes, schedules.output, "an award")
        return schedules

    def play(self, real: Floats) -> tuple[Ints, Floats, int]:
        """For a backtest, which audits its awards once they are stitched together."""
        (_, (modes,), (output,)), day = self.award(real[None]), len(real)
        return modes[:day], output[:day], int(steps_to_next_on(modes > 0)[day - 1])

    def profits(self, schedules: Schedules, prices: Floats) -> Floats:
        """What each schedule truly earns within the day, at its row of prices."""
        problem, unit, day = self.window
        modes, output = schedules.modes[:, :day], schedules.output[:, :day]
        return np.asarray(
            profit_of(moves_along(problem, unit.unit, modes, output, prices)).sum(axis=1)
        )


def best_schedules(unit: SteppedUnit, prices: Floats, later: Floats) -> Schedules:
    """For each path of the day's prices, followed by those ``later``."""
    return solve_paths(unit, np.hstack([prices, np.tile(later, (len(prices), 1))]))


def rounded(schedules: Schedules) -> Schedules:
    """In tenths of a MW. A profile's output is not chosen, and so stays as it is."""
    return schedules._replace(
        output=np.where(schedules.on, tenths(schedules.output), schedules.output)
    )


def is_listed(prices: PriceProcess) -> bool:
    """Whether the prices are a list of scenarios, short enough to use whole."""
    return isinstance(prices, ScenarioPrices) and prices.levels.shape[1] <= TESTING


def scenarios_of(prices: PriceProcess, day: int, seed: int, for_testing: bool) -> Scenarios:
    """Those that choose the offers include any recent real days. Those that test them are new."""
    prices = prices.window(0, day)
    if is_listed(prices):
        return Scenarios(prices.levels.T, prices.probabilities[0])
    stream = np.random.SeedSequence(seed, spawn_key=[for_testing])
    if for_testing:
        return Scenarios(prices.sample(TESTING, stream).prices, np.full(TESTING, 1 / TESTING))
    real = prices._recent_days()
    drawn = prices.sample(CHOOSING - len(real), stream).prices
    usual = np.vstack([drawn[len(SURGES) :], real])
    weights = np.append(np.ones(len(usual)), np.full(len(SURGES), SURGE_WEIGHT))
    return Scenarios(
        np.vstack([usual, drawn[: len(SURGES)] * SURGES[:, None]]), weights / weights.sum()
    )
