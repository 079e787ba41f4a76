"""Phrases and tables that every form of report shares."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...models import RESERVES, Fleet, Plan, UnitPlan, ledger_of, steps_until_start
from ...models.accounts.ledger import mode_chances
from ...models.notes import MethodNote
from ...models.plant.modes import OFF_NAME
from ...models.tables import likeliest_modes
from ...probability.common.errors import some_of
from ...validation import CrossCheck
from .currency import amount, figure, labelled
from .terminal import money
from .times import moment

Rows = tuple[list[str], list[list[str]]]


class Topic(NamedTuple):
    """A part of an answer that the terminal and the page both show."""

    title: str
    text: str
    table: Rows


MAX_ROWS_AT_A_GLANCE = 14
STRATEGIES = {
    "model_0": "Fixed plan",
    "model_1": "Fixed schedule",
    "model_2": "Adaptive plan",
    "yesterday": "Yesterday's prices",
    "block_offers": "Block offers",
    "three_part": "Three-part offers",
    "day_ahead_only": "Day-ahead award alone",
    "two_settlement": "Award, then adaptive",
    "perfect_foresight": "Perfect foresight",
}
BACKTEST_MARKETS = {
    "real time": "this assumes real-time prices; for day-ahead prices, give --auction",
    "auction": MethodNote(
        "each day's prices appear at once, after offers close, so the models that react to them in "
        "turn are left out; the auction is taken to accept the best block"
    ),
    "two settlements": (
        "three-part offers win the day-ahead award, with no make-whole payments or deviation "
        "charges, and perfect foresight of real time does not bound it"
    ),
}


def money_lines(plan: Plan) -> dict[str, tuple[str, int]]:
    """The title and sign of each line that adds up to the profit."""
    lines = {x.name: (x.title, x.sign) for x in ledger_of(plan.problem.fleet) if x.sign}
    return lines | {name: (name.replace("_", " ").capitalize(), 1) for name in plan.units[0].terms}


def reserve_products(plan: Plan) -> list[str]:
    return [name for name in RESERVES if any(unit.unit._most(name) for unit in plan.units)]


def orders_start(unit: UnitPlan, plan: Plan) -> bool:
    """Whether a start that needs notice is to be ordered as step 1 is decided."""
    planned = np.array(unit._steps_to_first_start())
    due = steps_until_start(unit.unit, plan.prices.step_hours, 0, planned)
    return bool(due and unit.unit.start_due is None)


def next_action(unit: UnitPlan, plan: Plan) -> str:
    is_on = unit.unit.initial_hours > 0
    if unit.first_decision and unit.unit.modes:
        is_same = unit.first_mode == unit.unit._mode_names[unit.unit._initial_mode]
        return f"{'stay in' if is_same else 'move to' if is_on else 'start in'} {unit.first_mode}"
    if unit.first_decision:
        return "stay on" if is_on else "start"
    if orders_start(unit, plan):
        return "stop, and order a start" if is_on else "order a start"
    return "stop" if is_on else "stay off" if unit.unit.start_due is None else "await its start"


def bounded(label: str, plan: Plan) -> str:
    return f"{label} ({plan.bound} bound)" if plan.bound else label


def action_rows(plan: Plan) -> Rows:
    """Each unit's decision now, and its next change. Those that act now lead a long list."""
    rows, largest = [], max(abs(unit.expected_profit) for unit in plan.units)
    for unit, accounts in zip(plan.units, plan._accounts, strict=True):
        (now, *later), then = likeliest_modes(unit.unit, accounts), ""
        for step, mode in islice(((t, x) for t, x in enumerate(later, 1) if x != now), 1):
            change = "stop" if mode == OFF_NAME else "start" if now == OFF_NAME else "move"
            if unit.unit.modes and mode != OFF_NAME:
                change += f" {'in' if now == OFF_NAME else 'to'} {mode}"
            then = f"{'likely ' * (unit.schedule is None)}{change} at {moment(plan.prices, step)}"
        rows.append(
            [unit.name, figure(unit.expected_profit, largest), next_action(unit, plan), then]
        )
    if len(rows) > MAX_ROWS_AT_A_GLANCE:
        fleet = plan.problem.fleet
        rows.sort(key=lambda row: (row[2].startswith("stay"), -fleet[row[0]].p_max))
    return ["Unit", labelled("Expected gross margin"), f"At {moment(plan.prices, 0)}", "Then"], rows


def plan_notes(plan: Plan) -> list[str]:
    notes = []
    if np.any(plan.problem.contract.load):
        total = amount(plan.expected_profit + plan.contract_profit)
        notes.append(
            f"the contract adds {amount(plan.contract_profit)}, which makes {total} in all"
        )
    if plan.cvar is not None:
        notes.append(f"the mean margin over the worst scenarios (CVaR) is {amount(plan.cvar)}")
    if any(unit.adders for unit in plan.units):
        notes.append("the adders steered this plan, but are not taken from its margin")
    if any(plan.by_step(product).any() for product in reserve_products(plan)):
        notes.append("no reserve is ever called on, so its revenue is an upper estimate")
    elif reserve_products(plan) and plan.problem.conditions._reserve_source() is None:
        notes.append("reserves earn nothing here, since no reserve prices were given")
    if not plan.prices.is_known:
        notes += unpriced_limits(plan.problem.fleet)
    return [*notes, *plan.notes]


