"""Eq. 12: solve each unit alone, and gather the answers into a plan."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import NoReturn

from ...probability.common.calendar import PERIODS
from ...probability.common.errors import InputError, NoSolutionError, some_of
from ...probability.common.workers import run_tasks, share_out
from ...probability.process import Progress
from ..accounts.ledger import adders_of, book
from ..accounts.moves import all_moves
from ..audit.gate import audited
from ..notes import MethodNote
from ..operation.feasibility import require_feasible
from ..operation.output_grid import OutputGrid
from ..operation.stepped import SteppedUnit, step_unit
from ..plan import Plan, UnitPlan
from ..plant.fleet import Fleet
from ..plant.limits import COUNTED, SPENT, ByPeriod, Limit, as_field
from ..plant.unit import Unit
from ..policies.base import Policy
from ..problem import Problem
from .advantage import on_advantage
from .compiling import sharing_allowance
from .one_unit import Method, Solver, UnitOptimum

GRID_NOTE = MethodNote(
    "with ramps, output is chosen from a grid: the plan earns this profit, and a finer "
    "output step may find slightly more"
)


def solve_by_dp(
    problem: Problem,
    output_step: float | None = None,
    executor: Executor | None = None,
    values_limits: bool = False,
    explain: bool = False,
    progress: Progress | None = None,
) -> Plan:
    """If it ``values_limits``, each unit's plan has their opportunity costs.

    To ``explain`` it adds each step's advantage of being on.
    """
    for block in problem.blocks or ():
        if not block._is_known_to_dp():
            raise InputError(
                f"the DP cannot honour {block!r}; use the MILP engine with `engine='milp'`"
            )
    method = method_for(problem, output_step)
    if method.model == 2 or (method.model and problem.ramps):
        _ = problem.chain  # Computed once here, and not again by every worker.

    units, tasks = problem.fleet.units, [problem]
    limits = {unit.name: problem.limits_of(unit) for unit in units}
    if executor is not None or progress is not None:
        tasks = [replace(problem, fleet=Fleet(group), blocks=None) for group in share_out(units)]
    work = partial(_solve_units, output_step, len(units), limits, values_limits, explain)
    solved = []
    for group in run_tasks(work, tasks, executor):
        solved += group
        if progress is not None:
            progress(len(solved), len(units))
    plans, gaps, grids = zip(*solved, strict=True)
    notes = [GRID_NOTE] if method.model and problem.ramps else list(_grid_notes(plans, grids))
    notes += [
        f"{plan.name}'s limits have too many states to count in full: the plan keeps them and "
        f"earns this profit, and no plan earns more than {gap:,.2f} above it"
        for plan, gap in zip(plans, gaps, strict=True)
        if gap
    ]
    return Plan(problem, "dp", plans, "lower" if any(gaps) else None, tuple(notes))


def method_for(problem: Problem, output_step: float | None, model: int | None = None) -> Method:
    if output_step is not None and not 0 < output_step < math.inf:
        raise InputError(f"`output_step` is {output_step}; give MW above 0")
    model = 0 if problem.prices.is_known else problem.model if model is None else model
    return Method(problem.prices, model, problem.ramps, output_step)


def _solve_units(
    output_step: float | None,
    fleet_size: int,
    limits: Mapping[str, tuple[Limit, ...]],
    values_limits: bool,
    explain: bool,
    problem: Problem,
) -> list[tuple[UnitPlan, float, bool | None]]:
    """Each unit's plan and gap, and whether its grid is exact if its costs forced it onto one."""
    method, solved = method_for(problem, output_step)._replace(fleet_size=fleet_size), []
    for unit in sharing_allowance(problem.fleet.units):
        stepped = step_unit(problem, unit, limits[unit.name])
        solver = method.solver(stepped)
        found = solver(stepped.limits)
        if not found.is_feasible:
            _refuse(problem, unit, stepped.limits)
        adders = _adders(problem, stepped, found.policy)
        plan = UnitPlan(stepped.unit, found.value + adders, found.policy, adders=adders)
        if values_limits and stepped.limits:
            plan = _with_opportunity_costs(problem, solver, stepped, plan, found)
        if explain:
            plan = replace(plan, on_advantage=on_advantage(method, stepped, found))
        solved.append((plan, found.gap, _is_grid_exact(method, stepped)))
    return solved


