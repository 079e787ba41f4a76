"""Eqs. 3 to 9 of Valenzuela and Mazumdar (2001) in plain Pyomo, to read, copy and change.

It shares no code with either engine, and so is a third check on both. Run it as
``python cases/paper_model.py``.
"""

from collections.abc import Iterable
from dataclasses import fields
from itertools import pairwise, product
from typing import Any

import numpy as np
import pyomo.environ as pyo
from numpy.typing import ArrayLike

from selfcommit.cases import example_fleet, system_a
from selfcommit.cases.cli.console import run_script
from selfcommit.cases.report.terminal import show_money
from selfcommit.models import Fleet, QuadraticCost, Unit, solve
from selfcommit.probability import InputError, market_prices


def build_model(
    fleet: Iterable[Unit], price: ArrayLike, chance: ArrayLike = 1.0, segments: int = 8
) -> pyo.ConcreteModel:
    """One ``price`` for each hour gives Model 0. Hours by outcomes, with chances, give Model 1."""
    units = {unit.name: checked(unit) for unit in Fleet(fleet)}
    prices = np.array(price, dtype=float).reshape(np.shape(price)[0], -1)
    weights = np.broadcast_to(chance, prices.shape)
    chances = weights / weights.sum(axis=1, keepdims=True)  # By default, all are equally likely.

    m = pyo.ConcreteModel()
    m.unit = units
    m.K = pyo.Set(initialize=list(units))  # Units.
    m.T = pyo.RangeSet(len(prices))  # Hours.
    m.J = pyo.RangeSet(prices.shape[1])  # The outcomes of an hour's price.
    m.KX = pyo.Set(initialize=[(k, x) for k in units for x in states(units[k])])
    m.S = pyo.RangeSet(segments)

    m.price = pyo.Param(m.T, m.J, mutable=True, initialize=lambda _, t, j: prices[t - 1, j - 1])
    m.chance = pyo.Param(m.T, m.J, mutable=True, initialize=lambda _, t, j: chances[t - 1, j - 1])
    m.contract_load = pyo.Param(m.T, mutable=True, initialize=0)

    m.v = pyo.Var(m.K, m.T, domain=pyo.Binary)  # On or off, chosen before any price is seen.
    m.P = pyo.Var(m.K, m.T, m.J, domain=pyo.NonNegativeReals)  # Output.
    m.E = pyo.Var(m.T, m.J)  # Bought from the pool; sales are negative.
    m.CF = pyo.Var(m.K, m.T, m.J)  # Fuel cost, which only eq. 3 presses down onto eq. 1.
    # move[k, x, t, v] is 1 if unit k is in state x before hour t, and then chooses v.
    m.move = pyo.Var(m.KX, m.T, [0, 1], domain=pyo.Binary)

    @m.Constraint(m.K, m.T, m.J, m.S)
    def eq_1_fuel_cost(m: Any, k: str, t: int, j: int, s: int) -> Any:
        at_zero, slope = chords(units[k], segments)[s - 1]
        return m.CF[k, t, j] >= at_zero * m.v[k, t] + slope * m.P[k, t, j]

    @m.Objective(sense=pyo.maximize)
    def eq_3_profit(m: Any) -> Any:
        running = sum(
            m.chance[t, j] * (m.price[t, j] * m.E[t, j] + sum(m.CF[k, t, j] for k in m.K))
            for t, j in m.T * m.J
        )
        starting = sum(start_cost(units[k], x) * m.move[k, x, t, 1] for k, x, t in m.KX * m.T)
        return -running - starting

    @m.Constraint(m.T, m.J)
    def eq_4_load(m: Any, t: int, j: int) -> Any:
        return m.E[t, j] + sum(m.P[k, t, j] for k in m.K) == m.contract_load[t]

    @m.Constraint(m.K, m.T, m.J)
    def eq_5_minimum(m: Any, k: str, t: int, j: int) -> Any:
        return m.P[k, t, j] >= units[k].p_min * m.v[k, t]

    @m.Constraint(m.K, m.T, m.J)
    def eq_5_maximum(m: Any, k: str, t: int, j: int) -> Any:
        return m.P[k, t, j] <= units[k].p_max * m.v[k, t]

    @m.Constraint(m.KX, m.T)
    def eq_6_minimum_down(m: Any, k: str, x: int, t: int) -> Any:
        return m.move[k, x, t, 1] == 0 if -units[k].min_down < x < 0 else pyo.Constraint.Skip

    @m.Constraint(m.KX, m.T)
    def eq_7_minimum_up(m: Any, k: str, x: int, t: int) -> Any:
        return m.move[k, x, t, 0] == 0 if 0 < x < units[k].min_up else pyo.Constraint.Skip

    @m.Constraint(m.KX, m.T)
    def eq_8_state(m: Any, k: str, x: int, t: int) -> Any:
        unit, is_in_x = units[k], m.move[k, x, t, 0] + m.move[k, x, t, 1]
        if t == 1:
            return is_in_x == int(x == capped(unit, unit.initial_hours))
        ways_in = [(y, v) for y, v in product(states(unit), (0, 1)) if after(unit, y, v) == x]
        return is_in_x == sum(m.move[k, y, t - 1, v] for y, v in ways_in)

    @m.Constraint(m.K, m.T)
    def eq_9_commitment(m: Any, k: str, t: int) -> Any:
        return m.v[k, t] == sum(m.move[k, x, t, 1] for x in states(units[k]))

    return m


