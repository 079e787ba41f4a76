"""The conditions table, matched to the steps of a price process."""

from dataclasses import replace
from typing import Unpack

import numpy as np
import pandas as pd

from ...models import Condition, Conditions
from ...models.conditions import QUANTITIES
from ...probability import InputError, PriceProcess
from ...probability.arrays import Ints
from ...probability.errors import refuse, warn
from .clock import ambiguous_order, orders, usual_step
from .options import ReadOptions
from .readout import Readout, read_clocks
from .records import Record, build_records
from .stamps import HOUR
from .table import Source, match_columns, read_table
from .time_columns import find_time_columns

_STATUS = {"1": "on", "true": "on", "0": "off", "false": "off"}


def read_conditions(
    source: Source, prices: PriceProcess, **options: Unpack[ReadOptions]
) -> Conditions:
    """Conditions from a file or a DataFrame. A row applies to the step with its hour or time."""
    table = read_table(source, ("time", "unit", *QUANTITIES), options)
    time = find_time_columns(table, None)
    columns = match_columns(table, (), ("unit", *QUANTITIES), taken=time.used)
    if not columns.keys() & set(QUANTITIES):
        raise InputError(f"{table.name} sets nothing; add a column from {', '.join(QUANTITIES)}")
    readout, cells = read_clocks(table, time), table.columns[time.read[0]]
    steps = _step_clock(table.name, prices, readout)
    first_cell = f"{table.place(0)}: {cells[0]!r}"
    lead = round(prices.step_hours * HOUR) if readout.lead is None else readout.lead
    shift = lead + (readout.offsets if readout.offsets is not None and _has_zone(prices) else 0)
    readings = [wall - shift for wall in orders(readout, options, first_cell).values()]
    readings.sort(key=lambda when: -np.isin(when, steps).sum())
    when, matched = readings[0], np.isin(readings[0], steps)
    if len(readings) > 1 and matched.sum() == np.isin(readings[1], steps).sum() > 0:
        raise ambiguous_order(first_cell)

    # A calendar may well run beyond the horizon, but hour 0 means a miscount.
    outside = ((when < steps.min()) & (readout.has_dates | (when > 0))) | (when > steps.max())
    first, last = prices.times[[0, -1]] if readout.has_dates else steps[[0, -1]] / HOUR
    refuse(
        f"{table.place(row)}: {table.headers[time.read[0]]} {cells[row]!r} is not one of the "
        f"prices' steps, which run from {first} to {last}; correct it"
        for row in np.flatnonzero(~matched & (~outside | outside.all())).tolist()
    )
    if outside.any():
        warn(
            f"{table.name}: left out {outside.sum():,} row(s) outside the horizon, first "
            f"{table.place(int(outside.argmax()))}"
        )
    spacing = usual_step(when)
    if prices.step_hours < 1 and spacing == HOUR and len(np.unique(when)) > 1:
        warn(
            f"{table.name} is hourly, but each row holds for one {prices.step_hours * 60:g} min "
            "step only"
        )

    def condition(record: Record, place: str) -> Condition:
        if "status" in record:
            record["status"] = _STATUS.get(record["status"].lower(), record["status"].lower())
        return Condition(1, **record, source=place)

    rows = build_records(table, columns, condition, text=("unit", "status"), required=())
    order = np.argsort(steps, kind="stable")
    # On a clock with no offsets, the repeated hour of autumn is two steps.
    spans = zip(*(steps[order].searchsorted(when, side) for side in ("left", "right")), strict=True)
    return Conditions(
        replace(row, step=int(step) + 1)
        for row, (a, b) in zip(rows, spans, strict=True)
        for step in order[a:b]
    )


def _has_zone(prices: PriceProcess) -> bool:
    return getattr(prices.times, "tz", None) is not None


def _step_clock(name: str, prices: PriceProcess, readout: Readout) -> Ints:
    """The steps in seconds, on the same kind of clock as the conditions use."""
    times = pd.Index(prices.times)
    if not readout.has_dates:
        is_hours = times.dtype.kind in "iuf"
        hours = times.to_numpy() if is_hours else prices.step_hours * np.arange(1, prices.steps + 1)
        return np.round(hours * HOUR).astype(np.int64)
    if not isinstance(times, pd.DatetimeIndex):
        raise InputError(
            f"{name} has dates, but the prices have only hours; give it an hour column"
        )
    if _has_zone(prices):
        times = times.tz_localize(None) if readout.offsets is None else times.tz_convert(None)
    return times.as_unit("s").to_numpy().astype(np.int64)
