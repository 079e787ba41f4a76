"""An exclusive group of block offers, as Europe's auctions take.

Each scenario's best schedule is a candidate. Of those, the group takes in turn the one that adds
most to the mean, over the scenarios, of the surplus that the auction would find. On choosing such
groups, see T. Hübner and G. Hug (2025), "Package bids in combinatorial electricity auctions:
selection, welfare losses, and alternatives", arXiv 2502.09420.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...probability.common.arrays import Bools, Floats, Ints, stretches
from ..dp import Schedules
from ..dp.values import IMPOSSIBLE
from ..notes import WarningNote
from ..operation.outlook import Window
from ..operation.stepped import SteppedUnit
from .base import Bid, Scenarios, best_schedules, rounded
from .rules import SLACK, MarketRules
from .tenths import as_offered, from_initial_output, tenths, tenths_below, with_bounds

# A charge for each MWh, so high that a schedule makes the least energy that it can.
PROHIBITIVE = 1e6
_TOO_DEAR = "blocks that would cost more than the price cap are left out"
#: Schedules, and what each costs.
Candidates = tuple[Schedules, Floats]


class BlockBid(Bid):
    """Row 0 of ``schedules`` is the base, and each later row is the base with one block.

    Attributes
    ----------
    base, megawatts, limit_prices
        What is offered: MW by step, blocks by steps on top of that, and a price for each block.
    """

    def __init__(
        self,
        window: Window,
        unit: SteppedUnit,
        base: Schedules,
        scenarios: Scenarios,
        rules: MarketRules,
    ) -> None:
        super().__init__(window)
        day, self.base = window.steps, tenths(base.output[0, : window.steps])
        self._rules, above = rules, _above(unit, base, day, rules)
        if (self.base + rules.max_block_mw + SLACK < unit.p_max[:day]).any():
            unreached = "p_min" if rules.max_block_mw < unit.p_min else "p_max"
            text = (
                f"a block of {rules.max_block_mw:g} MW cannot reach its {unreached}; "
                "raise `max_block_mw` if the auction allows"
            )
            self.notes.append(WarningNote(text))
        candidates = [
            self._costed(_held_at(above, base, day), scenarios.prices[:1]),
            self._costed(above, scenarios.prices),
        ]
        assert len(candidates[0][1]), "the base is a feasible schedule"
        self._choose(candidates, scenarios, may_have_gaps=True)
        if rules._is_consecutive and _has_gaps(self.megawatts).any():
            candidates += self._without_gaps(above, base, scenarios.prices)
            self._choose(candidates, scenarios, may_have_gaps=False)

    @classmethod
    def of(cls, window: Window, scenarios: Scenarios, rules: MarketRules) -> BlockBid | None:
        """None if the unit has no feasible schedule."""
        today, later = np.split(window.problem.prices.expected_price, [window.steps])
        for unit in (from_initial_output(unit, window) for unit in as_offered(window)):
            base = best_schedules(unit, today[None] - PROHIBITIVE, later)
            if base.values[0] > IMPOSSIBLE / 2:
                return cls(window, unit, rounded(base), scenarios, rules)
        return None

    def accepted(self, prices: Floats) -> Ints:
        """For each path, the block with the most surplus, counted from 1; or 0 if none has any."""
        return np.asarray(np.insert(self._surpluses(prices), 0, 1e-9, axis=1).argmax(axis=1))

    def award(self, prices: Floats) -> Schedules:
        return self.schedules.rows(self.accepted(prices))

    def _surpluses(self, prices: Floats) -> Floats:
        """Paths by blocks."""
        asked = self.limit_prices * self.megawatts.sum(axis=1)
        return np.asarray(self.window.unit.step_hours * (prices @ self.megawatts.T - asked))

    def _costed(self, unit: SteppedUnit, prices: Floats) -> Candidates:
        """Each path's best day, and its cost less the value of how it ends."""
        day = self.window.steps
        found = best_schedules(unit, prices, self.window.problem.prices.expected_price[day:])
        is_feasible = np.flatnonzero(found.values > IMPOSSIBLE / 2)
        found, prices = found.rows(is_feasible), prices[is_feasible]
        offered, free = rounded(found), np.zeros(day)
        # A schedule's value, less its sales within the day, does not depend on its scenario.
        sales = unit.step_hours * (prices * found.output[:, :day]).sum(axis=1)
        rounding = self.profits(found, free) - self.profits(offered, free)
        return offered, sales - found.values + rounding

    def _choose(self, found: list[Candidates], scenarios: Scenarios, may_have_gaps: bool) -> None:
        """The first candidate is the base."""
        rules, day = self._rules, self.window.steps
        candidates = Schedules.joined([schedules for schedules, _ in found])
        distinct = np.sort(np.unique(candidates.output[:, :day], axis=0, return_index=True)[1])
        candidates = candidates.rows(distinct)
        costs = np.concatenate([costs for _, costs in found])[distinct]
        megawatts = tenths(tenths(candidates.output[:, :day]) - self.base)
        energy = megawatts.sum(axis=1) * self.window.unit.step_hours
        floor, cap = rules._price_range()
        limits = np.maximum(np.round((costs - costs[0]) / energy.clip(min=SLACK), 2), floor) + 0.0
        is_sound = (energy > 0) & (megawatts >= 0).all(axis=1)
        is_sound &= (megawatts <= rules.max_block_mw + SLACK).all(axis=1)
        is_sound &= may_have_gaps or ~_has_gaps(megawatts)
        if (is_sound & (limits > cap)).any() and _TOO_DEAR not in self.notes:
            self.notes.append(_TOO_DEAR)
        allowed = np.flatnonzero(is_sound & (limits <= cap))
        self.megawatts, self.limit_prices = megawatts[allowed], limits[allowed]
        chosen = _best_group(self._surpluses(scenarios.prices), scenarios.weights, rules.max_blocks)
        self.megawatts, self.limit_prices = self.megawatts[chosen], self.limit_prices[chosen]
        self.schedules = candidates.rows([0, *allowed[chosen]])

    def _without_gaps(
        self, unit: SteppedUnit, base: Schedules, prices: Floats
    ) -> Iterator[Candidates]:
        """In place of a block with gaps: the best that bridges them, and the best of each part."""
        accepted, day = self.accepted(prices), self.window.steps
        paths_by_span = defaultdict[tuple[int, int], list[int]](list)
        for block in np.flatnonzero(_has_gaps(self.megawatts)):
            parts = stretches((self.megawatts[block] > 0) & self.schedules.on[block + 1, :day])
            for first, end in {*map(tuple, parts), (parts.min(initial=day), parts.max(initial=0))}:
                paths_by_span[first, end] += np.flatnonzero(accepted == block + 1).tolist()
        for (first, end), paths in sorted(paths_by_span.items()):
            if paths:
                yield self._costed(_held_at(unit, base, day, slice(first, end)), prices[paths])


