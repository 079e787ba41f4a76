"""What each row's clock reads, before anything is known of clock changes."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from ...probability.arrays import Ints
from ...probability.errors import InputError, refuse
from .cells import is_number
from .headers import keys
from .stamps import (
    DAY,
    HOUR,
    NO_DATE,
    Stamp,
    is_range,
    parse_time_of_day,
)
from .table import Table
from .time_columns import ENDING, TimeColumns, is_utc_header, stamp_or_serial

Parsed = TypeVar("Parsed")

# Seconds in a period, by how many a day has: usually, and at the two clock changes.
PERIOD_LENGTHS = {
    hours * HOUR // length: length for length in (1800, 900, 300) for hours in (23, 24, 25)
}


@dataclass(frozen=True, eq=False)
class Readout:
    """Each row's clock in seconds, by every order of day and month that is possible."""

    walls: dict[str, Ints]
    folds: Ints
    offsets: Ints | None = None
    #: Seconds by which the clock runs ahead of the step's beginning; None if it is one step.
    lead: int | None = 0
    has_dates: bool = True
    #: Seconds since midnight, if they come from a count that may run on through a clock change.
    counted: Ints | None = None
    #: Whether nothing shows if counted hours mark a step's beginning or its end.
    is_unsure: bool = False


def read_clocks(table: Table, columns: TimeColumns) -> Readout:
    if not columns.date:
        assert columns.clock is not None
        return _elapsed(table, columns.clock)
    first, example = columns.date[0], "a date and time such as 2024-03-31 14:00"
    if len(columns.date) == 3:
        joined = [
            "-".join(parts) for parts in zip(*(table.columns[c] for c in columns.date), strict=True)
        ]
        table = replace(
            table,
            columns=[joined if c == first else cells for c, cells in enumerate(table.columns)],
        )
    stamps = _parse_all(table, first, stamp_or_serial, example)
    days, folds = _days(table, first, stamps), np.array([stamp.fold for stamp in stamps])
    if columns.repeat is not None:
        marks = [cell.upper() for cell in table.columns[columns.repeat]]
        folds = (
            np.array([mark in ("Y", "YES", "TRUE", "1") or mark[1:] == "ST" for mark in marks]) * 1
        )
    offsets = _offsets(table, first, stamps)

    if columns.clock is None:
        seconds = np.array([stamp.seconds or 0 for stamp in stamps])
        ends = seconds.max() >= DAY or ENDING.search(keys(table.headers[first])[0])
        readout = Readout({}, folds, offsets, None if ends else 0)
    else:
        seconds, readout = _time_of_day(table, columns, next(iter(days.values())), folds)
        readout = replace(readout, offsets=offsets)
    readout = replace(readout, walls={order: day * DAY + seconds for order, day in days.items()})
    if columns.local is None:
        return readout
    # The local clock labels the steps, and its distance from UTC is each row's offset.
    local = read_clocks(table, TimeColumns([], [columns.local])).walls
    for order, wall in readout.walls.items():
        shift = local.get(order, local.get("", wall + DAY)) - wall
        if len(readout.walls) == 1 and np.abs(shift).max() <= 14 * HOUR and np.ptp(shift) <= HOUR:
            return replace(readout, walls={order: wall + shift}, offsets=shift)
    return readout


def _time_of_day(
    table: Table, columns: TimeColumns, day: Ints, folds: Ints
) -> tuple[Ints, Readout]:
    assert columns.clock is not None
    cells, header = table.columns[columns.clock], keys(table.headers[columns.clock])[0]
    parsed = _parse_all(table, columns.clock, parse_time_of_day, "an hour such as 14 or 14:00")
    seconds, marked = np.array(parsed).T
    folds = np.maximum(folds, marked)
    is_counted = ":" not in cells[0] and not is_range(cells[0]) and not (seconds % HOUR).any()
    is_counted &= not re.search("[ap]\\.?m", cells[0], re.IGNORECASE)

    says_end = ENDING.search(header) or cells[0].lower().startswith("he")
    says_start = re.search("begin|start|anfang|^hb$", header) or is_range(cells[0])
    # Midnight comes straight after its own date's last hour, and not first, if it ends the day.
    midnights = np.flatnonzero(seconds == 0)
    if len(midnights) and midnights[0] and not says_start:
        before = midnights - 1
        says_end = (
            says_end or ((day[before] == day[midnights]) & (seconds[before] >= 23 * HOUR)).all()
        )
    is_unsure = (
        is_counted and not (says_end or says_start) and 0 < seconds.min() <= seconds.max() < DAY
    )
    looks_like_end = seconds.min() > 0 and (
        seconds.max() >= DAY or (is_counted and seconds.min() == HOUR)
    )
    ends = bool(says_end or looks_like_end) and not says_start
    if says_end and seconds.min() == 0:
        seconds = np.where(seconds == 0, DAY, seconds)  # Midnight ends its own date.
    lead: int | None = (HOUR if is_counted else None) if ends else 0

    if is_counted and seconds.max() > 25 * HOUR:
        count = int(seconds.max()) // HOUR + (not ends)
        if count not in PERIOD_LENGTHS:
            row = int(seconds.argmax())
            raise InputError(
                f"{table.place(row)}: {table.headers[columns.clock]} is {cells[row]!r}; give an "
                "hour of the day"
            )
        seconds, lead = seconds // HOUR * PERIOD_LENGTHS[count], PERIOD_LENGTHS[count] * ends
    elif is_counted:
        # An hour 25 that is listed among the early hours is the repeat of the one before it.
        for row in (np.flatnonzero(seconds[1:] == 25 * HOUR) + 1).tolist():
            if day[row - 1] == day[row] and seconds[row - 1] <= 3 * HOUR:
                seconds[row], folds[row], folds[row - 1] = seconds[row - 1], 1, 0
    if columns.subdivision is not None:
        part = np.array(_parse_all(table, columns.subdivision, _whole, "a whole number"))
        if keys(table.headers[columns.subdivision])[0].startswith("minute"):
            seconds = seconds + 60 * part
        elif part.min() >= 1:
            seconds = seconds + (part - 1) * HOUR // part.max()
    return seconds, Readout(
        {}, folds, lead=lead, counted=seconds if is_counted else None, is_unsure=bool(is_unsure)
    )


