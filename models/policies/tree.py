"""A decision for every price history, as the MILP's tree gives."""

from dataclasses import dataclass

import numpy as np

from ...probability.common.arrays import Bools, Floats, Ints
from .base import Policy


@dataclass(eq=False)
class Tree(Policy):
    """Its state is the last node, counted from 1. ``children`` holds their levels and numbers."""

    on_next: Bools
    output: Floats
    children: dict[int, tuple[Ints, Ints]]
    stand_ins: list[Ints]
    schedule: Bools | None = None

    def choose(self, step: int, state: Ints, last_level: Ints) -> tuple[Ints, Bools]:
        return np.zeros_like(state), self.on_next[state]

    def dispatch(
        self, step: int, state: Ints, choice: Ints, level: Ints, price: Floats
    ) -> tuple[Floats, Ints]:
        node, level = np.empty_like(state), self.stand_ins[step][level]
        order = np.argsort(state)
        parents, starts = np.unique(state[order], return_index=True)
        for parent, paths in zip(parents, np.split(order, starts[1:]), strict=True):
            levels, nodes = self.children[parent]
            node[paths] = nodes[np.searchsorted((levels[:-1] + levels[1:]) / 2, level[paths])]
        return self.output[node] * self.on_next[state], node + 1
