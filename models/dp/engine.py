"""Eq. 12: choose each unit's recursion, and gather the answers into a plan."""

import math
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

from ...probability.common.arrays import Floats
from ...probability.common.errors import InputError, NoSolutionError
from ...probability.common.limits import MAX_TABLE_CELLS, require_room
from ...probability.common.workers import run_tasks, share_out
from ..operation.feasibility import require_feasible
from ..operation.graph import StateGraph
from ..operation.stepped import SteppedUnit, step_unit
from ..plan import Plan, UnitPlan
from ..plant.fleet import Fleet
from ..policies.base import Policy
from ..problem import Problem
from . import unramped
from .values import IMPOSSIBLE

GRID_NOTE = (
    "with ramps, output is chosen from a grid: the plan earns this profit, and a finer "
    "output step may find slightly more"
)


def solve_by_dp(
    problem: Problem, output_step: float | None = None, executor: Executor | None = None
) -> Plan:
    for block in problem.blocks or ():
        if not vars(type(block)).get("_known_to_dp"):
            raise InputError(
                f"the DP cannot honour {block!r}; use the MILP engine with `engine='milp'`"
            )
    if output_step is not None and not 0 < output_step < math.inf:
        raise InputError(f"`output_step` is {output_step}; give MW above 0")
    model = 0 if problem.prices.is_known else problem.model
    uses_grid = problem.ramps and model > 0
    if uses_grid or model == 2:
        _ = problem.chain  # Computed once here, and not again by every worker.

    units, tasks = problem.fleet.units, [problem]
    if executor is not None:
        tasks = [replace(problem, fleet=Fleet(group), blocks=None) for group in share_out(units)]
    solved = run_tasks(partial(_solve_units, model, output_step, len(units)), tasks, executor)
    plans = tuple(plan for group in solved for plan in group)
    return Plan(problem, "dp", plans, notes=(GRID_NOTE,) if uses_grid else ())


def hindsight(unit: SteppedUnit, prices: Floats) -> Floats:
    """The best profit on each of many known paths, given as paths by steps."""
    if not unit.ramps_can_bind:
        return unramped.hindsight(StateGraph(unit), prices)
    from . import ramped_exact

    return ramped_exact.hindsight(unit, prices)


def _solve_units(
    model: int, output_step: float | None, fleet_size: int, problem: Problem
) -> list[UnitPlan]:
    plans = []
    for unit in problem.fleet:
        stepped = step_unit(problem, unit)
        value, policy = _solve_unit(stepped, problem, model, output_step, fleet_size)
        if value < IMPOSSIBLE / 2:
            require_feasible(stepped, problem.prices.times)
            raise NoSolutionError(f"{unit.label} has no feasible plan under its conditions")
        plans.append(UnitPlan(stepped.unit, value, policy))
    return plans


def _solve_unit(
    unit: SteppedUnit, problem: Problem, model: int, output_step: float | None, fleet_size: int
) -> tuple[float, Policy]:
    prices = problem.prices
    if model == 0 and problem.ramps:
        from . import ramped_exact

        return ramped_exact.model_0(unit, prices)
    levels = sum(len(move.support) for move in problem.chain) if model == 2 else unit.steps
    remedy = "use fewer steps or units at a time, or raise `output_step`"
    if not unit.ramps_can_bind:
        graph = StateGraph(unit)
        require_room("the DP's decisions", levels * len(graph), MAX_TABLE_CELLS, remedy)
        return (unramped.model_0, unramped.model_1, unramped.model_2)[model](graph, prices)

    from . import ramped_policy, ramped_schedule
    from .grid import OutputGrid

    grid = OutputGrid(unit, output_step)
    cells = len(grid) * sum(len(move.support) for move in problem.chain)
    # Every unit's tables are kept, so this one may take only its share.
    cells *= (1 + min(unit.min_up, unit.steps) if model == 2 else 1) * fleet_size
    require_room("the DP's decisions", cells, 10 * MAX_TABLE_CELLS, remedy)
    return (ramped_schedule.model_1 if model == 1 else ramped_policy.model_2)(grid, prices)
