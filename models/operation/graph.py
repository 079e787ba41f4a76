"""The state x of eqs. 8 and 9 as a graph: what the unit may do next, and what that costs.

The rules of commitment are written once, in `_edges`. The recursions, the feasibility check and
Model 2's LP know nothing of them, and only read the graph.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...probability.common.arrays import Bools, Floats, Ints
from .stepped import SteppedUnit


class State(NamedTuple):
    """What the unit does in a step, and for how many steps it has; 0 if since before step 1."""

    is_on: bool
    steps: int


class StateGraph:
    """States are numbered from 0, the initial one. A choice is an edge's place among its state's.

    Choice 0 carries on as the unit is, and so wins ties.

    Attributes
    ----------
    targets, kinds
        Choices by states: where each edge leads, and its column in ``costs``.
    costs
        Steps by kinds of edge. A cost is infinite where the edge may not be taken.
    """

    def __init__(self, unit: SteppedUnit) -> None:
        self.unit = unit
        leaving = defaultdict(list)
        for source, target, cost in _edges(unit):
            leaving[source].append((target, cost))
        number = {state: x for x, state in enumerate(leaving)}
        self.is_on: Bools = np.array([state.is_on for state in number])
        self._steps: Ints = np.array([state.steps for state in number])

        # Edges share their costs, so there are few kinds. Kind 0 fills the places of absent edges.
        shape = (max(map(len, leaving.values())), len(number))
        self.targets: Ints = np.zeros(shape, dtype=np.intp)
        self.kinds: Ints = np.zeros(shape, dtype=np.intp)
        kinds: dict[tuple[int, bool], int] = {}
        costs: list[Floats] = [np.full(unit.steps, np.inf)]
        for x, edges in enumerate(leaving.values()):
            for choice, (target, cost) in enumerate(edges):
                kind = kinds.setdefault((id(cost), target.is_on), len(costs))
                if kind == len(costs):
                    is_allowed = unit.may_be_on if target.is_on else unit.may_be_off
                    costs.append(np.where(is_allowed, cost, np.inf))
                self.targets[choice, x], self.kinds[choice, x] = number[target], kind
        self.costs: Floats = np.column_stack(costs)

    def __len__(self) -> int:
        return len(self.is_on)

    def edges(self, step: int, state: int) -> Iterator[tuple[int, int, float]]:
        """The choice, target and cost of each edge that may be taken in ``step``."""
        for choice, cost in enumerate(self.costs[step, self.kinds[:, state]].tolist()):
            if cost < np.inf:
                yield choice, int(self.targets[choice, state]), cost

    def possible_before(self, step: int) -> Ints:
        """The states that the unit can have reached when ``step`` is decided."""
        return np.flatnonzero(self._steps <= step)

    def hours_before(self, step: int) -> Floats:
        """x in hours for each state when ``step`` is decided: positive on, negative off."""
        initial = abs(self.unit.unit.initial_hours) + step * self.unit.step_hours
        hours = np.where(self._steps, self._steps * self.unit.step_hours, initial)
        return np.where(self.is_on, hours, -hours)


def _edges(unit: SteppedUnit) -> Iterator[tuple[State, State, float | Floats]]:
    """Each edge's source, target and cost, which is one figure or one for each step.

    The initial run has a state of its own, since its length need not be whole steps. Counts stop
    where they no longer matter: at the minimum up time, and at the later of the minimum down time
    and the coldest tier. (Eq. 8 stops one short, so no start could ever be cold.)
    """
    initial, tier_costs = State(unit.initially_on, 0), unit.tier_costs.tolist()
    switch_cost = unit.stop_cost if initial.is_on else unit.tier_costs[unit.initial_tier]
    is_held = np.arange(unit.steps) < unit.initial_hold
    yield initial, initial, 0.0
    yield initial, State(not initial.is_on, 1), np.where(is_held, np.inf, switch_cost)

    longest = min(unit.min_up, unit.steps)
    for steps in range(1, longest + 1):
        yield State(True, steps), State(True, min(steps + 1, longest)), 0.0
        if steps >= unit.min_up:  # Eq. 7
            yield State(True, steps), State(False, 1), unit.stop_cost

    longest = min(max(unit.min_down, int(unit.tier_steps[-1])), unit.steps)
    for steps, tier in enumerate(unit.start_tier(np.arange(1, longest + 1)).tolist(), 1):
        yield State(False, steps), State(False, min(steps + 1, longest)), 0.0
        if steps >= unit.min_down:  # Eq. 6
            yield State(False, steps), State(True, 1), tier_costs[tier]
