"""Flags that several commands share, in groups."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

MethodName = Literal["exact", "normal", "edgeworth", "saddlepoint", "montecarlo"]

FleetFile = Annotated[
    Path,
    Argument(
        metavar="FLEET", help="The units, as a table, a pglib-uc JSON file or RTS-GMLC's gen.csv."
    ),
]
Model = Annotated[
    int,
    Option(
        min=0,
        max=2,
        metavar="0|1|2",
        help="Fix the plan ahead (0), let output follow the price (1), or starts too (2).",
    ),
]
FigureFolder = Annotated[Path | None, Option(metavar="DIR", help="Save figures here.")]
ModelFile = Annotated[Path | None, Option("--write-model", help="Write the MILP as .lp or .mps.")]
OutFolder = Annotated[
    Path | None, Option(metavar="DIR", help="Write a page, a workbook, tables and JSON here.")
]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object.")]
WhatIfs = Annotated[
    list[str] | None,
    Option(
        metavar="[UNIT:]COLUMN=VALUE,...",
        help="Also price the fleet with these columns changed. It may be repeated.",
    ),
]
Segments = Annotated[
    int | None,
    Option(help="Cut each quadratic cost into this many segments."),
]
ForecastColumn = Annotated[
    str | None,
    Option(metavar="NAME", help="Centre prices on this column of the history."),
]
ForecastFile = Annotated[
    Path | None, Option(help="Centre prices on your own forecast, in this file.")
]
LookAhead = Annotated[float, Option(help="Each day's plan looks this many hours past midnight.")]


@dataclass(frozen=True)
class PriceSource:
    """Other sources of prices."""

    prices: Annotated[Path | None, Option(help="Look back on the known prices in this file.")] = (
        None
    )
    scenarios: Annotated[
        Path | None,
        Option(help="Plan on this file's scenarios, one to a column."),
    ] = None
    price_history: Annotated[
        Path | None,
        Option(help="Plan on a forecast fitted to these past prices."),
    ] = None
    market: Annotated[
        Path | None,
        Option(help="Model prices from this table of a market's units."),
    ] = None
    forecast_column: ForecastColumn = None
    forecast: ForecastFile = None
    hours: Annotated[
        float | None,
        Option(metavar="H", help="Cover this many hours, and not the file or a day."),
    ] = None
    load: Annotated[Path | None, Option(help="Read the load forecast, from step 0.")] = None
    load_sigma: Annotated[
        float | None, Option(metavar="MW", help="The load error has this hourly innovation.")
    ] = None
    load_phi: Annotated[
        float | None,
        Option(help="It has this autocorrelation, 0.879 by default."),
    ] = None
    load_history: Annotated[
        list[Path] | None,
        Option(help="Forecast the load from past load and temperature."),
    ] = None
    load_lag: Annotated[
        int | None, Option(metavar="H", help="A week has 120 hours, or 168 with its weekend.")
    ] = None
    celsius: Annotated[
        bool | None, Option("--celsius", help="Read temperatures as degrees Celsius.")
    ] = None
    shortage_price: Annotated[
        float | None,
        Option(help="This is the price in a shortage, 75 by default."),
    ] = None
    marginal_unit: Annotated[
        int | None, Option(help="This unit, counted from 1, sets the price now.")
    ] = None
    method: Annotated[
        MethodName | None,
        Option(
            metavar="NAME",
            help="Use exact (the default), normal, edgeworth, saddlepoint or montecarlo.",
        ),
    ] = None
    chain: Annotated[
        Literal["conditioned", "paper"] | None,
        Option(metavar="NAME", help="Use conditioned (the default) or paper."),
    ] = None
    paths: Annotated[
        int | None,
        Option(help="Sample this many paths of prices."),
    ] = None
    weights: Annotated[
        str | None, Option(metavar="LIST", help="Weight the scenarios, as in 2,1,1.")
    ] = None
    seed: Annotated[int | None, Option(help="Seed whatever is sampled. The default is 0.")] = None


@dataclass(frozen=True)
class Reading:
    """Reading files."""

    column: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Read this column, zone or node of the prices."),
    ] = None
    start: Annotated[
        str | None, Option("--from", metavar="DATE", help="Begin at this date, time or hour.")
    ] = None
    end: Annotated[
        str | None, Option("--to", metavar="DATE", help="End with this date, time or hour.")
    ] = None
    fill_gaps: Annotated[bool | None, Option("--fill-gaps", help="Interpolate over gaps.")] = None
    hold_gaps: Annotated[
        bool | None, Option("--hold-gaps", help="Repeat the last value where one is missing.")
    ] = None
    stamps: Annotated[
        Literal["begin", "end"] | None,
        Option(metavar="begin|end", help="A timestamp marks this end of its step."),
    ] = None
    date: Annotated[
        str | None, Option(metavar="DATE", help="Give this date to a file that has only hours.")
    ] = None
    resample: Annotated[
        str | None,
        Option(metavar="MINUTES", help="Average the prices into steps of this length."),
    ] = None
    duplicates: Annotated[
        Literal["first", "last", "mean"] | None,
        Option(metavar="WHICH", help="Keep the first, last or mean of repeated times."),
    ] = None
    time_column: Annotated[
        str | None, Option(metavar="NAME", help="Take the time from this column.")
    ] = None
    date_order: Annotated[
        Literal["dmy", "mdy"] | None,
        Option(metavar="dmy|mdy", help="Read a date such as 01/02/2024 in this order."),
    ] = None
    timezone: Annotated[
        str | None, Option(metavar="ZONE", help="The times are in this zone, as in Europe/Berlin.")
    ] = None
    decimal: Annotated[
        Literal[".", ","] | None,
        Option(metavar=".|,", help="The file uses this decimal separator."),
    ] = None
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="Read a file that is not Unicode in this encoding.")
    ] = None
    sheet: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Read this sheet. FILE#SHEET names one file's."),
    ] = None
    ignore_column: Annotated[
        list[str] | None, Option(metavar="NAME", help="Leave this column out. It may be repeated.")
    ] = None


@dataclass(frozen=True)
class Output:
    """Results."""

    as_json: AsJson = False
    out: OutFolder = None
    currency: Annotated[
        str | None, Option(metavar="SIGN", help="Show money with this sign or code.")
    ] = None


@dataclass(frozen=True)
class Rules:
    """Fuel, carbon, reserves, weather and outages."""

    no_ramps: Annotated[bool, Option("--no-ramps", help="Drop the fleet's ramp limits.")] = False
    conditions: Annotated[
        Path | None,
        Option(help="Read outages and other conditions."),
    ] = None
    fuel_prices: Annotated[
        list[Path] | None,
        Option(metavar="[FUEL=]FILE", help="Read fuel prices. Repeat it for each fuel."),
    ] = None
    fuel_column: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Read this series, or FUEL=NAME, of fuel prices."),
    ] = None
    gas_day: Annotated[
        str | None,
        Option(metavar="HH:MM", help="A day of fuel begins then, and not at midnight."),
    ] = None
    fuel_dates: Annotated[
        Literal["delivery", "trade"] | None,
        Option(metavar="KIND", help="They are delivery (the default) or trade dates."),
    ] = None
    carbon_prices: Annotated[Path | None, Option(help="Read carbon prices.")] = None
    carbon_column: Annotated[
        list[str] | None, Option(metavar="NAME", help="Read this series of the carbon prices.")
    ] = None
    reserve_prices: Annotated[
        Path | None, Option(help="Read reserve prices, one product to a column.")
    ] = None
    temperature: Annotated[
        Path | None, Option(help="Read temperatures, in °C unless it says °F.")
    ] = None
    output_step: Annotated[
        float | None,
        Option(metavar="MW", help="Where ramps need a grid of outputs, use this step."),
    ] = None


@dataclass(frozen=True)
class Trading:
    """Contracts, budgets and risk."""

    contract_load: Annotated[
        float | None, Option(metavar="MW", help="This much is already sold under contract.")
    ] = None
    contract_price: Annotated[float | None, Option(help="The contract pays this price a MWh.")] = (
        None
    )
    sell_limit: Annotated[
        float | None, Option(metavar="MW", help="Sell no more than this to the pool (MILP).")
    ] = None
    max_starts: Annotated[int | None, Option(help="Start each unit at most this many times.")] = (
        None
    )
    energy_budget: Annotated[
        float | None, Option(metavar="MWH", help="Generate no more than this in all (MILP).")
    ] = None
    fuel_budget: Annotated[
        float | None, Option(help="Burn no more fuel than this in all (MILP).")
    ] = None
    budget_period: Annotated[
        Literal["day", "week", "month", "year"] | None,
        Option(metavar="NAME", help="Budgets are for each day, week, month or year."),
    ] = None
    cvar_weight: Annotated[
        float | None,
        Option(help="Weight the worst scenarios, from 0 to 1 (MILP)."),
    ] = None
    cvar_share: Annotated[
        float | None,
        Option(help="This share are the worst, 0.05 by default."),
    ] = None


@dataclass(frozen=True)
class Auction:
    """The auction's limits."""

    exchange: Annotated[
        Literal["ercot", "nord-pool"] | None,
        Option(help="Keep this market's rules and its day. With offer, --out also gets its files."),
    ] = None
    max_blocks: Annotated[
        int | None, Option(help="Offer at most this many blocks for a unit. The default is 24.")
    ] = None
    max_block_mw: Annotated[
        float | None, Option(help="Put at most this many MW in a block. The default is 900.")
    ] = None
    max_points: Annotated[
        int | None, Option(help="Put at most this many points in a curve. The default is 10.")
    ] = None
    price_floor: Annotated[float | None, Option(help="Ask no price below this.")] = None
    price_cap: Annotated[float | None, Option(help="Ask no price above this.")] = None


@dataclass(frozen=True)
class Workers:
    """More than one core."""

    jobs: Annotated[
        int, Option(min=1, max=256, metavar="N", help="Share the work among this many processes.")
    ] = 1
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Send the work to this Dask scheduler.")
    ] = None


@dataclass(frozen=True)
class Solver:
    """The MILP's solver."""

    solver_name: Annotated[
        str | None,
        Option("--solver", metavar="NAME", help="Use this Pyomo solver in place of HiGHS."),
    ] = None
    time_limit: Annotated[
        float | None, Option(metavar="S", help="Give the solver this many seconds in all.")
    ] = None
    gap: Annotated[float | None, Option(help="Stop at this relative gap. The default is 0.")] = None
    solver_log: Annotated[bool, Option("--solver-log", help="Show the solver's log on stderr.")] = (
        False
    )


def name_and_file(argument: Path) -> tuple[str | None, Path]:
    """The two parts of NAME=FILE. A file whose own name has an equals sign is taken whole."""
    from ..files.tables.decoding import file_and_sheet

    name, sign, file = str(argument).partition("=")
    is_whole = not sign or Path(file_and_sheet(argument)[0]).exists()
    return (None, argument) if is_whole else (name, Path(file).expanduser())
