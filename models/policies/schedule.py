"""Models 0 and 1: a commitment that is fixed ahead."""

from __future__ import annotations

import numpy as np

from ...probability.common.arrays import Bools, Floats, Ints
from ...probability.process import PricePaths
from ..operation.stepped import SteppedUnit
from .base import Policy
from .output_rules import BestResponse, OutputRule


class Schedule(Policy):
    """Output follows ``rule``, or else ``outputs``. The state is the rule's last place.

    In the steps that are off, it is that of the start and stop ``profiles``.
    """

    schedule: Bools

    def __init__(
        self, on: Bools, profiles: Floats, outputs: Floats | None, rule: OutputRule | None = None
    ) -> None:
        self.schedule, self._profiles, self._rule = on, profiles[:, None], rule
        self.outputs = None if outputs is None else np.where(on[:, None], outputs, self._profiles)

    @classmethod
    def responsive(cls, on: Bools, unit: SteppedUnit, levels: Floats) -> Schedule:
        outputs = unit.reward.best_output(np.arange(len(on))[:, None], levels)
        return cls(on, unit.profile_output(on), outputs, BestResponse(unit.reward))

    def choose(self, step: int, state: Ints, last_level: Ints) -> tuple[Ints, Bools]:
        return np.zeros_like(state), np.full(len(state), self.schedule[step])

    def dispatch(
        self, step: int, state: Ints, choice: Ints, level: Ints, price: Floats
    ) -> tuple[Floats, Ints]:
        if self._rule is not None and self.schedule[step]:
            return self._rule(step, 0, state, level, price)
        outputs = self._profiles[step] if self.outputs is None else self.outputs[step]
        return outputs.take(level, mode="clip"), np.zeros_like(state)

    def steps_to_start(self, step: int, state: Ints, choice: Ints) -> Ints:
        return np.full(len(state), self.planned_starts[step])

    def operate(self, paths: PricePaths) -> tuple[Bools, Floats, Ints]:
        """All steps at once, unless ramps tie each output to the last."""
        if self.outputs is None:
            return super().operate(paths)
        count, steps = paths.levels.shape
        step, on = np.arange(steps), self.schedule[None, :steps].repeat(count, axis=0)
        if isinstance(self._rule, BestResponse):
            output = np.where(on, self._rule.at(step, paths.prices), self._profiles[:steps, 0])
        else:
            output = self.outputs[step, np.minimum(paths.levels, self.outputs.shape[1] - 1)]
        return on, output, self.planned_starts[steps - 1].repeat(count)
