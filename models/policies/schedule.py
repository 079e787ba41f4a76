"""Models 0 and 1, where no step's output depends on the last: a commitment that is fixed ahead."""

from __future__ import annotations

import numpy as np

from ...probability.common.arrays import Bools, Floats, Ints
from ...probability.process import PricePaths
from ..operation.reward import StepReward
from ..operation.stepped import SteppedUnit
from .base import Policy


class Schedule(Policy):
    """Output is ``outputs``, by step and level; when off, it is that of the ``profiles``.

    Given the ``reward``, a price that lies between levels is answered as it is (eq. 20).
    """

    schedule: Bools
    outputs: Floats

    def __init__(
        self, on: Bools, profiles: Floats, outputs: Floats, reward: StepReward | None = None
    ) -> None:
        self.schedule, self._reward = on, reward
        self.outputs = np.where(on[:, None], outputs, profiles[:, None])

    @classmethod
    def responsive(cls, on: Bools, unit: SteppedUnit, levels: Floats) -> Schedule:
        outputs = unit.reward.best_output(np.arange(len(on))[:, None], levels)
        return cls(on, unit.profile_output(on), outputs, unit.reward)

    def choose(self, step: int, state: Ints, last_level: Ints) -> tuple[Ints, Bools]:
        return np.zeros_like(state), np.full(len(state), self.schedule[step])

    def dispatch(
        self, step: int, state: Ints, choice: Ints, level: Ints, price: Floats
    ) -> tuple[Floats, Ints]:
        return self._output(step, level, price), state

    def steps_to_start(self, step: int, state: Ints, choice: Ints) -> Ints:
        return np.full(len(state), self.planned_starts[step])

    def operate(self, paths: PricePaths) -> tuple[Bools, Floats, Ints]:
        count, steps = paths.levels.shape
        on = self.schedule[None, :steps].repeat(count, axis=0)
        output = self._output(np.arange(steps), paths.levels, paths.prices)
        return on, output, self.planned_starts[steps - 1].repeat(count)

    def _output(self, step: Ints | int, level: Ints, price: Floats) -> Floats:
        if self._reward is None:
            return np.asarray(self.outputs[step, np.minimum(level, self.outputs.shape[1] - 1)])
        best = self._reward.best_output(step, price)
        return np.where(self.schedule[step], best, self.outputs[step, 0])