def _has_gaps(megawatts: Floats) -> Bools:
    return np.asarray((np.diff(megawatts > 0, prepend=False, append=False)).sum(axis=1) > 2)


def _held_at(unit: SteppedUnit, base: Schedules, day: int, raised: slice = slice(0)) -> SteppedUnit:
    """Within the day it keeps to the base, but for the steps in which it must be ``raised``."""
    is_raised = np.zeros(unit.steps, dtype=bool)
    is_raised[raised] = True
    is_held = (np.arange(unit.steps) < day) & ~is_raised
    low = np.where(is_raised, tenths(base.output[0]) + 0.1, 0.0)
    unit = with_bounds(unit, low, np.where(is_held, base.output[0], np.inf))
    may_be_on = unit.may_be_on & (base.on[0] | ~is_held)
    return replace(unit, may_be_on=may_be_on, may_be_off=unit.may_be_off & ~is_raised)


def _above(unit: SteppedUnit, base: Schedules, day: int, rules: MarketRules) -> SteppedUnit:
    """The unit, held within the day to what the base and one block can add up to."""
    is_today = np.arange(unit.steps) < day
    is_sold = is_today & base.on[0] & (base.output[0] > 0)
    low = np.where(is_sold, base.output[0], unit.minimum)
    high = np.where(is_today, tenths(base.output[0]) + tenths_below(rules.max_block_mw), np.inf)
    unit = replace(unit, may_be_off=unit.may_be_off & ~is_sold)
    return with_bounds(unit, low, high)


def _best_group(surpluses: Floats, weights: Floats, most: int) -> list[int]:
    chosen: list[int] = []
    best = np.zeros(len(weights))
    while len(chosen) < min(most, surpluses.shape[1]):
        gains = weights @ (surpluses - best[:, None]).clip(min=0)
        if gains.max() <= 1e-9:
            break
        chosen.append(int(gains.argmax()))
        best = np.maximum(best, surpluses[:, chosen[-1]])
    return chosen
