"""Account for every difference between the objective that was solved and the plan's profit."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import identify_variables, replace_expressions

from ..accounts.ledger import MONEY_TOLERANCE
from ..plan import Plan
from ..problem import Problem
from . import edits
from .constraints.profiles import generation
from .terms import active_terms

# Other solvers' files round each value to about eight figures.
ROUNDING = 1e-7


def with_solved_balance(model: pyo.ConcreteModel) -> Problem:
    """The problem with the load that eq. 4 now has, and a flag if it holds anything more."""
    problem: Problem = model.solved_problem
    rewritten = edits.changed_rows(model, "balance")
    if not rewritten and "balance" not in edits.dropped_rules(model):
        return problem
    steps = [node.step for node in model.node]
    loads = problem.contract.load_by_step(problem.prices.steps)[steps]
    for row in (row for row in rewritten if row.equality):
        loads[row.index()] = _load_in(model, row)
    chances = np.array([node.probability for node in model.node])
    load = (np.bincount(steps, chances * loads) / np.bincount(steps, chances)).round(9)
    problem = replace(problem, contract=replace(problem.contract, load=load.tolist()))
    return replace(
        problem, has_other_supply=bool(np.abs(_other_supply(model, problem)).max() > 1e-5)
    )


def _load_in(model: pyo.ConcreteModel, row: Any) -> float:
    """What a rewritten row has the units and the pool supply when every variable is 0."""
    n = row.index()
    supplied = model.purchase[n] + sum(generation(model, k, n) for k in model.units)

    def at(expression: Any, purchase: float) -> float:
        values = {
            id(v): purchase * (v is model.purchase[n]) for v in identify_variables(expression)
        }
        return float(pyo.value(replace_expressions(expression, values)))

    excess = row.body - row.upper
    slope = at(excess, 1) - at(excess, 0)
    return at(supplied, 0) - at(excess, 0) / (slope or 1)


def _other_supply(model: pyo.ConcreteModel, problem: Problem) -> Any:
    """By node, the MW of load that neither the units nor the pool supply."""
    load = problem.contract.load_by_step(problem.prices.steps)
    return np.array(
        [
            load[node.step]
            - pyo.value(model.purchase[n] + sum(generation(model, k, n) for k in model.units))
            for n, node in enumerate(model.node)
        ]
    )


def reconciled(model: pyo.ConcreteModel, plan: Plan) -> Plan:
    """Where the two differ, the plan gives the objective too, and a note says why."""
    problem, objective = plan.problem, float(pyo.value(edits.active_objective(model)))
    is_edited = edits.objective_is_edited(model)
    worth = np.array([n.probability * n.price * problem.prices.step_hours for n in model.node])
    load = problem.contract.load_by_step(problem.prices.steps)[[n.step for n in model.node]]
    causes = {
        "the contract's load at spot prices": -worth @ load,
        "the adders": -sum(unit.adders for unit in plan.units),
        "aversion to risk": sum(pyo.value(t.total) for t in active_terms(model) if t.name is None),
    }
    if problem.has_other_supply:
        cause = "what was added to the load balance, which the accounts and the audit leave out"
        causes[cause] = worth @ _other_supply(model, problem)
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
