"""What a plan tells one unit to do, in a form that can be followed along any price path."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from ...probability.common.arrays import Bools, Floats, Ints
from ...probability.process import PricePaths


@dataclass(frozen=True, eq=False)
class PolicyStates:
    """The policy_states in which a policy may have to decide a step, and what each one means."""

    memory: Ints
    hours: Floats
    output: Floats


class Policy(ABC):
    """Commitment is chosen before a step's price is seen, and output after.

    ``memory`` is whatever the policy needs to recall of the past, as an integer that starts at
    0. Every argument but ``step`` is an array with an entry for each path.
    """

    #: On or off in each step, where that is fixed ahead.
    schedule: Bools | None = None

    @abstractmethod
    def commit(self, step: int, memory: Ints, last_level: Ints) -> Bools: ...

    @abstractmethod
    def dispatch(
        self, step: int, memory: Ints, on: Bools, level: Ints, price: Floats
    ) -> tuple[Floats, Ints]:
        """The output, and the memory to carry into the next step."""

    def policy_states(self, step: int) -> PolicyStates | None:
        """None unless the commitment is a table over unit states and the last price."""
        return None

    def follow(self, paths: PricePaths) -> tuple[Bools, Floats]:
        """Commitment and output, paths by steps."""
        count, steps = paths.levels.shape
        on, output = np.empty((steps, count), dtype=bool), np.empty((steps, count))
        memory: Ints = np.zeros(count, dtype=np.intp)
        level = memory
        for step in range(steps):
            on[step] = self.commit(step, memory, level)
            level, price = paths.levels[:, step], paths.prices[:, step]
            output[step], memory = self.dispatch(step, memory, on[step], level, price)
        return on.T, output.T


class Schedule(Policy):
    """A fixed commitment, with outputs by step and level. One column serves every level."""

    schedule: Bools

    def __init__(self, on: Bools, outputs: Floats) -> None:
        self.schedule = on
        self.outputs = np.where(on[:, None], outputs, 0.0)

    def commit(self, step: int, memory: Ints, last_level: Ints) -> Bools:
        return np.full(len(memory), self.schedule[step])

    def dispatch(
        self, step: int, memory: Ints, on: Bools, level: Ints, price: Floats
    ) -> tuple[Floats, Ints]:
        return self.outputs[step].take(level, mode="clip"), memory
