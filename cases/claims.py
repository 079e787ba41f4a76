"""What Model 2 claims on each chain, against what its policy earns on the true process."""

from typing import Annotated

import typer

from selfcommit.cases import example_fleet, system_a, system_b
from selfcommit.cases.cli.console import run_script
from selfcommit.cases.report.terminal import show_table
from selfcommit.probability import market_prices
from selfcommit.validation import simulate

CASES = {"A, 5": (system_a, 5), "A, 7": (system_a, 7), "B, 61": (system_b, 61)}


def main(paths: Annotated[int, typer.Option(help="Simulated paths.")] = 200_000) -> None:
    """Unit G1 without ramps, on the paper's chain and on the conditioned one."""
    rows = []
    for name, (system, start) in CASES.items():
        row = []
        for chain in ("paper", "conditioned"):
            prices = market_prices(*system(), marginal_unit=start, chain=chain)
            result = simulate([example_fleet()["G1"]], prices, paths, ramps=False)
            policy, best = result.models[2], result.perfect_foresight
            row += [f"{policy.claimed:,.0f}", f"{policy.mean:,.0f} ± {policy.standard_error:.0f}"]
        hindsight = f"{best.mean:,.0f} ± {best.standard_error:.0f}"
        rows.append([name, f"{result.models[1].claimed:,.0f}", *row, hindsight])
    chains = ["Paper's chain claims", "earns", "Conditioned claims", "earns"]
    show_table(["Market, j0", "Model 1", *chains, "Hindsight"], rows)


if __name__ == "__main__":
    run_script(main)
