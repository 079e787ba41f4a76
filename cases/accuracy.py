"""Tables 4 to 6: each approximation's errors as the market grows, for unit G1 under Model 1.

The paper does not say how it scaled the load or j0; `scaled, system_a` says how we do.
"""

import warnings
from typing import Annotated

import typer

from selfcommit.cases import example_fleet
from selfcommit.cases.cli.console import run_script
from selfcommit.cases.cli.options import FigureFolder
from selfcommit.cases.examples import scaled, system_a
from selfcommit.cases.report.figures import new_chart, save_figure
from selfcommit.cases.report.terminal import heading, show_table
from selfcommit.probability import METHODS, SelfCommitWarning, market_prices
from selfcommit.validation import method_accuracy


def main(
    largest: Annotated[int, typer.Option(min=8, help="The largest market, in units.")] = 72,
    paths: Annotated[int, typer.Option(help="Monte Carlo paths.")] = 200_000,
    figures: FigureFolder = None,
) -> None:
    """E_s and E_p (eqs. 68, 69) against Monte Carlo, as in the paper, and against exact."""
    warnings.simplefilter("ignore", SelfCommitWarning)  # The tables show the repaired mass.
    unit, sizes, prices = [example_fleet()["G1"]], range(8, largest + 1, 8), {}
    for size in sizes:
        market, load, start = scaled(system_a(), 5, size // 8)
        for method in METHODS:
            prices[size, method] = market_prices(
                market, load, marginal_unit=start, method=method, paths=paths
            )

    figure, axes = new_chart("Units in the market", "E_p against exact (%)")
    for method in METHODS[1:]:
        rows, errors = [], []
        for size in sizes:
            sampled, exact = (
                method_accuracy(unit, prices[size, method], prices[size, benchmark])
                for benchmark in ("montecarlo", "exact")
            )
            row = [str(size), f"{exact.claimed:,.0f}"]
            for found in (sampled, exact):
                row += [f"{found.achieved:,.0f}", f"{found.best:,.0f}"]
                row += [f"{found.schedule_error:z.2f}", f"{found.profit_error:z.2f}"]
            rows.append([*row, f"{prices[size, method].repaired_mass:.1e}"])
            errors.append(exact.profit_error)
        heading(f"{method}: against Monte Carlo, then against exact")
        show_table(
            ["Units", "Claimed", *["Achieved", "Best", "E_s %", "E_p %"] * 2, "Repaired"], rows
        )
        axes.plot(sizes, errors, marker="o", label=method)
    if figures:
        axes.legend(frameon=False)
        save_figure(figure, figures, "accuracy")


if __name__ == "__main__":
    run_script(main)
