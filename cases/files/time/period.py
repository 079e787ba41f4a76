"""The part of a series that is asked for, and how far a held value reaches."""

import math

import numpy as np

from ....probability.common.arrays import Bools, Ints
from ....probability.common.errors import InputError, warn
from ..tables.cells import readings
from ..tables.options import ReadOptions
from ..tables.stamps import DAY, HOUR, parse_stamp, parse_time_of_day, split_range
from ..tables.table import Table
from .clock import Clock
from .columns import ENDING, TimeColumns, is_utc_header
from .date_order import choose_order, days_by_order
from .intervals import Intervals

# A period that ends later than this is only a bound, and asks for no steps.
MOST_DAYS_HELD = 7


def rows_in_period(name: str, clock: Clock, options: ReadOptions) -> Intervals:
    rows = clock.rows[clock.rows.is_real]
    if not (kept := in_period(clock, rows.begin, options)).any():
        first, last = clock.labels(np.array([rows.begin.min(), rows.begin.max()]))
        raise InputError(f"{name} runs from {first} to {last}; keep `start` and `end` within that")
    return rows[kept]


def in_period(clock: Clock, instants: Ints, options: ReadOptions) -> Bools:
    kept = np.ones(len(instants), dtype=bool)
    if "start" in options:
        kept &= _bound(clock, instants, options["start"], "`start`", options) >= 0
    if "end" in options:
        kept &= _bound(clock, instants, options["end"], "`end`", options) <= 0
    return kept


def held_until(
    table: Table, time: TimeColumns, clock: Clock, options: ReadOptions, has_whole_days: bool
) -> int:
    """The instant up to which the file's last value may be held.

    That is the period's end, if that is near. Otherwise it is the end that the last row states.
    """
    rows = clock.rows[clock.rows.is_real]
    row, last = int(rows.row[rows.begin.argmax()]), int(rows.begin.max())
    limit = last + (MOST_DAYS_HELD + 1) * DAY
    if "end" in options:
        if _bound(clock, np.array([limit]), options["end"], "`end`", options)[0] > 0:
            return limit
        warn(
            f"{table.name} ends over {MOST_DAYS_HELD} days before `end`, so its last value is not "
            "held that far; add later rows, or give an earlier one"
        )
    if has_whole_days:
        return last + DAY - int(clock.wall(np.array([last]))[0]) % DAY
    return last + _stated_length(table, time, clock, row)


def _stated_length(table: Table, time: TimeColumns, clock: Clock, row: int) -> int:
    """The seconds from a row's beginning to the end that it gives; 0 if it gives none."""
    begin = table.columns[time.read[-1]][row]
    ends = [
        table.columns[c][row]
        for c in time.used
        if c not in time.read and ENDING.search(table.names[c])
        if is_utc_header(table.headers[c]) == is_utc_header(table.headers[time.read[-1]])
    ]
    begin, *ends = split_range(begin) or (begin, *ends)
    first, *lasts = map(_time_of_day, (begin, *ends))
    if clock.lead or first is None:
        return 0
    return next(((last - first) % DAY for last in lasts if last is not None), 0)


def _time_of_day(cell: str) -> int | None:
    if stamp := parse_stamp(cell):
        return stamp.seconds
    parsed = parse_time_of_day(cell) if ":" in cell else None
    return parsed[0] if parsed else None


def _bound(clock: Clock, instants: Ints, given: object, flag: str, options: ReadOptions) -> Ints:
    """How far each instant is past the bound. All of a bare date counts as being on it."""
    text = str(given).strip()
    if not clock.has_dates:
        if (hours := readings(text).point) is None or math.isinf(hours):
            raise InputError(f"{flag} is {text!r}; the file has no dates, so give an hour's number")
        return instants - round(hours * HOUR)
    if (stamp := parse_stamp(text)) is None:
        raise InputError(
            f"{flag} is {text!r}; give a date such as 2024-03-31, with or without a time"
        )
    days, _ = choose_order(days_by_order([stamp]), options, f"{flag} {text!r}")
    day = int(days[0])
    if stamp.seconds is None:
        return clock.wall(instants) // DAY - day
    if stamp.offset is not None and clock.shows_zone:
        return instants - (day * DAY + stamp.seconds - stamp.offset)
    return clock.wall(instants) - (day * DAY + stamp.seconds)
