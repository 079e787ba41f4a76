"""Which steps of a price process each row of a table is about."""

import re

import numpy as np
import pandas as pd

from ...probability import InputError, PriceProcess
from ...probability.arrays import Ints
from ...probability.calendar import has_dates
from ...probability.errors import refuse, warn
from .cells import is_number
from .clock import ambiguous_order, named_zone, orders, usual_step
from .headers import keys
from .options import ReadOptions
from .readout import Readout, read_clocks
from .stamps import DAY, HOUR, is_range, parse_stamp
from .table import Table
from .time_columns import ENDING, TimeColumns

_SPAN = re.compile(r"\d\s+(-|–|to|bis)\s+\d|\d[-–/]\d{4}-\d\d-")


def match_steps(
    table: Table, time: TimeColumns, prices: PriceProcess, options: ReadOptions
) -> list[list[int]]:
    """For each row, its step from 0. A bare date has a day's, and autumn's repeated hour two."""
    readout, cells = read_clocks(table, time), table.columns[time.read[0]]
    _require_plain_meaning(table, time, readout, prices)
    steps, length = (
        _step_clock(table.name, prices, readout, options),
        round(prices.step_hours * HOUR),
    )
    lead = length if readout.lead is None else readout.lead
    shift = lead + (0 if readout.offsets is None else readout.offsets)
    spans = np.ones(len(table), dtype=np.int64)
    if len(time.read) == 1 and all(
        (stamp := parse_stamp(cell)) and stamp.seconds is None for cell in cells
    ):
        spans *= DAY

    order, first_cell = np.argsort(steps, kind="stable"), f"{table.place(0)}: {cells[0]!r}"
    readings = [
        (when, steps[order].searchsorted(when), steps[order].searchsorted(when + spans))
        for when in (wall - shift for wall in orders(readout, options, first_cell).values())
    ]
    hits = [int((high > low).sum()) for _, low, high in readings]
    if len(hits) > 1 and hits[0] == hits[1] > 0:
        raise ambiguous_order(first_cell)
    when, low, high = readings[int(np.argmax(hits))]

    # A calendar may well run beyond the horizon, but hour 0 means a miscount.
    early = (when + spans <= steps.min()) & (readout.has_dates | (when > 0))
    outside = early | (when > steps.max())
    first, last = prices.times[[0, -1]] if readout.has_dates else steps[[0, -1]] / HOUR
    refuse(
        f"{table.place(row)}: {table.headers[time.read[0]]} {cells[row]!r} is not one of the "
        f"prices' steps, which run from {first} to {last}; correct it"
        for row in np.flatnonzero((low == high) & (~outside | outside.all())).tolist()
    )
    if outside.any():
        place = table.place(int(outside.argmax()))
        warn(
            f"{place}: left out {outside.sum():,} row(s) outside the horizon, of which this is the "
            "first"
        )
    is_coarse = length < HOUR and not (when % HOUR).any()
    if spans[0] == 1 and (is_coarse or length < DAY == usual_step(when)):
        warn(
            f"{table.name}: each row holds for one step of {length / 60:g} min, not until the next "
            "row"
        )
    return [order[a:b].tolist() for a, b in zip(low, high, strict=True)]


def _require_plain_meaning(
    table: Table, time: TimeColumns, readout: Readout, prices: PriceProcess
) -> None:
    column = time.read[-1]
    header, cells = table.headers[column], table.columns[column]
    ends = [c for c in time.used if c not in time.read and ENDING.search(keys(table.headers[c])[0])]
    for row, cell in enumerate(cells):
        if ends or is_range(cell) or _SPAN.search(cell):
            raise InputError(
                f"{table.place(row)}: a span of time is not read; give a row for each step, by its "
                "beginning alone"
            )
    if readout.is_unsure:
        raise InputError(
            f"{table.name}: {header} could mark the end of an hour or its beginning; "
            "rename it hour ending or hour beginning"
        )
    is_clock_time = ENDING.search(keys(header)[0]) or not all(map(is_number, cells))
    if has_dates(prices.times) and not readout.has_dates and is_clock_time:
        raise InputError(
            f"{table.name}: {header} has no date, though the prices do; add a date column"
        )


def _step_clock(name: str, prices: PriceProcess, readout: Readout, options: ReadOptions) -> Ints:
    """The steps in seconds, on the same kind of clock as the table uses."""
    times = pd.Index(prices.times)
    if not readout.has_dates:
        is_hours = times.dtype.kind in "iuf"
        hours = times.to_numpy() if is_hours else prices.step_hours * np.arange(1, prices.steps + 1)
        return np.round(hours * HOUR).astype(np.int64)
    if not isinstance(times, pd.DatetimeIndex):
        raise InputError(
            f"{name} has dates, but the prices have only hours; give it an hour column"
        )
    if readout.offsets is not None and times.tz is None:
        if (zone := named_zone(options.get("timezone"))) is None:
            raise InputError(
                f"{name} has UTC offsets, but the prices have none; give their --timezone"
            )
        times = times.tz_localize(zone, ambiguous=~times.duplicated(), nonexistent="shift_forward")
    times = times.tz_localize(None) if readout.offsets is None else times.tz_convert(None)
    return times.as_unit("s").to_numpy().astype(np.int64)