def unread_limits(fleet: Fleet) -> list[str]:
    headers = some_of(map(repr, dict.fromkeys(h for unit in fleet for h in unit._unread_limits)))
    note = (
        f"this result does not obey {headers}, which the fleet's file has but which is not "
        "understood; to limit starts or hours, give max_starts or max_run_hours, as in 2/day"
    )
    return [note] if headers else []


def unpriced_limits(fleet: Fleet) -> list[str]:
    names = [
        unit.name
        for unit in fleet
        if any(limit.period != "day" for limit in unit._limits)
        and unit.start_adder is None
        and unit.run_hour_adder is None
    ]
    note = (
        f"the limits on starts and run hours of {some_of(names)} may be spent in this period; if "
        "they must last longer, give start_adder or run_hour_adder in the fleet"
    )
    return [note] if names else []


def plant_tables(plan: Plan) -> dict[str, Rows]:
    """By title, the tables that only some fleets need."""
    tables = {
        "Modes": (["Unit", "Mode", "Hours", "Share of hours on"], list(_mode_rows(plan))),
        "Reserves": (
            ["Unit", "Product", "Mean MW", "Peak MW", labelled("Revenue")],
            _reserve_rows(plan),
        ),
        "Limits, and the margin lost with one fewer": (
            ["Unit", "Limit on", "Allowed", "Used", labelled("Opportunity cost")],
            list(_limit_rows(plan)) if any(u.opportunity_cost for u in plan.units) else [],
        ),
    }
    return {title: table for title, table in tables.items() if table[1]}


def mode_hours(unit: UnitPlan, plan: Plan) -> dict[str, float]:
    chances = mode_chances(unit.unit, plan._accounts[plan.problem.fleet.position(unit.name)])
    hours = (plan.prices.step_hours * chances[1:].sum(axis=1)).tolist()
    return {mode.name: own for mode, own in zip(unit.unit.modes, hours, strict=True)}


def _mode_rows(plan: Plan) -> Iterator[list[str]]:
    for unit in (unit for unit in plan.units if unit.unit.modes):
        for mode, hours in (by_mode := mode_hours(unit, plan)).items():
            share = hours / (sum(by_mode.values()) or 1)
            yield [unit.name, mode, f"{round(hours, 1):,g}", f"{share:.0%}"]


def _reserve_rows(plan: Plan) -> list[list[str]]:
    lines = {p: (plan.by_step(p), plan.by_step(f"{p}_revenue")) for p in reserve_products(plan)}
    largest = max((revenue.sum(axis=1).max() for _, revenue in lines.values()), default=0.0)
    return [
        [
            unit.name,
            product.replace("_", " "),
            f"{held[k].mean():,.1f}",
            f"{held[k].max():,.1f}",
            figure(revenue[k].sum(), largest),
        ]
        for k, unit in enumerate(plan.units)
        for product, (held, revenue) in lines.items()
        if held[k].any()
    ]


def _limit_rows(plan: Plan) -> Iterator[list[str]]:
    for name, counted, per, *amounts, cost in plan.limits().itertuples(index=False):
        what = counted.replace("_", " ") + f" a {per}" * (per != "run")
        allowed, used = (f"{round(amount, 2):,g}" for amount in amounts)
        yield [name, what, allowed, used, "" if np.isnan(cost) else figure(cost)]


def fuel_heading(fleet: Fleet) -> str:
    measures = {unit._fuel_measure[0] for unit in fleet}
    return f"Fuel ({measures.pop()})" if len(measures) == 1 and any(measures) else "Fuel burned"


def parts_rows(plan: Plan) -> Rows:
    summary = plan.summary().set_index("unit")
    labels = {name: title for name, (title, _) in money_lines(plan).items()}
    labels = {
        name: labelled(title)
        for name, title in ({"expected_profit": "Gross margin"} | labels).items()
    }
    labels |= {"energy": "MWh", "fuel_burn": fuel_heading(plan.problem.fleet), "emissions": "t CO2"}
    shown = [name for name in labels if name == "expected_profit" or summary[name].any()]
    return ["Unit", *(labels[name] for name in shown)], _with_total(
        summary[shown], partial(figure, beside=summary[shown].abs().max().max())
    )


def crosscheck_rows(result: CrossCheck) -> Rows:
    milp, dp = bounded("Joint MILP", result.milp), bounded("DP", result.dp)
    headers = ["Unit", milp, "One-unit MILP", "DP, same segments", dp, "Linearisation bound"]
    return headers, _with_total(result.table().set_index("unit"))


def _with_total(table: pd.DataFrame, shown: Callable[[float], str] = money) -> list[list[str]]:
    rows = [[name, *map(shown, row)] for name, *row in table.itertuples()]
    total = ["Total", *map(shown, table.sum())]
    if len(rows) == 1:
        return rows
    return [*rows, total] if len(rows) <= MAX_ROWS_AT_A_GLANCE else [total, *rows]
