"""Eq. 3: maximise the expected value of trade with the pool, less the cost of generating."""

from typing import Any

import pyomo.environ as pyo


def fill(model: pyo.ConcreteModel, switching: pyo.Block) -> None:
    """``switching.expected[k]`` is unit k's expected cost of starts and stops."""
    hours = [node.probability * model.problem.prices.step_hours for node in model.node]

    @model.Expression(model.units)
    def expected_cost(_: pyo.Block, k: str) -> Any:
        fuel_scale, energy_cost = model.unit[k].reward.fuel_scale, model.unit[k].reward.energy_cost
        terms = [switching.expected[k]]
        for n, node in enumerate(model.node):
            terms.append(hours[n] * float(fuel_scale[node.step]) * model.fuel_cost.hourly[k, n])
            if energy_cost[node.step]:
                terms.append(hours[n] * float(energy_cost[node.step]) * model.output[k, n])
        return pyo.quicksum(terms)

    @model.Expression(model.units)
    def unit_profit(_: pyo.Block, k: str) -> Any:
        """Eq. 12. It is read from the solution, and plays no part in finding it."""
        sales = (hours[n] * node.price * model.output[k, n] for n, node in enumerate(model.node))
        return pyo.quicksum(sales) - model.expected_cost[k]

    purchases = (hours[n] * node.price * model.purchase[n] for n, node in enumerate(model.node))
    model.objective = pyo.Objective(
        expr=-pyo.quicksum(purchases) - pyo.quicksum(model.expected_cost.values()),
        sense=pyo.maximize,
    )
