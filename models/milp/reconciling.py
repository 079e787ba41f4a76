"""Account for every difference between the objective that was solved and the plan's profit."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.collections import ComponentSet
from pyomo.core.expr import identify_variables, replace_expressions

from ...probability.common.arrays import Floats
from ..accounts.ledger import MONEY_TOLERANCE
from ..plan import Plan
from ..problem import Problem
from . import edits
from .constraints.profiles import generation
from .terms import active_terms

# Other solvers' files round each value to about eight figures.
ROUNDING = 1e-7


def with_solved_balance(model: pyo.ConcreteModel) -> Problem:
    """The problem with the mean load that eq. 4 now has, and a flag if it holds anything more."""
    problem: Problem = model.solved_problem
    if not _edited_nodes(model):
        return problem
    steps, chances = zip(*((node.step, node.probability) for node in model.node), strict=True)
    load = (np.bincount(steps, _loads(model) * chances) / np.bincount(steps, chances)).round(9)
    return replace(
        problem,
        contract=replace(problem.contract, load=load.tolist()),
        has_other_supply=bool(np.abs(load[list(steps)] - _supplied(model)).max() > 1e-5),
    )


def _edited_nodes(model: pyo.ConcreteModel) -> set[int]:
    """Those whose row of eq. 4 was rewritten, switched off or deleted."""
    built = enumerate(model.as_built.rows.get("balance", ()))
    return {
        n for n, (row, expr) in built if row.expr is not expr or not edits.is_active(row, model)
    }


def _loads(model: pyo.ConcreteModel) -> Floats:
    """The load by node. A row with its purchase and every output stands in for an edited one."""
    problem, edited = model.solved_problem, _edited_nodes(model)
    loads = problem.contract.load_by_step(problem.prices.steps)[[n.step for n in model.node]]
    added = (row for row in edits.added_rows(model) if row.ctype is pyo.Constraint)
    rows = [*edits.changed_rows(model, "balance"), *added] if edited else []
    for row in sorted(rows, key=lambda row: not row.equality):
        used = ComponentSet(identify_variables(row.body))
        for n in edited & {v.index() for v in used if v.parent_component() is model.purchase}:
            if all(model.output[k, n] in used for k in model.units):
                loads[n] = _load_in(model, row, n)
                edited.remove(n)
    return np.asarray(loads)


def _load_in(model: pyo.ConcreteModel, row: Any, n: int) -> float:
    """What a row has the units and the pool supply at node n, when every variable is 0."""

    def at(expression: Any, purchase: float) -> float:
        values = {
            id(v): purchase * (v is model.purchase[n]) for v in identify_variables(expression)
        }
        return float(pyo.value(replace_expressions(expression, values)))

    bound = float(row.lb if row.has_lb() else row.ub)
    slope = at(row.body, 1) - at(row.body, 0) or 1
    net = at(_supply(model, n), 0) + (bound - at(row.body, 0)) / slope
    # A constant that is added beside the outputs, such as a forecast of wind, is another source.
    return max(net, bound / slope)


def _supply(model: pyo.ConcreteModel, n: int) -> Any:
    return model.purchase[n] + sum(generation(model, k, n) for k in model.units)


def _supplied(model: pyo.ConcreteModel) -> Floats:
    """By node, the MW that the units and the pool supply."""
    return np.array([pyo.value(_supply(model, n)) for n in model.nodes])


def other_supply(model: pyo.ConcreteModel) -> float:
    """What all that was added to the load balance is expected to earn at spot prices."""
    return (
        float(_worth(model) @ (_loads(model) - _supplied(model))) if _edited_nodes(model) else 0.0
    )


def _worth(model: pyo.ConcreteModel) -> Floats:
    """By node, what a MW adds to the expected profit."""
    return np.array([n.probability * n.price * model.problem.prices.step_hours for n in model.node])


def reconciled(model: pyo.ConcreteModel, plan: Plan) -> Plan:
    """Where the two differ, the plan gives the objective too, and a note says why."""
    problem, objective = plan.problem, float(pyo.value(edits.active_objective(model)))
    is_edited = edits.objective_is_edited(model)
    worth = _worth(model)
    load = problem.contract.load_by_step(problem.prices.steps)[[n.step for n in model.node]]
    causes = {
        "the contract's load at spot prices": -worth @ load,
        "the adders": -sum(unit.adders for unit in plan.units),
        "aversion to risk": sum(pyo.value(t.total) for t in active_terms(model) if t.name is None),
    }
    if problem.has_other_supply:
        cause = "a load that moves with the price, of which the contract's profit has only the mean"
        causes[cause] = worth @ (load - _loads(model))
        cause = "what was added to the load balance, which the accounts and the audit leave out"
        causes[cause] = other_supply(model)
    rest = objective - plan.expected_profit - sum(causes.values())
    causes["that edit" if is_edited else "costs or chances that the model only approximates"] = rest

    turnover = np.abs(worth) @ (load + sum(unit.p_max for unit in problem.fleet))
    slack = MONEY_TOLERANCE + ROUNDING * turnover
    listed = [
        f"{amount:+,.2f} for {cause}" for cause, amount in causes.items() if abs(amount) > slack
    ]
    if not (listed or is_edited or problem.has_other_supply):
        return plan
    note = "the objective was edited by hand, and its value" if is_edited else "the objective"
    note += f" is {objective:z,.2f}. That is the expected profit of {plan.expected_profit:z,.2f}"
    note += f", with {', and '.join(listed)}" * bool(listed)
    return replace(plan, objective=objective, notes=(*plan.notes, note))
