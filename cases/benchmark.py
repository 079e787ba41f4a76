"""Time selfcommit beside its peers, on one thread, and check that the profits agree.

Egret and PyPSA come with the ``bench`` extra. Whatever is absent, peer or file, is skipped.
"""

from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from selfcommit.cases.bench.timing import (
    command_for,
    first_run,
    in_rounds,
    measure,
    median_and_range,
    paired_ratio,
)
from selfcommit.cases.cli.console import run_script
from selfcommit.cases.report.terminal import heading, money, say, show_table


def compare(rounds: int, title: str, tools: list[str], workload: str, *arguments: object) -> bool:
    """Print one case, and say whether its profits agree within 1. The first tool is our own."""
    heading(title)
    found = in_rounds({t: partial(measure, workload, t, *arguments) for t in tools}, rounds)
    warm = {tool: [one.warm for one in found[tool]] for tool in tools}
    whole = {tool: [one.process for one in found[tool]] for tool in tools}
    rows = [
        (
            tool,
            money(found[tool][0].profit),
            median_and_range(warm[tool]),
            median_and_range(whole[tool]),
            f"{max(one.megabytes for one in found[tool]):,.0f}",
        )
        for tool in tools
    ]
    show_table(["", "Profit", "Warm s", "Whole process s", "Peak MB"], rows)
    for peer in (tool for tool in tools if tool in ("egret", "plain")):
        for tool in tools[: tools.index(peer)]:
            ratios = (paired_ratio(times[peer], times[tool]) for times in (warm, whole))
            say("{} over {}: warm {}; whole process {}.".format(peer, tool, *ratios))
    first = first_run(command_for(workload, tools[0], *arguments)).seconds
    say(f"With nothing compiled yet, one whole process of {tools[0]} took {first:.1f} s.")
    profits = [one.profit for tool in tools for one in found[tool]]
    return max(profits) - min(profits) <= 1


def main(
    pglib: Annotated[Path | None, typer.Option(help="rts_gmlc_2020-07-06.json")] = None,
    isone: Annotated[Path | None, typer.Option(help="ISO New England's 2016 hourly file.")] = None,
    plants: Annotated[
        tuple[Path, Path, Path, Path] | None,
        typer.Option(help="A fleet, and ERCOT's prices, gas prices and reserve prices for a year."),
    ] = None,
    peers: Annotated[bool, typer.Option(help="Run the peers that are installed.")] = True,
    rounds: Annotated[int, typer.Option(min=1, help="How often each tool is run.")] = 5,
) -> None:
    """Print the median and the range of times, and of the ratios within each round."""
    others = [tool for tool in ("egret", "pypsa") if peers and find_spec(tool)]
    say(f"Peers: {', '.join(others) or 'none'}.")
    case, agreed = partial(compare, rounds), []
    if isone and isone.exists() and pglib and pglib.exists():
        tools, files = ["dp", "milp", *others], (str(pglib), str(isone))
        agreed.append(case(f"{pglib.stem}, 48 hours", tools, "pglib_case", *files))
    else:
        say("Skipped the fleet over 48 hours, which needs the files --pglib and --isone.")
    if isone and isone.exists():
        tools = ["dp", *(tool for tool in others if tool != "pypsa")]  # PyPSA has no start tiers.
        agreed.append(case("G1, 8,784 hours", tools, "one_unit", str(isone)))
    else:
        say("Skipped one unit over a year, which needs the file --isone.")
    if plants:
        case(f"{plants[0].name} with reserves", ["dp"], "plants", *map(str, plants))

    tools = ["exact", "plain"] if peers else ["exact"]
    agreed.append(case("Model 2 without ramps, 1,500 market units", tools, "model_2", 10, False))
    case("Model 2 with ramps, System B", ["exact"], "model_2", 1, True)
    if not all(agreed):
        say("The profits DISAGREE.")
        raise typer.Exit(1)


if __name__ == "__main__":
    run_script(main)