def _elapsed(table: Table, column: int) -> Readout:
    """Hours with no date."""
    cells, header = table.columns[column], table.headers[column]
    is_military = all(re.fullmatch(r"\d{4}", cell) for cell in cells) and min(cells)[0] == "0"
    if is_military or not any(map(is_number, cells)):
        parsed = _parse_all(table, column, parse_time_of_day, "a number of hours")
        seconds = np.array(parsed)[:, 0]
    else:
        hours = table.numbers(column, "hour", defaultdict(list))
        refuse(
            f"{table.place(row)}: {header} is {cells[row]!r}; give a number of hours"
            for row in np.flatnonzero(~(np.abs(hours) < 1e7)).tolist()
        )
        if "period" in header.lower() and hours.max() in PERIOD_LENGTHS:
            raise InputError(
                f"{table.name}: {header} may count hours or parts of one day; "
                "call it hour, or add a date column"
            )
        minutes = hours * 60  # Five minutes may be written 0.083.
        minutes = np.where(np.abs(minutes - minutes.round()) < 0.04, minutes.round(), minutes)
        seconds = (minutes * 60).round().astype(np.int64)

    gaps = np.diff(seconds) % DAY
    if 0 <= seconds.min() <= seconds.max() <= DAY and len(set(seconds)) == len(seconds) > 2:
        runs_past_midnight = (gaps == gaps[0]).all() and gaps.sum() < DAY
        seconds = seconds[0] + np.append(0, gaps.cumsum()) if runs_past_midnight else seconds
    return Readout({"": seconds}, np.full(len(table), -1), has_dates=False)


def _days(table: Table, column: int, stamps: list[Stamp]) -> dict[str, Ints]:
    both = dict(zip(("dmy", "mdy"), np.array([stamp[:2] for stamp in stamps]).T, strict=True))
    if (both["dmy"] == both["mdy"]).all():
        return {"": both["dmy"]}
    if possible := {order: days for order, days in both.items() if (days != NO_DATE).all()}:
        return possible
    first, second = sorted(int(np.argmax(days == NO_DATE)) for days in both.values())
    raise InputError(
        f"{table.place(second)}: {table.columns[column][second]!r} has day and month the other way "
        f"round from {table.columns[column][first]!r}; write all dates alike"
    )


def _offsets(table: Table, column: int, stamps: list[Stamp]) -> Ints | None:
    given = [stamp.offset for stamp in stamps]
    if None not in given:
        return np.array(given)
    if any(given):
        raise InputError(
            f"{table.place(given.index(None))}: {table.headers[column]} has no UTC offset, "
            "though other rows do; give one in every row or in none"
        )
    return np.zeros(len(given), dtype=np.int64) if is_utc_header(table.headers[column]) else None


def _parse_all(
    table: Table, column: int, parse: Callable[[str], Parsed | None], wanted: str
) -> list[Parsed]:
    cells = table.columns[column]
    known: dict[str, Any] = {cell: parse(cell) for cell in set(cells)}
    if None in known.values():
        refuse(
            f"{table.place(row)}: {table.headers[column]} is "
            f"{repr(cell[:40]) if cell else 'blank'}; give {wanted}"
            for row, cell in enumerate(cells)
            if known[cell] is None
        )
    return [known[cell] for cell in cells]


def _whole(cell: str) -> int | None:
    return int(cell) if cell.isdecimal() and len(cell) < 3 else None
