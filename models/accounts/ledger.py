"""What each move earns and costs."""

import numpy as np

from ...probability.common.arrays import Floats
from ..audit.rules import HOURS_TOLERANCE
from ..plant.conditions import UnitConditions
from ..plant.unit import Unit
from .moves import Moves

COSTS = ("fuel_cost", "variable_cost", "carbon_cost", "start_cost", "stop_cost")
TOTALS = ("revenue", *COSTS, "energy", "emissions", "starts")


def price_moves(
    unit: Unit, conditions: UnitConditions, step_hours: float, moves: Moves
) -> dict[str, Floats]:
    energy = moves.output * step_hours
    emissions = unit.emission_rate * energy
    starts, stops = moves.on & (moves.hours < 0), ~moves.on & (moves.hours > 0)

    fuel_hours = np.full(len(conditions.fuel_price), step_hours)
    if unit.fuel_price is not None:
        fuel_hours *= np.nan_to_num(conditions.fuel_price / unit.fuel_price, nan=1.0)
    start_cost: Floats = starts * float(unit.start_costs[0].cost)
    for tier in unit.start_costs[1:]:
        is_colder = starts & (moves.hours < -tier.after - HOURS_TOLERANCE)
        start_cost = np.where(is_colder, tier.cost, start_cost)

    entries = {
        "on": moves.on * 1.0,
        "output": moves.output,
        "revenue": moves.price * energy,
        "fuel_cost": unit.cost(moves.output) * (moves.on * fuel_hours[moves.step]),
        "variable_cost": unit.variable_cost * energy,
        "carbon_cost": np.nan_to_num(conditions.carbon_price)[moves.step] * emissions,
        "start_cost": start_cost,
        "stop_cost": stops * float(unit.shutdown_cost),
        "energy": energy,
        "emissions": emissions,
        "starts": starts * 1.0,
    }
    entries["profit"] = entries["revenue"] - sum(entries[name] for name in COSTS)
    return entries
