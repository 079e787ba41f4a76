"""Models 0 and 1: a commitment that is fixed ahead."""

from __future__ import annotations

import numpy as np

from ...probability.common.arrays import Bools, Floats, Ints
from ..operation.reward import StepReward
from .base import Policy
from .output_rules import BestResponse, OutputRule


class Schedule(Policy):
    """Output follows ``rule``, or else ``outputs``. The state is the rule's last place."""

    schedule: Bools

    def __init__(self, on: Bools, outputs: Floats | None, rule: OutputRule | None = None) -> None:
        self.schedule, self._rule = on, rule
        self.outputs = None if outputs is None else np.where(on[:, None], outputs, 0.0)

    @classmethod
    def responsive(cls, on: Bools, reward: StepReward, levels: Floats) -> Schedule:
        outputs = reward.best_output(np.arange(len(on))[:, None], levels)
        return cls(on, outputs, BestResponse(reward))

    def choose(self, step: int, state: Ints, last_level: Ints) -> tuple[Ints, Bools]:
        return np.zeros_like(state), np.full(len(state), self.schedule[step])

    def dispatch(
        self, step: int, state: Ints, choice: Ints, level: Ints, price: Floats
    ) -> tuple[Floats, Ints]:
        if self._rule is not None and self.schedule[step]:
            return self._rule(step, 0, state, level, price)
        outputs = np.zeros(1) if self.outputs is None else self.outputs[step]
        return outputs.take(level, mode="clip"), np.zeros_like(state)
