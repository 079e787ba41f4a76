"""The paper's claim, tested: one MILP for eight units earns what eight dynamic programs earn.

Run ``python cases/eight_unit.py``, or ``python -m selfcommit.cases.eight_unit``.
"""

from functools import cache
from typing import Annotated

import typer

from selfcommit.cases import example_fleet, system_a
from selfcommit.cases.cli.console import run_script
from selfcommit.cases.cli.options import MethodName, OutFolder, Output
from selfcommit.cases.cli.result_writer import ResultWriter
from selfcommit.cases.report.terminal import heading, money, say, show_money
from selfcommit.cases.report.text import show_schedules
from selfcommit.models import solve
from selfcommit.models.milp import Ramps, SellLimit
from selfcommit.probability import METHODS, market_prices
from selfcommit.validation import crosscheck

CENT = 0.01


def main(
    method: Annotated[MethodName, typer.Option(help="How probabilities are computed.")] = "exact",
    segments: Annotated[
        int, typer.Option(help="Piecewise-linear segments for each quadratic fuel cost.")
    ] = 8,
    marginal_unit: Annotated[int, typer.Option(help="j0, the unit that sets the price now.")] = 5,
    out: OutFolder = None,
) -> None:
    """Compare the fleet's MILP with each unit's DP in the paper's eight-unit market."""
    writer = ResultWriter(
        "eight_unit", Output(out=out), method=method, segments=segments, marginal_unit=marginal_unit
    )
    fleet = example_fleet()
    prices = {
        name: market_prices(*system_a(), marginal_unit=marginal_unit, method=name)
        for name in METHODS
    }
    if out is not None:
        writer.save(crosscheck(fleet, prices[method], 1, ramps=False, segments=segments))

    @cache
    def profit(engine: str, model: int, pieces: int | None, how: str, ramps: bool = False) -> float:
        plan = solve(fleet, prices[how], model, engine=engine, segments=pieces, ramps=ramps)
        return plan.expected_profit

    def both(model: int, how: str) -> tuple[float, float]:
        return profit("milp", model, segments, how), profit("dp", model, segments, how)

    heading("1. Without ramps: one MILP for the fleet, against a DP for each unit")
    by_model = {f"Model {m}": (*both(m, method), profit("dp", m, None, method)) for m in (0, 1, 2)}
    show_money(["", "MILP", "DP, same segments", "DP, quadratic costs"], by_model)

    heading("2. Model 1's schedule")
    plan = solve(fleet, prices[method], 1, ramps=False)
    show_schedules(plan)

    heading("3. Model 1: the MILP closes on the DP as segments are added")
    milps = {count: profit("milp", 1, count, method) for count in (1, 2, 4, 8, 16)}
    closing = {str(count): (milp, plan.expected_profit - milp) for count, milp in milps.items()}
    show_money(["Segments", "MILP", "Short of the DP"], closing)

    heading("4. Model 1 under each way of computing the probabilities")
    by_method = {name: both(1, name) for name in METHODS}
    show_money(["Method", "MILP", "DP, same segments"], by_method)

    heading("5. Model 0 with blocks")
    ramped = crosscheck(fleet, prices[method], 0, segments=segments, blocks=[Ramps()])
    coupled = crosscheck(
        fleet, prices[method], 0, segments=segments, blocks=[Ramps(), SellLimit(1000)]
    )
    by_block = {
        name: (check.milp_profit, check.one_unit_milps_profit, check.dp_piecewise_profit)
        for name, check in [("Ramps", ramped), ("and SellLimit", coupled)]
    }
    show_money(["Blocks", "Joint MILP", "One-unit MILPs", "DP, same segments"], by_block)
    say(f"Ramps: {ramped.verdict}\nSellLimit: {coupled.verdict}")

    heading("6. Model 1 with ramps")
    lattice, adaptive = (profit(engine, 1, segments, method, True) for engine in ("milp", "dp"))
    say(f"DP {money(adaptive)}; MILP on a lattice of prices {money(lattice)} (lower bound).")

    gaps = [abs(milp - dp) for milp, dp, *_ in (*by_model.values(), *by_method.values())]
    heading("Verdict")
    if max(*gaps, lattice - adaptive) >= CENT or not (ramped.agrees and coupled.agrees):
        say("The engines DISAGREE.")
        raise typer.Exit(1)
    say("The engines agree: the fleet's problem decomposes by unit, until a block couples them.")


if __name__ == "__main__":
    run_script(main)
