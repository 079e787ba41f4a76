"""The named lines of a unit's accounts. Whatever earns, costs or is counted adds one here."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import numpy as np

from ...probability.common.arrays import Bools, Floats
from .moves import Moves

HOURS_TOLERANCE = 1e-8
Accounts = dict[str, Floats]


class Line(NamedTuple):
    """``sign`` is 1 for income, −1 for a cost, and 0 for what is only counted."""

    name: str
    title: str
    sign: int
    amount: Callable[[Moves], Floats | Bools]


def _fuel_cost(moves: Moves) -> Floats:
    stated = moves.unit.fuel_price
    scale = np.nan_to_num(moves.conditions.fuel_price / (stated or np.nan), nan=1.0)[moves.step]
    return np.asarray(moves.unit.cost(moves.output) * (moves.on * (moves.step_hours * scale)))


def _carbon_cost(moves: Moves) -> Floats:
    price = np.nan_to_num(moves.conditions.carbon_price)[moves.step]
    return np.asarray(price * moves.unit.emission_rate * moves.energy)


def _start_cost(moves: Moves) -> Floats:
    hottest, *colder = moves.unit.start_costs
    cost: Floats = moves.starts * float(hottest.cost)
    for tier in colder:
        is_colder = moves.starts & (moves.hours < -tier.after - HOURS_TOLERANCE)
        cost = np.where(is_colder, tier.cost, cost)
    return cost


LEDGER = (
    Line("revenue", "Revenue", 1, lambda m: m.price * m.energy),
    Line("fuel_cost", "Fuel", -1, _fuel_cost),
    Line("variable_cost", "Variable", -1, lambda m: m.unit.variable_cost * m.energy),
    Line("carbon_cost", "Carbon", -1, _carbon_cost),
    Line("start_cost", "Starts", -1, _start_cost),
    Line("stop_cost", "Stops", -1, lambda m: m.stops * float(m.unit.shutdown_cost)),
    Line("energy", "MWh", 0, lambda m: m.energy),
    Line("emissions", "t CO2", 0, lambda m: m.unit.emission_rate * m.energy),
    Line("starts", "Starts", 0, lambda m: m.starts),
)


def profit_of(moves: Moves) -> Floats:
    income, cost = (sum(x.amount(moves) for x in LEDGER if x.sign == sign) for sign in (1, -1))
    return np.asarray(income - cost)


def book(
    all_moves: Iterable[Moves], steps: int, terms: Mapping[str, Floats] | None = None
) -> Accounts:
    """By step, the expected commitment and output, each line and block's term, and the profit."""
    names = ["on", "output", *(line.name for line in LEDGER)]
    totals = np.zeros((len(names), steps))
    for moves in all_moves:
        amounts = [moves.on, moves.output, *(line.amount(moves) for line in LEDGER)]
        # Moves come a step at a time, or all at once with steps along their first axis.
        at = moves.step.ravel()
        weighted = np.array([amount * moves.probability for amount in amounts])
        totals[:, at] = weighted.reshape(len(names), len(at), -1).sum(axis=2)
    profit = np.array([line.sign for line in LEDGER]) @ totals[2:] + sum((terms or {}).values())
    return dict(zip(names, totals, strict=True), **(terms or {}), profit=profit)
