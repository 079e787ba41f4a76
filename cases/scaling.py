"""Time and memory at the usual size and at ten times it."""

from collections.abc import Callable
from functools import partial
from statistics import median
from typing import Annotated, Any

import typer

from selfcommit.cases.bench.timing import in_rounds, measure, paired_ratio
from selfcommit.cases.cli.console import run_script
from selfcommit.cases.report.terminal import show_table

YEAR = 8784
# For each size x, which is 1 or 10: a workload and its arguments.
CASES: dict[str, Callable[[int], tuple[Any, ...]]] = {
    "Units: DP, 80 x 48 h": lambda x: ("known", 80 * x, 48, "dp"),
    "Units: MILP, 8 x 24 h": lambda x: ("known", 8 * x, 24, "milp"),
    "Units: Model 2, 8": lambda x: ("adaptive", 8 * x, 1, 2),
    "Steps: DP, a year": lambda x: ("known", 1, YEAR * x, "dp"),
    "Steps: no ramps, a year": lambda x: ("known", 1, YEAR * x, "dp", False),
    "Steps: Model 1, 24": lambda x: ("adaptive", 8, x, 1),
    "Steps: Model 2, 24": lambda x: ("adaptive", 8, x, 2),
    "Market: no ramps, 150": lambda x: ("model_2", "exact", x, False),
    "Paths: simulation, 20,000": lambda x: ("simulation", 20_000 * x),
    "Monte Carlo: 200,000 paths": lambda x: ("monte_carlo", 200_000 * x),
    "Notice: 6 h, a year": lambda x: ("plant", YEAR, 0, {"start_notice": 6 * x}),
    "Notice: 6 h, Model 2": lambda x: ("plant", 168, 2, {"start_notice": 6 * x}),
    "Notice: 6 h, MILP": lambda x: ("plant", 168, 0, {"start_notice": 6 * x}, "milp"),
    "Limits: 12 starts in 878 h": lambda x: ("plant", 878 * x, 0, {"max_starts": 12 * x}),
    "Limits: 300 h on in 878 h": lambda x: ("plant", 878 * x, 0, {"max_run_hours": 300 * x}),
    "Limits: both of those": lambda x: (
        "plant",
        878 * x,
        0,
        {"max_starts": 12 * x, "max_run_hours": 300 * x},
    ),
    "Limits: Model 2, 2 starts": lambda x: ("plant", 480, 2, {"max_starts": 2 * x}),
    "Reserves: a year": lambda x: ("plant", YEAR * x, 0, {}, "dp", True),
    "Reserves: Model 2, 48 h": lambda x: ("plant", 48 * x, 2, {}, "dp", True),
    "Reserves: MILP, 48 h": lambda x: ("plant", 48 * x, 0, {}, "milp", True),
    "Offers: 3 units": lambda x: ("offers", "blocks", 3 * x, 24, 24),
    "Offers: 24 blocks": lambda x: ("offers", "blocks", 3, 24, 24 * x),
    "Offers: blocks, 24 steps": lambda x: ("offers", "blocks", 3, 24 * x, 24),
    "Offers: 3-part, 24 steps": lambda x: ("offers", "three-part", 3, 24 * x, 24),
    "Auction backtest: 10 days": lambda x: ("auction", 10 * x),
}


def main(
    only: Annotated[str, typer.Option(help="Run the cases whose names hold this text.")] = "",
    rounds: Annotated[int, typer.Option(min=1, help="How often each size is run.")] = 3,
) -> None:
    """Median warm seconds and peak megabytes. All cases have ramps unless they say otherwise."""
    rows = []
    for name in (name for name in CASES if only.lower() in name.lower()):
        jobs = {str(x): partial(measure, *CASES[name](x), whole=False) for x in (1, 10)}
        sizes = in_rounds(jobs, rounds).values()
        small, large = ([one.warm for one in size] for size in sizes)
        seconds = f"{median(small):.3f}", f"{median(large):.3f}", paired_ratio(large, small)
        rows.append(
            (name, *seconds, *(f"{max(one.megabytes for one in size):.0f}" for size in sizes))
        )
    show_table(["What grows", "Seconds", "At 10x", "Ratio", "MB", "At 10x"], rows)


if __name__ == "__main__":
    run_script(main)
