"""Swap in a ramp formulation of your own, and reach the same optimum as the built-in one."""

import math
from dataclasses import dataclass
from typing import Any

import typer

from selfcommit.cases import example_fleet, system_a
from selfcommit.cases.cli.console import run_script
from selfcommit.cases.report.terminal import money, say, show_table
from selfcommit.models import solve
from selfcommit.models.milp import Block, Ramps
from selfcommit.probability import market_prices


@dataclass(frozen=True)
class TextbookRamps(Block):
    """Big-M ramp rows: easier to read than the built-in ones, and slower to solve."""

    couples_units = False
    enforces_ramps = True  # So the audit holds the result to the fleet's ramps.

    def fill(self, block: Any, model: Any) -> None:
        rows = []
        for k in model.units:
            unit = model.unit[k]
            limits = unit.ramp_up, unit.ramp_down, unit.startup_limit, unit.shutdown_limit
            up, down, first, last = (min(limit, unit.unit.p_max) for limit in limits)
            for n, node in enumerate(model.node):
                output, d = model.output[k, n], node.decision
                parent = model.decision[d].parent
                if parent is None:
                    was_on = int(unit.initially_on)
                    earlier = [unit.initial_output if unit.initially_on else 0]
                    if math.isnan(earlier[0]):
                        continue
                else:
                    was_on = model.on[k, parent]
                    earlier = [model.output[k, p] for p in node.predecessors]
                for before in earlier:
                    rows.append(output - before <= up * was_on + first * model.start[k, d])
                    rows.append(before - output <= down * model.on[k, d] + last * model.stop[k, d])

        @block.Constraint(range(len(rows)))
        def ramps(_: Any, row: int) -> Any:
            return rows[row]


def main() -> None:
    """Model 0 for the example fleet, with each ramp block and by the DP."""
    fleet, prices = example_fleet(), market_prices(*system_a(), marginal_unit=5)
    plans = {
        "MILP, TextbookRamps": solve(fleet, prices, 0, engine="milp", blocks=[TextbookRamps()]),
        "MILP, Ramps": solve(fleet, prices, 0, engine="milp", blocks=[Ramps()]),
        "DP, same segments": solve(fleet, prices, 0, segments=8),
    }
    profits = [plan.expected_profit for plan in plans.values()]
    show_table(["", "Expected profit"], zip(plans, map(money, profits), strict=True))
    if max(profits) - min(profits) >= 0.01:
        say("The formulations DISAGREE.")
        raise typer.Exit(1)
    say("All three reach the same optimum.")


if __name__ == "__main__":
    run_script(main)
