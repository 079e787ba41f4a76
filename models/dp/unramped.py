"""Models 0, 1 and 2 for a unit without ramps (eqs. 15 to 26)."""

from collections.abc import Sequence

import numpy as np

from ...probability.chain import Chain
from ...probability.common.arrays import Bools, Floats, Ints
from ...probability.process import PriceProcess
from ..operation.graph import StateGraph
from ..policies.base import Policy
from ..policies.output_rules import BestResponse
from ..policies.schedule import Schedule
from ..policies.table import Table
from .values import TIE, edge_costs


def model_0(graph: StateGraph, prices: PriceProcess) -> tuple[float, Policy]:
    reward, steps, price = graph.unit.reward, np.arange(prices.steps), prices.expected_price
    output = reward.best_output(steps, price)
    value, on = _best_schedule(graph, reward(steps, price, output))
    return value, Schedule(on, output[:, None])


def model_1(graph: StateGraph, prices: PriceProcess) -> tuple[float, Policy]:
    reward = graph.unit.reward
    value, on = _best_schedule(graph, (reward.best(prices.levels) * prices.probabilities).sum(1))
    return value, Schedule.responsive(on, reward, prices.levels)


def model_2(graph: StateGraph, prices: PriceProcess) -> tuple[float, Policy]:
    reward, chain = graph.unit.reward, prices.chain
    rewards = [
        best[move.support] for best, move in zip(reward.best(prices.levels), chain, strict=True)
    ]
    value, choices = _recursion(graph, rewards, chain)
    return float(value[0]), Table(graph, [c.T for c in choices], chain, BestResponse(reward))


def hindsight(graph: StateGraph, prices: Floats) -> Floats:
    """The best profit on each of many known paths, given as paths by steps."""
    return _recursion(graph, list(graph.unit.reward.best(np.ascontiguousarray(prices.T))))[0]


def _best_schedule(graph: StateGraph, rewards: Floats) -> tuple[float, Bools]:
    value, choices = _recursion(graph, list(rewards[:, None]))
    states, targets = [0], graph.targets.tolist()
    for choice in choices:
        states.append(targets[choice[states[-1], 0]][states[-1]])
    return float(value[0]), graph.is_on[states[1:]]


def _recursion(
    graph: StateGraph, rewards: Sequence[Floats], chain: Chain | None = None
) -> tuple[Floats, list[Ints]]:
    """F_t of eqs. 17, 21 and 25 from the last step back: the initial value, and the best choices.

    Tables are states by columns. ``rewards[t]`` is what running earns in each column. With a
    chain the columns are price levels; without one they are separate problems.
    """
    is_on, kinds = graph.is_on[:, None] * 1.0, graph.kinds[..., None]
    costs, choices = edge_costs(graph), list[Ints]()
    value, choice = np.zeros((len(graph), len(rewards[-1]))), np.zeros(1, dtype=np.uint8)
    for step in reversed(range(len(rewards))):
        entered: Floats = value + is_on * rewards[step]
        if chain is not None:
            entered = chain[step].expect(entered.T).T
        options = entered.take(graph.targets, axis=0)
        options -= costs[step].take(kinds)
        value = options[0]
        for c in range(1, len(options)):
            is_better = (options[c] > value + TIE).view(np.uint8)
            choice = np.maximum(choice, c * is_better) if c > 1 else is_better
            value = np.maximum(value, options[c])
        choices.append(choice)
    return value[0], choices[::-1]
