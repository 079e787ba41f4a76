"""A column of hours, periods or times of day, beside a date or alone."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np

from ....probability.common.arrays import Ints
from ....probability.common.errors import InputError, refuse
from ..tables.cells import is_number
from ..tables.headers import keys
from ..tables.stamps import DAY, HOUR, is_range, parse_time_of_day
from ..tables.table import Table
from .columns import PERIOD_LENGTHS, TimeColumns
from .labels import (
    Convention,
    ParsedTimestamps,
    header_says_end,
    names_hours,
    parse_column,
    usual_step,
)


def read_times_of_day(
    table: Table, columns: TimeColumns, day: Ints, folds: Ints, like: Convention
) -> tuple[Ints, ParsedTimestamps]:
    assert columns.clock is not None
    cells, header = table.columns[columns.clock], table.headers[columns.clock]
    parsed = parse_column(table, columns.clock, parse_time_of_day, "an hour such as 14 or 14:00")
    seconds, marked = np.array(parsed).T
    folds = np.maximum(folds, marked)
    is_counted = ":" not in cells[0] and not is_range(cells[0]) and not (seconds % HOUR).any()
    is_counted &= not re.search("[ap]\\.?m", cells[0], re.IGNORECASE)
    form = "hour" if names_hours(header) else "count" if is_counted else "clock"

    said = True if cells[0].lower().startswith("he") else header_says_end(header)
    # Midnight comes straight after its own date's last hour, and not first, if it ends the day.
    midnights = np.flatnonzero(seconds == 0)
    before = midnights[midnights > 0] - 1
    ends_own_date = (day[before] == day[before + 1]) & (seconds[before] >= 23 * HOUR)
    ends_own_date &= np.append(day, day[-1] + 1)[before + 2] != day[before]
    wraps = bool(len(before) == len(midnights) > 0 and ends_own_date.all())
    if is_range(cells[0]):
        said, like = False, replace(like, is_told=False)
    elif said is None and (wraps or (seconds.min() > 0 and seconds.max() >= DAY)):
        said = True
    elif (
        said is None
        and len(midnights)
        and like.step
        and like.ends.get(form)
        and form != "clock"
        and not like.wraps
    ):
        said = False  # The prices' hours run to 24, so these are not theirs.
    ends = like.marks_end(form, said)
    is_unsure = ends is None and not (is_counted and (len(midnights) or _is_period(header)))
    if ends is None:
        ends = is_counted and not len(midnights) and (seconds.min() == HOUR or _is_period(header))
    opens_next_date = len(before) > 0 and (day[before] < day[before + 1]).all()
    wraps = ends and (wraps or like.wraps or (bool(said) and not opens_next_date))
    seconds = np.where((seconds == 0) & wraps, DAY, seconds)

    length, hour_25 = None, like.hour_25
    if is_counted:
        length = _count_length(table, columns, seconds // HOUR + (not ends), like)
        seconds = seconds // HOUR * length
    elif ends and names_hours(header) and not (seconds % HOUR).any():
        length = like.step and like.period_of(header, HOUR)
    period = length or usual_step(seconds)
    if length == HOUR:
        # An hour 25 that is listed among the early hours is the repeat of the one before it.
        for row in np.flatnonzero(seconds == 25 * HOUR).tolist():
            if not like.step and row and day[row - 1] == day[row] and seconds[row - 1] <= 3 * HOUR:
                hour_25 = int(seconds[row - 1])
            if hour_25 is not None:
                folds[(day == day[row]) & (seconds == hour_25)] = 0
                seconds[row], folds[row] = hour_25, 1
    lead = length if ends else 0
    if columns.subdivision is not None:
        part = np.array(parse_column(table, columns.subdivision, _whole, "a whole number"))
        if table.names[columns.subdivision].startswith("minute"):
            seconds, length = seconds + 60 * part, None
        elif part.min() >= 1:
            lead, length = HOUR * ends, like.step or HOUR // int(part.max())
            seconds = seconds + (part - 1) * length
    convention = Convention(
        {**like.ends, form: ends},
        wraps=wraps and len(midnights) > 0,
        header=keys(header)[0],
        period=period,
        is_counted=is_counted,
        hour_25=hour_25,
    )
    return seconds, ParsedTimestamps(
        {},
        folds,
        lead=lead,
        counted=seconds if is_counted else None,
        length=length,
        is_unsure=is_unsure,
        is_inherited=said is None,
        convention=convention,
    )


def read_elapsed_hours(table: Table, column: int) -> ParsedTimestamps:
    """Hours with no date."""
    cells, header = table.columns[column], table.headers[column]
    is_military = all(re.fullmatch(r"\d{4}", cell) for cell in cells) and min(cells)[0] == "0"
    if is_military or not any(map(is_number, cells)):
        parsed = parse_column(table, column, parse_time_of_day, "a number of hours")
        seconds = np.array(parsed)[:, 0]
    else:
        hours = table.numbers(column, "hour", defaultdict(list))
        refuse(
            f"{table.place(row)}: {header} is {cells[row]!r}; give a number of hours"
            for row in np.flatnonzero(~(np.abs(hours) < 1e7)).tolist()
        )
        if re.search("period|interval", header.lower()) and hours.max() in PERIOD_LENGTHS:
            raise InputError(
                f"{table.name}: {header} may count hours or parts of one day; "
                "call it hour, or add a date column, or give `date`"
            )
        minutes = hours * 60  # Five minutes may be written 0.083.
        minutes = np.where(np.abs(minutes - minutes.round()) < 0.04, minutes.round(), minutes)
        seconds = (minutes * 60).round().astype(np.int64)

    gaps = np.diff(seconds) % DAY
    if 0 <= seconds.min() <= seconds.max() <= DAY and len(set(seconds)) == len(seconds) > 2:
        runs_past_midnight = (gaps == gaps[0]).all() and gaps.sum() < DAY
        seconds = seconds[0] + np.append(0, gaps.cumsum()) if runs_past_midnight else seconds
    return ParsedTimestamps({"": seconds}, np.full(len(table), -1), has_dates=False)


def _count_length(table: Table, columns: TimeColumns, counts: Ints, like: Convention) -> int:
    """The seconds in each hour or period that a column counts: as in the prices, if given."""
    assert columns.clock is not None
    header, most = table.headers[columns.clock], int(counts.max())
    if like.step is None:
        length = HOUR if most <= 26 else PERIOD_LENGTHS.get(most)
    else:
        is_hours = names_hours(header) or columns.subdivision is not None
        length = like.period_of(header, HOUR if is_hours else min(like.step, HOUR))
    if length is None or (most - 1) * length > 25 * HOUR:
        row = int(counts.argmax())
        raise InputError(
            f"{table.place(row)}: {header} is {table.columns[columns.clock][row]!r}; give an hour "
            "of the day, or periods through the day's last, which shows their length"
        )
    return length


def _is_period(header: str) -> bool:
    return not names_hours(header) and not re.search("time|zeit|start|anfang", keys(header)[0])


def _whole(cell: str) -> int | None:
    return int(cell) if cell.isdecimal() and len(cell) < 3 else None
