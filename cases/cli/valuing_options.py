"""The flags that say what prices may do over a delivery period."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Option


@dataclass(frozen=True)
class ForwardSource:
    """Forward prices, and their risk."""

    price_history: Annotated[
        Path, Option(help="Take hourly shapes from this file, which has a year of prices or more.")
    ]
    forwards: Annotated[
        Path, Option(help="Read forward quotes for power, or an hourly curve, from this file.")
    ]
    forwards_column: Annotated[
        list[str] | None, Option(help="Read this series of the quotes. It may be repeated.")
    ] = None
    fuel_forwards: Annotated[
        list[Path] | None,
        Option(metavar="[FUEL=]FILE", help="Read a fuel's quotes. Repeat it for each fuel."),
    ] = None
    fuel_forwards_column: Annotated[
        list[str] | None,
        Option(metavar="[FUEL=]NAME", help="Read this series of a fuel's quotes."),
    ] = None
    peak_hours: Annotated[
        str | None,
        Option(
            metavar="HOURS",
            help="A peak quote covers these: europe, ercot, us-east, us-west, or 'Mon-Fri 8-20'.",
        ),
    ] = None
    as_of: Annotated[
        str | None,
        Option(
            metavar="DATE",
            help="Read no spot price from this day on. The default is the end of the history.",
        ),
    ] = None
    delivery: Annotated[
        str | None,
        Option(
            metavar="PERIOD",
            help=(
                "Value this period, such as Cal-26 or Q2-26:Q1-27. The default is the first "
                "twelve whole months that the quotes cover."
            ),
        ),
    ] = None
    volatility: Annotated[
        float, Option(help="The level of power prices has this volatility a year.")
    ] = 0.45
    fuel_volatility: Annotated[
        float, Option(help="The level of fuel prices has this volatility a year.")
    ] = 0.45
    correlation: Annotated[float, Option(help="The two levels have this correlation.")] = 0.9
