"""Figure 2: the time that each method takes for Model 1's probabilities, by market size."""

import time
import warnings
from typing import Annotated

import typer

from selfcommit.cases.cli.console import run_script
from selfcommit.cases.cli.options import FigureFolder
from selfcommit.cases.examples import scaled, system_a
from selfcommit.cases.report.figures import new_chart, save_figure
from selfcommit.cases.report.terminal import heading, show_table
from selfcommit.probability import METHODS, SelfCommitWarning, market_prices


def seconds(method: str, size: int, paths: int) -> float:
    market, load, start = scaled(system_a(), 5, size // 8)
    began = time.perf_counter()
    market_prices(market, load, marginal_unit=start, method=method, paths=paths)
    return time.perf_counter() - began


def main(
    largest: Annotated[int, typer.Option(min=8, help="The largest market, in units.")] = 80,
    paths: Annotated[int, typer.Option(help="Monte Carlo paths.")] = 200_000,
    figures: FigureFolder = None,
) -> None:
    """Time all five methods on markets made of copies of System A."""
    warnings.simplefilter("ignore", SelfCommitWarning)
    sizes = range(8, largest + 1, 8)
    seconds("normal", 8, paths)  # So that no timing includes loading SciPy.
    times = {method: [seconds(method, size, paths) for size in sizes] for method in METHODS}

    heading("Seconds for Pr[J(t) | j0], t = 1 to 24")
    rows = zip(sizes, *times.values(), strict=True)
    show_table(["Units", *METHODS], ([size, *(f"{t:.3f}" for t in row)] for size, *row in rows))
    if figures:
        figure, axes = new_chart("Units in the market", "Seconds")
        for method, measured in times.items():
            axes.semilogy(sizes, measured, marker="o", label=method)
        figure.legend(loc="outside right upper", frameon=False)
        save_figure(figure, figures, "method_times")


if __name__ == "__main__":
    run_script(main)
