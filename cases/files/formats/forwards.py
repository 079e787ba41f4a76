"""Forward quotes, as traders hold them."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date
from statistics import fmean
from typing import Unpack, cast

import numpy as np

from ....probability.common.currencies import flag_currencies
from ....probability.common.errors import InputError, refuse
from ....probability.common.limits import LARGEST_NUMBER
from ....probability.forward.periods import Period
from ....probability.forward.quotes import Forwards, Quote, require_volatility
from ..tables.measures import currency_of, heating_value, measure
from ..tables.options import ReadOptions, listed, log
from ..tables.stamps import HOUR, parse_time_of_day
from ..tables.table import Source, Table, read_table
from ..time.columns import find_time_columns, stamp_or_serial, unstack_hours
from ..time.deliveries import days_or_month, find_delivery_columns, read_deliveries
from ..time.timeline import timeline_of
from .forward_columns import QuoteColumns, find_quote_columns, periods_in_rows, profile_in
from .quotes import with_unit
from .series import prices_of

VOCABULARY = (
    *("delivery", "price", "base", "peak", "off_peak", "profile", "volatility"),
    *("contract", "product", "tenor", "quarter", "settle", "start", "end"),
)


def read_forwards(
    source: Source, *, is_fuel: bool = False, **options: Unpack[ReadOptions]
) -> Forwards:
    """Read forward quotes: delivery periods, with base, peak or off-peak prices.

    Parameters
    ----------
    source
        A path, a DataFrame or a Series. An hourly curve of prices may stand in for quotes.
    is_fuel
        Whether the prices are for a fuel, in the unit that their header names, and not for power.
    **options
        How to read the file, where it does not say itself. ``docs/files.md`` lists the options.

    Returns
    -------
    Forwards
        Every quote that has a price, including those that overlap.

    Examples
    --------
    >>> import pandas as pd
    >>> quotes = pd.DataFrame({"Period": ["Q1-26", "Cal-26"], "Base": [95, 88], "Peak": [112, 97]})
    >>> read_forwards(quotes)
    <Forwards: 4 quote(s) from the DataFrame>
    """
    field, table = "fuel_price" if is_fuel else "price", read_table(source, VOCABULARY, options)
    if _is_curve(table, options):
        return _read_curve(table, field, options)
    table = periods_in_rows(table)
    time = find_delivery_columns(table, options.get("time_column"))
    table, columns = find_quote_columns(table, time, is_fuel, listed(options.get("column")))
    for column in columns.prices:
        table = with_unit(table, column, field)
    quotes = _quotes(table, columns, field, *read_deliveries(table, time, options))
    quotes = _merged(quotes, options["duplicates"]) if "duplicates" in options else quotes
    headers = [table.headers[column] for column in columns.prices]
    flag_currencies((f"{header!r} in {table.name}", currency_of(header)) for header in headers)
    log.info(
        f"Read {', '.join(headers)} from {table.name}: {len(quotes):,} quote(s) for "
        f"{min(q.period.first for q in quotes)} to {max(q.period.last for q in quotes)}."
    )
    return _as_headed(Forwards(tuple(quotes), table.name), max(headers, key=currency_of), field)


def _is_curve(table: Table, options: ReadOptions) -> bool:
    """Whether the rows run through the hours of a day."""
    table = unstack_hours(table)
    with suppress(InputError):
        time = find_time_columns(table, options.get("time_column"))
        stamps = (stamp_or_serial(cell) for c in time.date[:1] for cell in table.columns[c][:3000])
        seconds = {stamp.seconds or 0 for stamp in stamps if stamp}
        if time.date and time.clock is not None:
            times = map(parse_time_of_day, set(table.columns[time.clock]))
            seconds = {parsed[0] for parsed in times if parsed and parsed[0] <= 100 * HOUR}
        # Times of day that are not on a grid tell when the quotes were taken.
        return len(seconds) > 3 and not any(second % 300 for second in seconds)
    return False


def _read_curve(table: Table, field: str, options: ReadOptions) -> Forwards:
    # Where the history that goes with the curve is cut has no bearing on it.
    own = cast(ReadOptions, {k: v for k, v in options.items() if k not in ("start", "end", "date")})
    line = timeline_of(table, [field], own).complete(own)
    line.announce()
    return _as_headed(Forwards((), table.name, prices_of(line)), line.names[0], field)


def _as_headed(forwards: Forwards, header: str, field: str) -> Forwards:
    fuel_unit = f"{measure(header, field).fuel_unit} {heating_value(header)}".strip()
    fuel_unit *= field == "fuel_price"
    return replace(forwards, _fuel_unit=fuel_unit, _currency=currency_of(header))


def _quotes(
    table: Table,
    columns: QuoteColumns,
    field: str,
    deliveries: list[Period | date],
    traded: list[date | None],
) -> list[Quote]:
    errors: dict[int, list[str]] = defaultdict(list)
    # A volatility is its period's, and may be in another row than the price.
    volatilities = {
        (profile, deliveries[row], traded[row]): value
        for profile, column in columns.volatilities.items()
        for row, value in _volatilities(table, column, errors)
    }
    series = defaultdict(list)
    for column in columns.prices:
        prices = table.numbers(column, field, errors)
        for row in np.flatnonzero(~np.isnan(prices)).tolist():
            header = table.headers[column if columns.profile is None else columns.profile]
            text = header if columns.profile is None else table.columns[columns.profile][row]
            profile = profile_in(text) or ("base" if columns.profile is None else None)
            if abs(prices[row]) > LARGEST_NUMBER:
                errors[row].append(f"{table.headers[column]} is {prices[row]:g}; give a real price")
            elif profile is None:
                errors[row].append(f"{header} is {text!r}; give base, peak or off-peak")
            elif profile != "base" and field == "fuel_price":
                errors[row].append(f"a fuel has no {text!r} price; give one for all hours")
            else:
                series[profile, traded[row]].append((row, float(prices[row])))
    quotes = []
    for (profile, day), priced in series.items():
        dates = {when for row, _ in priced if isinstance(when := deliveries[row], date)}
        for row, price in priced:
            when = deliveries[row]
            periods = [when] if isinstance(when, Period) else days_or_month(when, dates)
            if periods is None:
                errors[row].append(
                    f"the date {when} is neither a month's first, nor followed by the next day; "
                    "give a period such as Jan-26, or first and last dates"
                )
                continue
            volatility = volatilities.get((profile, when, day), volatilities.get((None, when, day)))
            # A weekend that is left out of daily peak prices has no peak hours.
            for period in periods[:1] if profile == "peak" else periods:
                quotes.append(Quote(period, price, profile, volatility, day, table.place(row)))
    refuse(table.placed(errors))
    return quotes


def _volatilities(
    table: Table, column: int, errors: dict[int, list[str]]
) -> Iterator[tuple[int, float]]:
    header, cells = table.headers[column], table.columns[column]
    is_per_cent = re.search(r"(?i)%|per ?cent|pct", header) is not None
    bare = table.with_column(column, header, [cell.removesuffix("%").strip() for cell in cells])
    for row, value in enumerate(bare.numbers(column, "volatility", errors).tolist()):
        if not np.isnan(value):
            value /= 100 if is_per_cent or cells[row].endswith("%") else 1
            try:
                require_volatility(header, value)
            except InputError as error:
                errors[row].append(str(error))
            yield row, value


def _merged(quotes: list[Quote], rule: str) -> list[Quote]:
    repeats = defaultdict(list)
    for quote in quotes:
        repeats[quote.period, quote.profile, quote.traded].append(quote)
    if rule == "mean":
        return [replace(same[0], price=fmean(q.price for q in same)) for same in repeats.values()]
    return [same[0 if rule == "first" else -1] for same in repeats.values()]