def ramps(block: pyo.Block) -> None:
    """§2.2. Attach it as ``m.ramps = pyo.Block(rule=ramps)``. Model 1 is then a lower bound."""
    m, block.rows = block.model(), pyo.ConstraintList()
    for k, t in m.K * m.T:
        unit = m.unit[k]
        limits = unit.ramp_up, unit.ramp_down, unit.startup_limit, unit.shutdown_limit
        up, down, first, last = (unit.p_max if limit is None else limit for limit in limits)
        starts = sum(m.move[k, x, t, 1] for x in states(unit) if x < 0)
        stops = sum(m.move[k, x, t, 0] for x in states(unit) if x > 0)
        stays_on = m.v[k, t] - starts
        initial = unit.initial_output if unit.initial_hours > 0 else 0
        for before in [m.P[k, t - 1, i] for i in m.J] if t > 1 else [initial]:
            for j in m.J if before is not None else ():
                block.rows.add(m.P[k, t, j] - before <= up * stays_on + first * starts)
                block.rows.add(before - m.P[k, t, j] <= down * stays_on + last * stops)


def states(unit: Unit) -> list[int]:
    """The values of x: hours on, or minus the hours off, as far as they matter."""
    # Eq. 8 stops counting at t_cold, from which no start could be cold, so this counts one more.
    longest_off = max(unit.min_down, unit.start_costs[-1].after + 1)
    return [*range(-int(longest_off), 0), *range(1, max(int(unit.min_up), 1) + 1)]


def capped(unit: Unit, hours: float) -> int:
    return int(np.clip(hours, states(unit)[0], states(unit)[-1]))


def after(unit: Unit, x: int, v: int) -> int:
    """Eq. 8: the state that follows x, with the unit on or off."""
    return capped(unit, max(x, 0) + 1 if v else min(x, 0) - 1)


def start_cost(unit: Unit, x: int) -> float:
    """S(x), which is 0 for a unit that is on already."""
    return next((tier.cost for tier in reversed(unit.start_costs) if -x > tier.after), 0.0)


def chords(unit: Unit, segments: int) -> list[tuple[float, float]]:
    """Eq. 1 as the highest of some lines, each given by its value at 0 MW and its slope."""
    assert isinstance(unit.cost, QuadraticCost)
    a0, a1, a2 = unit.cost.no_load_cost, unit.cost.linear_cost, unit.cost.quadratic_cost
    outputs = np.linspace(unit.p_min, unit.p_max, segments + 1).tolist()
    return [(a0 - a2 * p * q, a1 + a2 * (p + q)) for p, q in pairwise(outputs)]


# The fields of a unit that this model reads, or that change nothing in it.
KNOWN_FIELDS = {
    *("name", "p_min", "p_max", "cost", "min_up", "min_down", "initial_hours", "start_costs"),
    *("ramp_up", "ramp_down", "startup_limit", "shutdown_limit", "initial_output"),
    *("source", "fuel", "fuel_price", "fuel_unit", "currency", "emission_rate", "fuel_emissions"),
}


def checked(unit: Unit) -> Unit:
    """``unit``, unless it has a rule that the paper lacks, which would be silently left out."""
    extra = [
        field.name
        for field in fields(unit)
        if field.name not in KNOWN_FIELDS and getattr(unit, field.name) != field.default
    ]
    extra += ["start fuel"] * any(tier.fuel for tier in unit.start_costs)
    hours = [unit.min_up, unit.min_down, unit.initial_hours, *(t.after for t in unit.start_costs)]
    extra += ["times that are not whole hours"] * any(time % 1 for time in hours)
    if not isinstance(unit.cost, QuadraticCost) or unit.cost.quadratic_cost < 0:
        extra.append("a cost that is not a convex quadratic")
    if extra:
        raise InputError(
            f"{unit.label} has {', '.join(extra)}, which the paper's model lacks; add the rows "
            "for that here, or use build_milp"
        )
    return unit


def main() -> None:
    """Solve the paper's model for the example fleet, beside the DP."""
    fleet, prices = example_fleet(), market_prices(*system_a(), marginal_unit=5)
    highs, rows = pyo.SolverFactory("highs"), {}

    def compare(label: str, m: pyo.ConcreteModel, *problem: Any, ramps: bool = False) -> None:
        highs.solve(m, options={"mip_rel_gap": 0})
        by_dp = solve(fleet, *problem, ramps=ramps, segments=8)
        rows[label] = pyo.value(m.eq_3_profit), by_dp.expected_profit

    compare("Model 1", build_model(fleet, prices.levels, prices.probabilities), prices, 1)
    m = build_model(fleet, prices.expected_price)
    compare("Model 0", m, prices, 0)
    m.ramps = pyo.Block(rule=ramps)
    compare("with ramps", m, prices, 0, ramps=True)
    for price in m.price.values():
        price.value *= 0.8
    compare("and prices 20% lower", m, 0.8 * prices.expected_price, ramps=True)
    show_money(["Expected profit ($)", "This model", "DP, same segments"], rows)


if __name__ == "__main__":
    run_script(main)
