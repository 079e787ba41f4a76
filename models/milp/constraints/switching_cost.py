"""S(x)·(1 − v_{t−1})·v_t of eq. 3: each start is given the tier that its last stop allows."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..nodes import lineage


def fill(block: pyo.Block, model: pyo.ConcreteModel) -> None:
    costs = {k: model.unit[k].tier_costs.tolist() for k in model.units}
    # Where colder is never cheaper, the solver takes the hottest tier that it may, unprompted.
    irregular = {k for k in model.units if (np.diff(costs[k]) < 0).any()}
    block.tiers = pyo.Set(
        dimen=3,
        initialize=[
            (k, d, s) for k in costs for d in model.decisions for s in range(len(costs[k]))
        ],
    )
    block.in_tier = pyo.Var(block.tiers, domain=pyo.UnitInterval)

    @block.Constraint(model.units, model.decisions)
    def one_tier(_: pyo.Block, k: str, d: int) -> Any:
        return sum(block.in_tier[k, d, s] for s in range(len(costs[k]))) == model.start[k, d]

    @block.Constraint(block.tiers)
    def stopped_then(_: pyo.Block, k: str, d: int, s: int) -> Any:
        """A tier needs a stop within its range of hours, or the initial off-time to be in it."""
        unit, is_coldest = model.unit[k], s + 1 == len(costs[k])
        if not unit.initially_on and unit.initial_tier[model.decision[d].step] == s:
            return pyo.Constraint.Skip
        if is_coldest and k not in irregular:
            return pyo.Constraint.Skip
        longest = unit.steps if is_coldest else unit.tier_steps[s + 1]
        window = list(lineage(model.decision, d, longest))[unit.tier_steps[s] :]
        return block.in_tier[k, d, s] <= sum(model.stop[k, e] for e in window)

    block.off_since = pyo.ConstraintList()
    for k, d, s in block.tiers:
        if k in irregular:
            for e in lineage(model.decision, model.decision[d].parent, model.unit[k].tier_steps[s]):
                block.off_since.add(block.in_tier[k, d, s] <= 1 - model.on[k, e])

    @block.Expression(model.units)
    def expected(_: pyo.Block, k: str) -> Any:
        terms = []
        for d, decision in enumerate(model.decision):
            terms.append(decision.probability * model.unit[k].stop_cost * model.stop[k, d])
            terms += [
                decision.probability * cost * block.in_tier[k, d, s]
                for s, cost in enumerate(costs[k])
            ]
        return pyo.quicksum(terms)
