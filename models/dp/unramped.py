"""Models 0, 1 and 2 for a unit without ramps (eqs. 15 to 26)."""

import numpy as np

from ...probability.chain import chain_probabilities
from ...probability.common.arrays import Bools, Floats
from ...probability.process import PriceProcess
from ..operation.graph import StateGraph
from ..policies.base import Policy
from ..policies.output_rules import BestResponse
from ..policies.schedule import Schedule
from ..policies.table import Table
from .graph_kernels import add_earnings, best_schedules, take_best_edges
from .scheduler import Scheduler, unramped_links
from .values import edge_costs


class Unramped(Scheduler):
    """Models 0 and 1: a step on earns the same whatever came before it (eqs. 15 to 21)."""

    def __init__(self, graph: StateGraph, prices: PriceProcess, model: int) -> None:
        super().__init__(graph.unit, prices.expected_price)
        self._graph, self._adapts = graph, model == 1
        self._levels = prices.levels if self._adapts else self.price[:, None]
        steps, reward = np.arange(prices.steps)[:, None], graph.unit.reward
        self._outputs = reward.best_output(steps, self._levels)
        chances = prices.probabilities if self._adapts else 1.0
        self._rewards = (reward(steps, self._levels, self._outputs) * chances).sum(axis=1)

    def best(self) -> tuple[float, Policy]:
        values, on = _best_schedules(self._graph, self._rewards[:, None], self.price[:, None])
        return float(values[0]), self.dispatch(on[0])

    def dispatch(self, on: Bools) -> Policy:
        rule = BestResponse(self.unit.reward) if self._adapts else None
        return Schedule(on, self.unit.profile_output(on), self._outputs, rule)

    def links(self) -> Floats:
        return unramped_links(self._rewards)


def model_2(graph: StateGraph, prices: PriceProcess) -> tuple[float, Policy]:
    """F_t of eq. 25, from the last step back. Values are states by price levels."""
    unit, chain, costs = graph.unit, prices.chain, edge_costs(graph)
    rewards, sales = unit.reward.best(prices.levels), unit.step_hours * prices.levels
    values: Floats = np.zeros((len(graph), len(chain[-1].support)))
    choices = []
    for step in reversed(range(unit.steps)):
        move = chain[step]
        earnings = rewards[step][move.support], sales[step][move.support]
        add_earnings(values, *earnings, graph.is_on, graph.output)
        entered = move.expect(values)
        choices.append(np.empty(entered.shape, dtype=np.uint8))
        values = take_best_edges(entered, graph.targets, graph.kinds, costs[step], choices[-1])
    value = values[0, 0]
    if unit.unit._has_profiles:
        value += unit.start_stop.pending @ (chain_probabilities(chain) * sales).sum(axis=1)
    return float(value), Table(graph, choices[::-1], chain, BestResponse(unit.reward))


def hindsight(graph: StateGraph, prices: Floats) -> Floats:
    """The best profit on each of many known paths, given as paths by steps."""
    by_step = np.ascontiguousarray(prices.T)
    return _best_schedules(graph, graph.unit.reward.best(by_step), by_step)[0]


def _best_schedules(graph: StateGraph, rewards: Floats, prices: Floats) -> tuple[Floats, Bools]:
    """Both tables are steps by paths."""
    sales, edges = graph.unit.step_hours * prices, (graph.targets, graph.kinds, edge_costs(graph))
    values, on = best_schedules(rewards, sales, (graph.is_on, graph.output), edges)
    return values + graph.unit.start_stop.pending @ sales, on