def _refuse(problem: Problem, unit: Unit, limits: tuple[Limit, ...]) -> NoReturn:
    """If the unit's own rules leave it a plan, then a block's limit is in the way."""
    require_feasible(problem, unit)
    for limit in set(limits) - set(problem.limits_of(unit, with_blocks=False)):
        raise NoSolutionError(
            f"{unit.label} has no feasible plan within the limit of {limit.mosts[0]:g} "
            f"{limit.counted}(s), since its start_due, must_run or conditions need more; "
            "raise the limit"
        )
    raise NoSolutionError(f"{unit.label} has no feasible plan under its conditions")


def _adders(problem: Problem, unit: SteppedUnit, policy: Policy) -> float:
    if not any(unit.adders.tolist()):
        return 0.0
    return adders_of(unit.unit, book(all_moves(problem, unit.unit, policy), unit.steps))


def _with_opportunity_costs(
    problem: Problem, solver: Solver, unit: SteppedUnit, plan: UnitPlan, best: UnitOptimum
) -> UnitPlan:
    """Each is the profit lost with one start, or one hour, fewer; or None with no such plan."""

    def lost(limit: Limit) -> float | None:
        tighter = tuple(own.less(1) if own is limit else own for own in unit.limits)
        if limit.less(1).allowed.min() < 0 or not any(limit.mosts):
            return None
        if best.gap and (limit.counted, limit.period) in best.limit_prices:
            return best.limit_prices[limit.counted, limit.period]  # Two gaps would drown it.
        is_kept = plan.schedule is not None and unit.keeps(tighter, plan.schedule)
        if is_kept or not replace(unit, limits=tighter).binding_limits:
            return 0.0
        found = solver(tighter)
        if not found.is_feasible:
            return None
        held = _held_to(unit.unit, tighter)
        other = UnitPlan(held, found.value + _adders(problem, unit, found.policy), found.policy)
        alone = replace(problem, fleet=Fleet([held]), blocks=None)
        audited(Plan(alone, "dp", (other,)), "the plan behind an opportunity cost")
        return plan.expected_profit - other.expected_profit

    in_order = sorted(unit.limits, key=lambda limit: (*PERIODS, None).index(limit.period))
    costs = {(limit.counted, limit.period): lost(limit) for limit in in_order}
    longest = dict.fromkeys(COUNTED) | {counted: cost for (counted, _), cost in costs.items()}
    return replace(plan, opportunity_cost=longest, _limit_costs=costs)


def _held_to(unit: Unit, limits: tuple[Limit, ...]) -> Unit:
    """With fields that state those limits, for the audit."""
    fields: dict[str, ByPeriod] = defaultdict(dict)
    for limit in limits:
        fields[COUNTED[limit.counted]][limit.period] = limit.mosts[-1]
        fields[SPENT[limit.counted]][limit.period] = limit.mosts[-1] - limit.mosts[0]
    return unit._with(**{name: as_field(amounts) for name, amounts in fields.items()})


def _is_grid_exact(method: Method, unit: SteppedUnit) -> bool | None:
    if method.model or not unit.needs_grid:
        return None
    return unit.cached(OutputGrid, method.output_step, True).is_exact


def _grid_notes(plans: tuple[UnitPlan, ...], grids: tuple[bool | None, ...]) -> Iterator[str]:
    endings = {
        True: ", which holds every output that an optimum can need",
        False: ": the plan earns this profit, and a finer output step may find slightly more",
    }
    for is_exact, ending in endings.items():
        if names := some_of(
            p.name for p, grid in zip(plans, grids, strict=True) if grid is is_exact
        ):
            yield MethodNote(
                f"the costs of {names} are not convex, so with ramps output is chosen from a "
                f"grid{ending}"
            )
