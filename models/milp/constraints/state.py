"""Eqs. 8 and 9: starts and stops carry the state x, which a MILP cannot count directly.

The three binaries are those of L. L. Garver (1962), "Power generation scheduling by integer
programming: development of theory", AIEE Transactions, Part III, 81(3).
"""

from typing import Any

import pyomo.environ as pyo


def fill(block: pyo.Block, model: pyo.ConcreteModel) -> None:
    @block.Constraint(model.units, model.decisions)
    def change(_: pyo.Block, k: str, d: int) -> Any:
        parent = model.decision[d].parent
        was_on = int(model.unit[k].initially_on) if parent is None else model.on[k, parent]
        return model.on[k, d] - was_on == model.start[k, d] - model.stop[k, d]

    @block.Constraint(model.units, model.decisions)
    def forced_on(_: pyo.Block, k: str, d: int) -> Any:
        is_free = model.unit[k].may_be_off[model.decision[d].step]
        return pyo.Constraint.Skip if is_free else model.on[k, d] == 1

    @block.Constraint(model.units, model.decisions)
    def forced_off(_: pyo.Block, k: str, d: int) -> Any:
        is_free = model.unit[k].may_be_on[model.decision[d].step]
        return pyo.Constraint.Skip if is_free else model.on[k, d] == 0
