"""The paper's claim, tested: one MILP for eight units earns what eight dynamic programs earn.

Run ``python cases/eight_unit.py``, or ``python -m selfcommit.cases.eight_unit``.
"""

import sys
import warnings
from functools import cache
from typing import Annotated

import typer

from selfcommit.cases import example_fleet, system_a
from selfcommit.cases.cli.console import run_script
from selfcommit.cases.cli.options import MethodName, OutFolder, Output
from selfcommit.cases.cli.result_writer import ResultWriter
from selfcommit.cases.report.terminal import heading, money, say, show_money, show_table
from selfcommit.cases.report.text import show_schedules
from selfcommit.models import Plan, make_problem, solve
from selfcommit.models.milp import Block, Ramps, SellLimit, Solution, build_problem
from selfcommit.probability import METHODS, MarketPrices, market_prices
from selfcommit.validation import crosscheck

CENT = 0.01
SPLIT = "For speed, these MILPs are split into the independent parts of their matrix."


class Study:
    """Each section prints its table, and returns whether the engines agree in it."""

    def __init__(self, method: str, segments: int, marginal_unit: int) -> None:
        self.fleet, self.method, self.segments = example_fleet(), method, segments
        self.marginal_unit = marginal_unit
        self.prices_by, self.whole_milp = cache(self._prices_by), cache(self._whole_milp)
        self.split_milp = cache(self._split_milp)
        self.prices = self.prices_by(method)

    def _prices_by(self, method: str) -> MarketPrices:
        with warnings.catch_warnings():  # The section on methods explains this where it applies.
            warnings.filterwarnings("ignore", ".*gave negative probabilities")
            return market_prices(*system_a(), marginal_unit=self.marginal_unit, method=method)

    def _whole_milp(self, model: int) -> tuple[Plan, tuple[int, int, int]]:
        """HiGHS gets one matrix, with eq. 4 in it. Its size is rows, columns and binaries."""
        problem = make_problem(self.fleet, self.prices, model, ramps=False, segments=self.segments)
        solution = Solution(build_problem(problem), None, whole=True)
        return solution.reading.announced(), solution.size

    def _split_milp(self, method: str, segments: int, ramps: bool = False) -> float:
        """Model 1's profit."""
        prices = self.prices_by(method)
        plan = solve(self.fleet, prices, 1, engine="milp", segments=segments, ramps=ramps)
        return plan.expected_profit

    def dp(self, model: int, ramps: bool = False, method: str | None = None) -> Plan:
        prices = self.prices_by(method or self.method)
        return solve(self.fleet, prices, model, segments=self.segments, ramps=ramps)

    def introduction(self) -> None:
        count = len(self.prices.market.units)
        say(f"Market: the paper's System A, whose {count} units and load set an uncertain price.")
        say(f"Horizon: {self.prices.steps} hours, for a price taker's 8 units. Profits are in $.")
        say("Model 0 fixes all ahead; in 1, output follows the price; in 2, starts do too.")

    def units(self) -> bool:
        (joint, (rows, columns, binaries)), by_dp = self.whole_milp(1), self.dp(1)
        profits = {
            unit.name: (unit.expected_profit, by_dp[unit.name].expected_profit)
            for unit in joint.units
        }
        profits["Sum"] = joint.expected_profit, by_dp.expected_profit
        show_money(["Unit", "Joint MILP", "Its own DP"], profits)
        say(
            f"HiGHS solved the MILP whole, with eq. 4 tying the units together: {rows:,} rows, "
            f"{columns:,} columns and {binaries:,} binaries. Both use {self.segments} segments "
            "for each fuel cost."
        )
        say()
        show_schedules(joint)
        return all(abs(milp - dp) < CENT for milp, dp in profits.values())

    def models(self) -> bool:
        rows, agrees = [], True
        for model in (0, 1, 2):
            (joint, size), by_dp = self.whole_milp(model), self.dp(model)
            curved = solve(self.fleet, self.prices, model, ramps=False)
            profits = (money(plan.expected_profit) for plan in (joint, by_dp, curved))
            rows.append([f"Model {model}", *profits, *(f"{count:,}" for count in size)])
            agrees &= abs(joint.expected_profit - by_dp.expected_profit) < CENT
        engines = ["MILP", "DP, same segments", "DP, quadratic costs"]
        show_table(["", *engines, "Rows", "Columns", "Binaries"], rows)
        say("Model 2 is an LP over the chances of each state, and so needs no binaries.")
        return agrees

    def segment_counts(self) -> bool:
        curved, rows = solve(self.fleet, self.prices, 1, ramps=False).expected_profit, {}
        for count in (1, 2, 4, 8, 16):
            milp = self.split_milp(self.method, count)
            rows[str(count)] = milp, curved - milp
        show_money(["Segments", "MILP", "Short of the DP"], rows)
        say(SPLIT)
        return all(short > -CENT for _, short in rows.values())

    def methods(self) -> bool:
        rows = {
            name: (self.split_milp(name, self.segments), self.dp(1, method=name).expected_profit)
            for name in METHODS
        }
        show_money(["Method", "MILP", "DP, same segments"], rows)
        say(SPLIT)
        error = rows["normal"][1] / rows["exact"][1] - 1
        say(
            f"The normal method is {abs(error):.0%} {'above' if error > 0 else 'below'} the exact "
            "one, because it treats the market's outages as a sum of many small ones, and eight "
            "units are too few for that, above all in judging what the marginal unit now implies "
            "for later hours. Edgeworth and the saddlepoint are approximations too."
        )
        if repaired := self.prices_by("edgeworth").repaired_mass:
            say(
                "Edgeworth's series is not a true distribution, so it gives negative "
                f"probabilities, which are set to 0. At worst they add up to {repaired:.3f} here."
            )
        return all(abs(milp - dp) < CENT for milp, dp in rows.values())

    def blocks(self) -> bool:
        blocks: dict[str, list[Block]] = {
            "Ramps": [Ramps()],
            "and SellLimit": [Ramps(), SellLimit(1000)],
        }
        ramped, coupled = checks = [
            crosscheck(self.fleet, self.prices, 0, segments=self.segments, blocks=chosen)
            for chosen in blocks.values()
        ]
        rows = {
            name: (check.milp_profit, check.one_unit_milps_profit, check.dp_piecewise_profit)
            for name, check in zip(blocks, checks, strict=True)
        }
        show_money(["Blocks", "Joint MILP", "One-unit MILPs", "DP, same segments"], rows)
        say(f"Ramps: {ramped.verdict}\nSellLimit: {coupled.verdict}")
        return ramped.agrees and coupled.agrees

    def ramped_model_1(self) -> bool:
        milp = self.split_milp(self.method, self.segments, ramps=True)
        dp = self.dp(1, ramps=True).expected_profit
        show_money(["", "MILP", "DP, same segments", "Gap"], {"Model 1": (milp, dp, dp - milp)})
        say(SPLIT)
        say(
            "The gap is expected: this MILP sets output by the current price alone, while the DP "
            "also knows the last hour's output. An exact MILP would need a node for every history "
            "of prices, which `selfcommit crosscheck` compares over the first few hours."
        )
        return milp < dp + CENT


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
    study = Study(method, segments, marginal_unit)
    study.introduction()
    sections = {
        "Model 1 without ramps: one MILP for the fleet, against a DP for each unit": study.units,
        "The three models without ramps, each MILP solved whole": study.models,
        "Model 1: the MILP closes on the DP as segments are added": study.segment_counts,
        "Model 1 under each way of computing the probabilities": study.methods,
        "Model 1 with ramps, where the MILP gives only a lower bound": study.ramped_model_1,
        "Model 0 with blocks, each joint MILP solved whole": study.blocks,
    }
    failed = []
    for number, (title, section) in enumerate(sections.items(), 1):
        heading(f"{number}. {title}")
        if not section():
            failed.append(str(number))
        sys.stdout.flush()
    if out is not None:
        writer.save(crosscheck(study.fleet, study.prices, 1, ramps=False, segments=segments))

    heading("Verdict")
    if failed:
        say(f"The engines DISAGREE in section {', '.join(failed)}.")
        raise typer.Exit(1)
    say(
        "The engines agree to the cent wherever both are exact: the fleet's problem decomposes by "
        "unit, until a block couples the units."
    )


if __name__ == "__main__":
    run_script(main)
