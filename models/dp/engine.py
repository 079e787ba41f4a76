"""Eq. 12: choose each unit's recursion, and gather the answers into a plan."""

from concurrent.futures import Executor

from ...probability.errors import InputError
from ..feasibility import require_feasible
from ..plan import Plan, UnitPlan
from ..problem import Problem
from ..stepped import step_unit
from . import unramped
from .values import IMPOSSIBLE


def solve_by_dp(problem: Problem, output_step: float | None, executor: Executor | None) -> Plan:
    if problem.ramps or problem.blocks:
        raise InputError(
            "the DP cannot honour ramps or blocks yet; use --engine milp, or --no-ramps"
        )
    prices, plans = problem.prices, []
    for unit in map(problem.as_solved, problem.fleet):
        stepped = step_unit(unit, problem.conditions_of(unit), prices.step_hours)
        model = 0 if prices.is_known else problem.model
        recursion = (unramped.model_0, unramped.model_1, unramped.model_2)[model]
        value, policy = recursion(stepped, prices)
        if value < IMPOSSIBLE / 2:
            require_feasible(stepped, prices.times)
        plans.append(UnitPlan(unit, value, policy))
    return Plan(problem, "dp", tuple(plans))
