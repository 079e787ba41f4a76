"""Each kind of result, as printed."""

from __future__ import annotations

import numpy as np

from ...models import Plan
from ...probability import MarketPrices, PriceProcess
from ...probability.arrays import Floats
from ...validation import CrossCheck
from .terminal import heading, money, say, schedule_bar, show_table, step_ruler
from .wording import MONEY_PARTS, bounded, headline, next_action

LONGEST_BAR = 96


def show_plan(plan: Plan) -> None:
    heading(headline(plan))
    if np.any(plan.problem.contract.load):
        total = money(plan.expected_profit + plan.contract_profit)
        say(f"The contract adds {money(plan.contract_profit)}, which makes {total} in all.")
    for note in plan.notes:
        say(f"Note: {note}.")
    say()
    show_schedules(plan)
    say()
    summary = plan.summary().set_index("unit")
    shown = [name for name in (*MONEY_PARTS, "energy", "emissions") if summary[name].any()]
    if shown:
        labels = {**MONEY_PARTS, "energy": "MWh", "emissions": "t CO2"}
        rows = [[name, *map(money, row)] for name, *row in summary[shown].itertuples()]
        total_row = ["Total", *map(money, summary[shown].sum())]
        show_table(["Unit", *(labels[name] for name in shown)], [*rows, total_row])


def show_schedules(plan: Plan) -> None:
    steps = min(plan.prices.steps, LONGEST_BAR)
    rows = [
        (unit.name, money(unit.expected_profit), next_action(unit), schedule_bar(on[:steps]))
        for unit, on in zip(plan.units, (r.ledger["on"] for r in plan._replays), strict=True)
    ]
    show_table(["Unit", "Profit", "Step 1", step_ruler(steps)], rows)
    if any(unit.schedule is None for unit in plan.units):
        say("Later steps depend on prices: a heavier mark is a higher chance of being on.")
    if steps < plan.prices.steps:
        say(f"The first {steps} of {plan.prices.steps:,} steps are shown.")


def show_crosscheck(result: CrossCheck) -> None:
    table = result.table().set_index("unit")
    heading(f"Model {result.milp.model}, {result.milp.problem.segments} segments")
    rows = [[name, *map(money, row)] for name, *row in table.itertuples()]
    headers = [
        bounded("Joint MILP", result.milp),
        "One-unit MILP",
        "DP, piecewise",
        bounded("DP", result.dp),
        "Chord bound",
    ]
    show_table(["Unit", *headers], [*rows, ["Total", *map(money, table.sum())]])
    say()
    for check in result.checks:
        say(f"{'ok    ' if check.passed else 'FAILED'} {check.name}: {check.detail}")
    for note in (*result.milp.notes, *result.dp.notes):
        say(f"Note: {note}.")
    heading(result.verdict)


def show_prices(prices: PriceProcess) -> None:
    headers = ["Step", "Time", "Expected", "5%", "Median", "95%"]
    columns = [prices.expected_price, *prices.quantiles([0.05, 0.5, 0.95])]
    if isinstance(prices, MarketPrices):
        headers.append("Shortage %")
        columns.append(100 * prices.probabilities[:, -1])
        if prices.expected_price_error is not None:
            headers.append("Standard error")
            columns.append(prices.expected_price_error)
    rows = zip(prices.times, *columns, strict=True)
    show_table(headers, ([n, time, *map(money, row)] for n, (time, *row) in enumerate(rows, 1)))
    if isinstance(prices, MarketPrices):
        say(f"Method: {prices.method}. Probability repaired: {prices.repaired_mass:.1e}.")


def show_joint(joint: Floats, r: int, t: int) -> None:
    heading(f"Pr[J({r}) = row, J({t}) = column], leaving out units below 1e-6")
    rows, columns = (np.flatnonzero(joint.sum(axis=axis) > 1e-6) for axis in (1, 0))
    cells = ([m + 1, *(f"{p:.6f}" for p in joint[m, columns])] for m in rows)
    show_table(["", *map(str, columns + 1)], cells)
