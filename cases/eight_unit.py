"""The paper's claim, tested: one MILP for eight units earns what eight dynamic programs earn.

Run ``python cases/eight_unit.py``, or ``python -m selfcommit.cases.eight_unit``.
"""

from functools import partial
from typing import Annotated

import typer

from selfcommit.cases import example_fleet, system_a
from selfcommit.cases.cli.options import MethodName
from selfcommit.cases.cli.session import run_script
from selfcommit.cases.report.terminal import heading, money, say, show_table
from selfcommit.cases.report.text import show_schedules
from selfcommit.models import solve
from selfcommit.models.milp import Ramps, SellLimit
from selfcommit.probability import METHODS, market_prices

CENT = 0.01


def main(
    method: Annotated[MethodName, typer.Option(help="How probabilities are computed.")] = "exact",
    segments: Annotated[int, typer.Option(help="Chords for each quadratic fuel cost.")] = 8,
    marginal_unit: Annotated[int, typer.Option(help="j0, the unit that sets the price now.")] = 5,
) -> None:
    """Compare the fleet's MILP with each unit's DP in the paper's eight-unit market."""
    fleet = example_fleet()
    prices = market_prices(*system_a(), marginal_unit=marginal_unit, method=method)
    chords = partial(solve, prices=prices, segments=segments)
    gaps = []

    heading("1. Without ramps: one MILP for the fleet, against a DP for each unit")
    rows = []
    for model in (0, 1, 2):
        milp = chords(fleet, model=model, ramps=False, engine="milp").expected_profit
        dp = chords(fleet, model=model, ramps=False).expected_profit
        quadratic = solve(fleet, prices, model, ramps=False).expected_profit
        rows.append((f"Model {model}", money(milp), money(dp), money(quadratic)))
        gaps.append(milp - dp)
    show_table(["", "MILP", "DP, same chords", "DP, quadratic costs"], rows)

    heading("2. Model 1's schedule")
    plan = solve(fleet, prices, 1, ramps=False)
    show_schedules(plan)

    heading("3. Model 1: the MILP closes on the DP as chords are added")
    steps = []
    for count in (1, 2, 4, 8, 16):
        milp = solve(fleet, prices, 1, ramps=False, engine="milp", segments=count).expected_profit
        steps.append((count, money(milp), money(plan.expected_profit - milp)))
    show_table(["Segments", "MILP", "Short of the DP"], steps)

    heading("4. Model 1 under each way of computing the probabilities")
    rows = []
    for name in METHODS:
        found = market_prices(*system_a(), marginal_unit=marginal_unit, method=name)
        milp = chords(fleet, prices=found, ramps=False, engine="milp").expected_profit
        dp = chords(fleet, prices=found, ramps=False).expected_profit
        rows.append((name, money(milp), money(dp), f"{found.repaired_mass:.3f}"))
        gaps.append(milp - dp)
    show_table(["Method", "MILP", "DP, same chords", "Probability repaired"], rows)

    heading("5. Model 0 with blocks")
    by_milp = partial(chords, model=0, engine="milp")
    alone = sum(by_milp([unit], blocks=[Ramps()]).expected_profit for unit in fleet)
    ramped = by_milp(fleet, blocks=[Ramps()]).expected_profit
    limited = by_milp(fleet, blocks=[Ramps(), SellLimit(1000)]).expected_profit
    show_table(
        ["Blocks", "Joint MILP", "One-unit MILPs", "Decomposes"],
        [
            (name, money(joint), money(alone), "yes" if abs(joint - alone) < CENT else "no")
            for name, joint in (("Ramps", ramped), ("Ramps, SellLimit(1000)", limited))
        ],
    )
    gaps.append(ramped - alone)

    heading("Verdict")
    if max(map(abs, gaps)) >= CENT:
        say("The engines DISAGREE.")
        raise typer.Exit(1)
    say("The engines agree: the fleet's problem decomposes by unit, until a block couples them.")


if __name__ == "__main__":
    run_script(main)
