"""The paper's market model on RTS-GMLC, against the prices of a PLEXOS unit commitment.

Give it a folder with gen.csv, the DAY_AHEAD_*.csv series and PLEXOS_DA_solution_price.csv.
"""

from pathlib import Path
from typing import Annotated

import numpy as np
import pandas as pd
import typer

from selfcommit.cases import read_market
from selfcommit.cases.cli.console import run_script
from selfcommit.cases.cli.options import FigureFolder
from selfcommit.cases.report.figures import GREY, new_chart, save_figure
from selfcommit.cases.report.terminal import heading, show_table
from selfcommit.probability import InputError, Load, market_prices

SIGMA, SHORTAGE_PRICE = 60.0, 200.0
RENEWABLES = ("wind", "pv", "rtpv", "hydro")


def read(path: Path) -> pd.DataFrame:
    if not path.is_file():
        raise InputError(f"{path} is missing; copy it from the RTS-GMLC repository")
    return pd.read_csv(path)


def hourly_total(folder: Path, name: str) -> pd.Series:
    table = read(folder / f"DAY_AHEAD_{name}.csv")
    days = pd.to_datetime(table[["Year", "Month", "Day"]])
    return (
        table.iloc[:, 4:]
        .sum(axis=1)
        .set_axis(days + pd.to_timedelta(table["Period"] - 1, unit="h"))
    )


def main(
    folder: Annotated[Path, typer.Argument(help="The RTS-GMLC files.")],
    figures: FigureFolder = None,
) -> None:
    """Compare the model's expected prices with PLEXOS's, hour by hour."""
    buses = read(folder / "PLEXOS_DA_solution_price.csv").set_index("time")
    plexos, times = buses.mean(axis=1).to_numpy(), pd.to_datetime(buses.index)
    net_load = hourly_total(folder, "regional_Load") - sum(
        hourly_total(folder, n) for n in RENEWABLES
    )
    load = Load(net_load[times[0] - pd.Timedelta(hours=1) : times[-1]], SIGMA)
    prices = market_prices(read_market(folder / "gen.csv", SHORTAGE_PRICE), load)
    expected, (low, high) = prices.expected_price, prices.quantiles([0.05, 0.95])

    third = pd.qcut(load.mean[1:], 3, labels=False)
    groups = {
        "All hours": third >= 0,
        "Low net load": third == 0,
        "Middle": third == 1,
        "High": third == 2,
    }
    heading(f"{len(times)} hours from {times[0]:%Y-%m-%d}")
    rows = [
        (
            name,
            f"{expected[hours].mean():.1f}",
            f"{plexos[hours].mean():.1f}",
            f"{np.corrcoef(expected[hours], plexos[hours])[0, 1]:.2f}",
            f"{((low <= plexos) & (plexos <= high))[hours].mean():.0%}",
            f"{expected[hours].min():.1f} to {expected[hours].max():.1f}",
            f"{plexos[hours].min():.1f} to {plexos[hours].max():.1f}",
        )
        for name, hours in groups.items()
    ]
    show_table(
        ["", "Model", "PLEXOS", "Correlation", "In 90% band", "Model range", "PLEXOS range"], rows
    )
    if figures:
        figure, axes = new_chart("", "Price")
        axes.plot(times, plexos, GREY, label="PLEXOS")
        axes.plot(times, expected, label="Market model")
        axes.legend(frameon=False)
        figure.autofmt_xdate()
        save_figure(figure, figures, "rts_prices")


if __name__ == "__main__":
    run_script(main)
