"""How well the valuation would have done in four markets, on their real prices."""

import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, NamedTuple

import pandas as pd
import typer

from selfcommit.cases import read_fleet, read_forwards, read_fuel_prices, read_prices
from selfcommit.cases.cli.console import run_script
from selfcommit.cases.report.terminal import show_table
from selfcommit.models import Conditions, Fleet, forward_prices, value
from selfcommit.models.valuation.past import MAX_PAST_YEARS
from selfcommit.probability import PriceProcess, SelfCommitWarning

MMBTU_PER_MWH = 3.412
TONNES_PER_MWH_OF_GAS = 0.182
NEW_YORK_BASIS = 0.30


class Market(NamedTuple):
    history: PriceProcess
    fuel: Conditions
    years: range


def read_markets(data: Path) -> dict[str, Market]:
    def daily(name: str) -> pd.Series:
        return pd.read_csv(data / name, index_col=0, parse_dates=True).iloc[:, 0].dropna()

    def market(name: str, fuel: pd.Series, years: range, zone: str | None = None) -> Market:
        history = read_prices(data / name, timezone=zone) if zone else read_prices(data / name)
        return Market(history, read_fuel_prices(fuel.rename("price"), history), years)

    hub, ttf = daily("fuel/henry_hub_daily.csv"), daily("germany/ttf_daily.csv")
    carbon = daily("germany/eua_daily.csv").reindex(ttf.index, method="ffill")
    german = (ttf + TONNES_PER_MWH_OF_GAS * carbon) / MMBTU_PER_MWH
    return {
        "Germany": market(
            "germany/day_ahead_2015_2024.csv", german, range(2016, 2025), "Europe/Berlin"
        ),
        "New York": market(
            "nyiso/real_time_2016_2021.csv", hub + NEW_YORK_BASIS, range(2017, 2022)
        ),
        "ERCOT": market("forwards/ercot_hub_2022_2024.csv", hub, range(2023, 2025)),
        "MISO": market("forwards/miso_hub_2022_2024.csv", hub, range(2023, 2025)),
    }


def past_years(fleet: Fleet, market: Market) -> pd.DataFrame:
    """A valuation tests the last few years before it, whatever its quotes are."""
    tables = []
    for year in range(market.years.stop, market.years.start, -MAX_PAST_YEARS):
        quotes = read_forwards(pd.DataFrame({"period": [f"{year}-01"], "price": [50]}))
        prices = forward_prices(
            market.history,
            quotes,
            past_costs=market.fuel,
            peak_hours="europe",
            as_of=f"{year}-01-01",
        )
        tables.append(value(fleet, prices, paths=2).past_years())
    return pd.concat(tables).sort_values("year", kind="stable").set_index(["year", "unit"])


def ranges(fleet: Fleet, market: Market, quotes: Path) -> Iterator[tuple[int, pd.DataFrame]]:
    """Each year's summary, valued on the December before, or once there is a year of history."""
    forwards = read_forwards(quotes)
    for year in market.years:
        as_of = max(f"{year - 1}-12-15", f"{market.years.start}-01-01")
        prices = forward_prices(
            market.history, forwards, past_costs=market.fuel, as_of=as_of, delivery=str(year)
        )
        yield year, value(fleet, prices).summary()


def show_errors(tests: pd.DataFrame) -> None:
    errors = (tests["predicted"] / tests["realised"] - 1).unstack(sort=False)
    realised = tests["realised"].unstack(sort=False)
    rows = [
        [
            f"{market} {year}",
            *(
                cell
                for margin, error in zip(realised.loc[market, year], own, strict=True)
                for cell in (f"{margin / 1e6:,.2f}", f"{error:+.0%}")
            ),
        ]
        for (market, year), *own in errors.itertuples()
    ]
    for name, figures in (("Median size", errors.abs().median()), ("Mean", errors.mean())):
        rows.append([name, *(cell for error in figures for cell in ("", f"{error:.1%}"))])
    show_table(["", *(x for unit in errors for x in (f"{unit}, millions", "Error"))], rows)


def main(
    plants: Annotated[Path, typer.Argument(help="A fleet file of gas plants.")],
    data: Annotated[Path, typer.Argument(help="The folder of public files.")],
) -> None:
    """Print the error given true monthly means, and the range given Germany's real quotes."""
    warnings.simplefilter("ignore", SelfCommitWarning)
    fleet, markets = read_fleet(plants), read_markets(data)
    tests = pd.concat({name: past_years(fleet, market) for name, market in markets.items()})
    show_errors(tests)
    rows, quotes = [], data / "forwards/eex_de_december_quarters.csv"
    for year, summary in ranges(fleet, markets["Germany"], quotes):
        for row in summary.to_dict("records"):
            realised = tests["realised"].loc["Germany", year, row["unit"]]
            money = row["p10"], row["expected_profit"], row["p90"], realised
            within = "yes" if row["p10"] <= realised <= row["p90"] else "no"
            rows.append([row["unit"], str(year), *(f"{x / 1e6:,.2f}" for x in money), within])
    show_table(["Unit", "Year", "P10", "Expected", "P90", "Realised", "Within"], sorted(rows))


if __name__ == "__main__":
    run_script(main)
