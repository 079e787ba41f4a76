"""Models 0, 1 and 2 for a unit without ramps (eqs. 15 to 26)."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...probability.chain import Chain
from ...probability.common.arrays import Bools, Floats
from ...probability.process import PriceProcess
from ..operation.graph import UnitStates
from ..operation.stepped import SteppedUnit
from ..policies.base import Policy, Schedule
from ..policies.table import ResponsiveSchedule, StatePolicy
from .values import IMPOSSIBLE, TIE


def model_0(unit: SteppedUnit, prices: PriceProcess) -> tuple[float, Policy]:
    steps = np.arange(unit.steps)
    output = unit.best_output(steps, prices.expected_price)
    value, on = _best_schedule(unit, unit.running_profit(steps, prices.expected_price, output))
    return value, Schedule(on, output[:, None])


def model_1(unit: SteppedUnit, prices: PriceProcess) -> tuple[float, Policy]:
    profits = unit.best_profit(np.arange(unit.steps)[:, None], prices.levels)
    value, on = _best_schedule(unit, (profits * prices.probabilities).sum(axis=1))
    return value, ResponsiveSchedule(unit, on, prices.levels)


def model_2(unit: SteppedUnit, prices: PriceProcess) -> tuple[float, Policy]:
    states, chain = UnitStates(unit), prices.chain
    profits = unit.best_profit(np.arange(unit.steps)[:, None], prices.levels)
    rewards = [profit[move.support] for profit, move in zip(profits, chain, strict=True)]
    value, switches = _solve(states, rewards, chain)
    return value, StatePolicy(states, switches, chain)


def hindsight(unit: SteppedUnit, prices: Floats) -> Floats:
    """The best profit on each of many known paths, given as paths by steps."""
    rewards = unit.best_profit(np.arange(unit.steps)[:, None], np.ascontiguousarray(prices.T))
    for value, _ in _recursion(UnitStates(unit), list(rewards), None):
        first = value
    return np.array(first[0])


def _best_schedule(unit: SteppedUnit, rewards: Floats) -> tuple[float, Bools]:
    states = UnitStates(unit)
    value, switches = _solve(states, list(rewards[:, None]), None)
    on, state = np.empty(unit.steps, dtype=bool), 0
    for step, switch in enumerate(switches):
        state = states.after_switching[state] if switch[state, 0] else states.after_staying[state]
        on[step] = states.is_on[state]
    return value, on


def _solve(
    states: UnitStates, rewards: Sequence[Floats], chain: Chain | None
) -> tuple[float, list[Bools]]:
    switches = []
    for value, switch in _recursion(states, rewards, chain):
        switches.append(switch)
        first = value
    return float(first[0, 0]), switches[::-1]


def _recursion(
    states: UnitStates, rewards: Sequence[Floats], chain: Chain | None
) -> Iterator[tuple[Floats, Bools]]:
    """F_t of eqs. 17, 21 and 25 from the last step back, and where it is best to switch.

    Tables are states by columns. ``rewards[t]`` is what running earns in each column. With a
    chain the columns are price levels; without one they are separate problems.
    """
    unit = states.unit
    value: Floats = np.zeros((len(states), len(rewards[-1])))
    for step in reversed(range(unit.steps)):
        entered: Floats = value + states.is_on[:, None] * rewards[step]
        if not (unit.may_be_on[step] and unit.may_be_off[step]):
            entered[~states.allowed(step)] = IMPOSSIBLE
        if chain is not None:
            entered = chain[step].expect(entered.T).T
        staying = entered[states.after_staying]
        switching = entered[states.after_switching] - states.switch_cost(step)[:, None]
        value = np.maximum(staying, switching)
        yield value, switching > staying + TIE
