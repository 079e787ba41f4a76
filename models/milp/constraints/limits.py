"""Limits on starts and on run hours, which hold on every path of prices."""

from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo

from ..nodes import ancestors


def fill(block: pyo.Block, model: pyo.ConcreteModel) -> None:
    block.starts, block.run_hours = pyo.ConstraintList(), pyo.ConstraintList()
    for k in model.units:
        unit, families = model.unit[k], ((block.starts, model.start), (block.run_hours, model.on))
        for (rows, counted), limit in zip(families, unit.limits.tolist(), strict=True):
            for total in totals_by_path(model, counted, k) if limit < unit.horizon else ():
                rows.add(total <= limit)


def totals_by_path(model: pyo.ConcreteModel, counted: pyo.Var, k: str) -> Iterator[Any]:
    steps = model.problem.horizon
    for last in (d for d in model.decisions if model.decision[d].step == steps - 1):
        yield pyo.quicksum(counted[k, d] for d in ancestors(model.decision, last, steps))
