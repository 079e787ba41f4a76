"""The state x of eqs. 8 and 9, as a small machine that either stays as it is or switches."""

import numpy as np

from ...probability.common.arrays import Bools, Floats, Ints
from .stepped import SteppedUnit


class UnitStates:
    """State 0 is the run that began before step 1. Then come steps on, then steps off.

    The initial run has a state of its own since its length need not be whole steps. Counts stop
    where they no longer matter: at the minimum up time, and at the later of the minimum down
    time and the coldest tier. (Eq. 8 stops one short, so no start could ever be cold.)
    """

    def __init__(self, unit: SteppedUnit) -> None:
        self.unit = unit
        on = np.arange(1, min(unit.min_up, unit.steps) + 1)
        off = np.arange(1, min(max(unit.min_down, unit.tier_steps[-1]), unit.steps) + 1)
        first_on, first_off = 1, 1 + len(on)
        self.count: Ints = np.concatenate([[0], on, -off])
        self.is_on: Bools = np.concatenate([[unit.initially_on], self.count[1:] > 0])
        self.after_staying: Ints = np.concatenate(
            [[0], first_on + np.minimum(on, len(on) - 1), first_off + np.minimum(off, len(off) - 1)]
        )
        self.after_switching: Ints = np.where(self.is_on, first_off, first_on)
        self._switch_cost = np.concatenate(
            [
                [np.nan],
                np.where(on >= unit.min_up, unit.stop_cost, np.inf),
                np.where(off >= unit.min_down, unit.start_cost(off), np.inf),
            ]
        )

    def __len__(self) -> int:
        return len(self.count)

    def switch_cost(self, step: int) -> Floats:
        """What a switch in ``step`` costs from each state; infinite if eq. 6 or 7 bars it."""
        unit, cost = self.unit, self._switch_cost.copy()
        if step < unit.initial_hold:
            cost[0] = np.inf
        else:
            cost[0] = (
                unit.stop_cost if unit.initially_on else unit.tier_costs[unit.initial_tier[step]]
            )
        return cost

    def allowed(self, step: int) -> Bools:
        """The states that the conditions let the unit be in during ``step``."""
        return np.where(
            self.is_on, bool(self.unit.may_be_on[step]), bool(self.unit.may_be_off[step])
        )

    def following(self, state: Ints, on: Bools) -> Ints:
        """Eq. 8."""
        stays = on == self.is_on[state]
        return np.where(stays, self.after_staying[state], self.after_switching[state])

    def possible_before(self, step: int) -> Ints:
        """The states that the unit can have reached when ``step`` is decided."""
        return np.flatnonzero(np.abs(self.count) <= step)

    def hours_before(self, step: int) -> Floats:
        """x in hours for each state when ``step`` is decided: positive on, negative off."""
        initial = self.unit.unit.initial_hours
        hours = self.count * self.unit.step_hours
        hours[0] = initial + np.sign(initial) * step * self.unit.step_hours
        return hours
