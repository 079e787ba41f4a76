"""One entry point for both engines."""

from __future__ import annotations

from collections.abc import Iterable
from concurrent.futures import Executor
from contextlib import nullcontext, suppress
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from ..probability.common.calendar import seconds_past_midnight
from ..probability.common.errors import InputError, require_choice
from ..probability.process import PriceProcess, Progress
from .audit.gate import audited
from .block import Block
from .dp import solve_by_dp
from .horizon import horizon_of, problem_ahead
from .plan import Plan, flag_hindsight
from .plant.conditions import Conditions
from .plant.contract import Contract
from .plant.fleet import Fleet
from .plant.limits import COUNTED
from .plant.unit import Unit
from .problem import DEFAULT_SEGMENTS, Problem
from .solver_options import SolverOptions

ENGINES = ("dp", "milp")


def solve(
    fleet: Iterable[Unit],
    prices: PriceProcess | ArrayLike,
    model: int = 1,
    *,
    engine: str = "dp",
    ramps: bool = True,
    conditions: Conditions | None = None,
    blocks: Iterable[Block] | None = None,
    contract: Contract | None = None,
    segments: int | None = None,
    output_step: float | None = None,
    solver: SolverOptions | None = None,
    executor: Executor | None = None,
    explain: bool = False,
    hours: float | None = None,
    look_ahead: float = 0,
    gas_day: str = "00:00",
    progress: Progress | None = None,
) -> Plan:
    """The plan with the highest expected profit. It is audited before it is returned.

    Parameters
    ----------
    fleet
        The units, as a `Fleet` or a list of `Unit`.
    prices
        A price process, or known prices a MWh as a pandas Series or a list.
    model
        0 fixes commitment and output ahead, 1 lets output follow the price, and 2 lets both.
    engine
        ``"dp"`` solves each unit alone. ``"milp"`` solves the fleet as one model.
    ramps
        False drops the fleet's ramp, start-up and shut-down limits.
    conditions
        Fuel and carbon prices, outages and forced status by step.
    blocks
        Rules for the MILP. They replace the default, which is ``[Ramps()]``. The DP honours `Ramps`
        and `StartLimit`.
    contract
        A bilateral sale. It changes no decision unless a block couples the units.
    segments
        The number of piecewise-linear segments that stand for each quadratic cost. By default the
        MILP uses 8, and the DP the curve itself.
    output_step
        MW between the outputs that the DP considers where ramps need a grid.
    solver
        The MILP's solver, with its time limit, gap and log. By default it is HiGHS.
    executor
        Shares the DP's units among workers. The result does not depend on it.
    explain
        Whether to find how close each step's call is, as each unit's ``on_advantage``.
    hours
        The horizon, if it is shorter than ``prices``.
    look_ahead
        Hours that are planned past the horizon, but not reported. A price history is forecast that
        far, and other prices serve as far as they go. Conditions may run into these hours. Limits
        on the whole run, budgets and the contract cover the horizon alone.
    gas_day
        The time at which each day of `Plan.fuel_by_day` begins.
    progress
        Called with the units that the DP has solved, and their total.

    Returns
    -------
    Plan
        When each unit runs, and what that is expected to earn.

    Examples
    --------
    >>> from selfcommit.cases import example_fleet, system_a
    >>> from selfcommit.probability import market_prices
    >>> prices = market_prices(*system_a(), marginal_unit=5)
    >>> solve(example_fleet(), prices, model=1, ramps=False)
    <Plan: Model 1 by dp, 8 unit(s), expected profit 710,168.65>
    """
    require_choice("engine", engine, ENGINES)
    if engine == "milp" and segments is None:
        segments = DEFAULT_SEGMENTS
    others = {"ramps": ramps, "blocks": blocks, "segments": segments}
    problem = problem_ahead(fleet, prices, model, hours, look_ahead, conditions, contract, **others)
    problem = replace(problem, gas_day=seconds_past_midnight(gas_day, "`gas_day`"))
    if engine == "dp":
        if solver is not None:
            raise InputError(
                "the solver, time limit, gap and log are the MILP's; use `engine='milp'`"
            )
        plan = solve_by_dp(
            problem, output_step, executor, values_limits=True, explain=explain, progress=progress
        )
        return horizon_of(audited(flag_hindsight(plan)))
    if output_step is not None or executor is not None:
        raise InputError("an output step and workers are the DP's; use `engine='dp'`")
    unknown = [block for block in problem.blocks or () if not block._is_known_to_dp()]
    if explain and unknown:
        raise InputError(f"`explain` uses the DP, which cannot honour {unknown[0]!r}; drop one")
    from .milp import solve_problem

    plan = solve_problem(problem, solver)
    return horizon_of(_with_the_dps_findings(plan, problem, explain, not unknown))


def _with_the_dps_findings(plan: Plan, problem: Problem, explain: bool, dp_applies: bool) -> Plan:
    """Opportunity costs and advantages come from the DP, even for the MILP's plan."""
    limited = {
        unit.name: {"opportunity_cost": dict.fromkeys(COUNTED)}
        for unit in problem.fleet
        if problem.limits_of(unit)
    }
    found: dict[str, dict[str, Any]] = dict(limited)
    if dp_applies and (limited or explain):
        fleet = problem.fleet if explain else Fleet(problem.fleet.chosen(limited))
        # If the DP has no room for the states of a limit, the plan still stands.
        with nullcontext() if explain else suppress(InputError):
            by_dp = solve_by_dp(replace(problem, fleet=fleet), None, None, True, explain)
            found = {
                unit.name: {
                    "opportunity_cost": unit.opportunity_cost,
                    "_limit_costs": unit._limit_costs,
                    "on_advantage": unit.on_advantage,
                }
                for unit in audited(by_dp, "the DP's plan").units
            }
    return replace(plan, units=tuple(replace(u, **found.get(u.name, {})) for u in plan.units))
