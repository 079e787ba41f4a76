"""Policies for a unit without ramps, whose output simply answers the price (eq. 20)."""

from collections.abc import Sequence

import numpy as np

from ...probability.chain import Chain
from ...probability.common.arrays import Bools, Floats, Ints
from ..operation.graph import UnitStates
from ..operation.stepped import SteppedUnit
from .base import Policy, PolicyStates, Schedule


class ResponsiveSchedule(Schedule):
    """Model 1. Given a price that lies between levels, it answers the price itself."""

    def __init__(self, unit: SteppedUnit, on: Bools, levels: Floats) -> None:
        super().__init__(on, unit.best_output(np.arange(unit.steps)[:, None], levels))
        self._unit = unit

    def dispatch(
        self, step: int, memory: Ints, on: Bools, level: Ints, price: Floats
    ) -> tuple[Floats, Ints]:
        return self._unit.best_output(step, price) * on, memory


class StatePolicy(Policy):
    """Model 2. ``switches[step]`` is a table of unit states by the last step's levels."""

    def __init__(self, states: UnitStates, switches: Sequence[Bools], chain: Chain) -> None:
        self._states = states
        self._switches = switches
        self._positions = [transition.position for transition in chain]

    def commit(self, step: int, memory: Ints, last_level: Ints) -> Bools:
        seen = self._positions[step - 1][last_level] if step else 0
        return np.asarray(self._states.is_on[memory] ^ self._switches[step][memory, seen])

    def dispatch(
        self, step: int, memory: Ints, on: Bools, level: Ints, price: Floats
    ) -> tuple[Floats, Ints]:
        return self._states.unit.best_output(step, price) * on, self._states.following(memory, on)

    def policy_states(self, step: int) -> PolicyStates:
        states = self._states.possible_before(step)
        hours = self._states.hours_before(step)[states]
        return PolicyStates(states, hours, np.full(len(states), np.nan))
