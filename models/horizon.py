"""Plan past the horizon, so that the state in which it ends has its worth; report the horizon."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..probability.common.calendar import steps_in
from ..probability.common.errors import InputError, warn
from ..probability.common.limits import MAX_STEPS, require_room
from ..probability.process import PriceProcess
from ..probability.scenarios import as_process
from .accounts.ledger import adders_of
from .arguments import make_problem
from .notes import MethodNote
from .plan import Plan
from .plant.conditions import Conditions
from .plant.contract import Contract
from .plant.fleet import Fleet
from .plant.unit import Unit
from .problem import Problem

LEAST_LOOK_AHEAD = 72.0


def default_look_ahead(fleet: Fleet) -> float:
    """Hours in whole days, enough for the slowest unit to stop, rest, start and run again."""
    cycles = (
        max(unit.min_down, unit.start_notice, len(unit.stop_profile) + len(unit.start_profile))
        + max(unit.min_up, unit._longest_stay)
        for unit in fleet
    )
    return max(LEAST_LOOK_AHEAD, 24 * float(np.ceil(max(cycles) / 24) + 1))


def with_look_ahead(
    prices: PriceProcess, hours: float | None, look_ahead: float
) -> tuple[PriceProcess, int]:
    """The prices of the horizon and of as much look-ahead as there is; and the horizon's steps."""
    step_hours = prices.step_hours
    horizon = prices.steps if hours is None else steps_in(hours, step_hours, "`hours`")
    if not 1 <= horizon <= prices.steps:
        most = prices.steps * step_hours
        raise InputError(f"`hours` is {hours:g}; give from {step_hours:g} to {most:g}")
    steps = horizon + steps_in(look_ahead, step_hours, "`look_ahead`")
    require_room("the steps to plan", steps, MAX_STEPS, "shorten `look_ahead`")
    longer = prices if steps == prices.steps else prices._looking_ahead(steps)
    if longer.steps < steps:
        warn(
            f"the prices go on for {(longer.steps - horizon) * step_hours:g} h after the horizon, "
            "so the plan looks no further; to leave it more, shorten the horizon with `hours`"
        )
    return longer, horizon


def problem_ahead(
    fleet: Iterable[Unit],
    prices: PriceProcess | ArrayLike,
    model: int,
    hours: float | None = None,
    look_ahead: float = 0,
    conditions: Conditions | None = None,
    contract: Contract | None = None,
    **others: Any,
) -> Problem:
    """`make_problem` over the horizon and its look-ahead.

    Prices of fuel, carbon and reserves that cover the horizon hold through the look-ahead, in
    which the contract has no load.
    """
    prices, horizon = with_look_ahead(as_process(prices), hours, look_ahead)
    steps = prices.steps
    # `make_problem` refuses any other types.
    if isinstance(conditions, Conditions) and (look_ahead or hours is not None):
        conditions = conditions.window(0, steps)._held_from(horizon, steps)
    if isinstance(contract, Contract) and horizon < steps:
        load = np.pad(contract.load_by_step(horizon), (0, steps - horizon))
        contract = replace(contract, load=load.tolist())
    problem = make_problem(fleet, prices, model, conditions=conditions, contract=contract, **others)
    return replace(problem, look_ahead=steps - horizon)


def horizon_of(plan: Plan) -> Plan:
    """The part of an audited plan that is reported, with the profit that is booked in it."""
    solved, steps = plan.problem, plan.problem.horizon
    if not solved.look_ahead:
        return plan
    load = solved.contract.load_by_step(solved.prices.steps)[:steps].tolist()
    problem = replace(
        solved,
        prices=solved.prices.window(0, steps),
        conditions=solved.conditions.window(0, steps),
        contract=replace(solved.contract, load=load),
        look_ahead=0,
    )
    books = [{name: line[:steps] for name, line in book.items()} for book in plan._accounts]
    units = tuple(
        replace(
            unit,
            expected_profit=float(accounts["profit"].sum()),
            policy=unit.policy.first_steps(steps),
            terms={name: accounts[name] for name in unit.terms},
            adders=adders_of(unit.unit, accounts),
        )
        for unit, accounts in zip(plan.units, books, strict=True)
    )
    note = (
        f"the plan looks {solved.look_ahead * solved.prices.step_hours:g} h past its horizon, and "
        "may give up profit within the horizon for more after it"
    )
    if plan.engine == "milp":
        note += "; the objective covers both"
        plan = plan if plan.objective is not None else replace(plan, objective=plan.expected_profit)
    reported = replace(
        plan, problem=problem, units=units, notes=(*plan.notes, MethodNote(note)), _solved=solved
    )
    vars(reported)["_accounts"] = books
    return reported
