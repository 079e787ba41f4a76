"""What each row's clock reads, before anything is known of clock changes."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import tzinfo
from typing import Any, TypeVar

import numpy as np

from ....probability.common.arrays import Ints
from ....probability.common.errors import InputError, refuse
from ..tables.cells import is_number
from ..tables.headers import keys
from ..tables.stamps import (
    DAY,
    HOUR,
    NO_DATE,
    Stamp,
    is_range,
    parse_time_of_day,
    split_range,
)
from ..tables.table import Table
from .columns import (
    BEGINNING,
    ENDING,
    PERIOD_LENGTHS,
    TimeColumns,
    is_utc_header,
    stamp_or_serial,
)

Parsed = TypeVar("Parsed")


@dataclass(frozen=True)
class Convention:
    """How a series writes time. A table beside it is read alike, unless it says otherwise."""

    #: Whether each form of label (a "stamp", "hour", "clock" or "count") ends its step.
    ends: Mapping[str, bool] = field(default_factory=dict)
    #: Whether ``ends`` holds whatever a header says.
    is_told: bool = False
    #: Whether a time of 00:00 ends its own date.
    wraps: bool = False
    #: The header of the labels, and the seconds in a step and in each hour or period labelled.
    header: str = ""
    step: int | None = None
    period: int | None = None
    is_counted: bool = False
    #: The hour that an hour 25 repeats, if it is not the last of its day.
    hour_25: int | None = None
    #: Whether only the second of autumn's two hours is marked, so that a bare label is the first.
    marks_second: bool = False
    #: The zone and rule of the series' `Clock`, and the date that was given to bare hours.
    zone: tzinfo | None = None
    rule: str | None = None
    date: str | None = None
    #: The zone that the user named, even if the file's days all have 24 hours.
    named_zone: tzinfo | None = None
    #: For reports: the series and its file, and the currency that its header names.
    series: str = ""
    currency: str = ""

    @classmethod
    def told(cls, stamps: str | None) -> Convention:
        forms = ("stamp", "hour", "clock", "count") if stamps else ()
        return cls(dict.fromkeys(forms, stamps == "end"), is_told=bool(stamps))

    def period_of(self, header: str, otherwise: int) -> int:
        return self.period if self.period and keys(header)[0] == self.header else otherwise

    def marks_end(self, form: str, said: bool | None) -> bool | None:
        """``said`` is what the table's own header or cells show."""
        return self.ends.get(form) if self.is_told or said is None else said


@dataclass(frozen=True, eq=False)
class ParsedTimestamps:
    """Each row's clock in seconds, by every order of day and month that is possible."""

    walls: dict[str, Ints]
    folds: Ints
    offsets: Ints | None = None
    #: Seconds by which the clock runs ahead of the step's beginning; None if it is one step.
    lead: int | None = 0
    has_dates: bool = True
    #: Seconds since midnight, if they come from a count that may run on through a clock change.
    counted: Ints | None = None
    #: The seconds that a label covers, if its form says so.
    length: int | None = None
    #: For each row that has only a date, a month or the like, its days. Otherwise 0.
    whole_days: Ints | int = 0
    #: Whether nothing shows if the labels mark a step's beginning or its end.
    is_unsure: bool = False
    #: Whether only another table's convention shows that.
    is_inherited: bool = False
    convention: Convention = field(default_factory=Convention)


def read_clocks(table: Table, columns: TimeColumns, like: Convention) -> ParsedTimestamps:
    if not columns.date:
        assert columns.clock is not None
        return _elapsed(table, columns.clock)
    first = columns.date[0]
    if keys(table.headers[first])[0] == "year":
        joint = "-Q" if keys(table.headers[columns.date[-1]])[0] == "quarter" else "-"
        parts = zip(*(table.columns[c] for c in columns.date), strict=True)
        joined = ["Cal " * (len(part) == 1) + joint.join(part).replace("QQ", "Q") for part in parts]
        table = replace(
            table, columns=[*table.columns[:first], joined, *table.columns[first + 1 :]]
        )
    stamps = _parse_all(table, first, stamp_or_serial, "a date and time such as 2024-03-31 14:00")
    days, folds = _days(table, first, stamps), np.array([stamp.fold for stamp in stamps])
    if columns.repeat is not None:
        marks = [cell.upper() for cell in table.columns[columns.repeat]]
        folds = (
            np.array([mark in ("Y", "YES", "TRUE", "1") or mark[1:] == "ST" for mark in marks]) * 1
        )

    if columns.clock is None:
        seconds, parsed = _timestamps(table, columns, stamps, folds, like)
    else:
        seconds, parsed = _time_of_day(table, columns, next(iter(days.values())), folds, like)
    walls: dict[str, Ints] = {order: day * DAY + seconds for order, day in days.items()}
    parsed = replace(parsed, walls=walls, offsets=_offsets(table, first, stamps))
    if columns.local is None:
        return parsed
    # The local clock labels the steps, and its distance from UTC is each row's offset.
    local = read_clocks(table, TimeColumns([], [columns.local]), like).walls
    for order, wall in parsed.walls.items():
        shift = local.get(order, local.get("", wall + DAY)) - wall
        if len(parsed.walls) == 1 and np.abs(shift).max() <= 14 * HOUR and np.ptp(shift) <= HOUR:
            return replace(parsed, walls={order: wall + shift}, offsets=shift)
    return parsed


def looks_like_ends(seconds: Ints) -> bool:
    """Whether times of day, in order, open one step past midnight or the hour, as endings do."""
    step = usual_step(seconds[:50] + DAY * np.cumsum(np.diff(seconds[:50], prepend=0) < 0))
    opens_the_hour = step < HOUR and seconds[0] % HOUR == step and seconds[-1] % HOUR == 0
    return len(seconds) > 2 and bool(seconds[0] == step or opens_the_hour)


def usual_step(instants: Ints) -> int:
    """The commonest gap between instants, and the shortest of those. An hour if there is none."""
    gaps, counts = np.unique(np.diff(np.unique(instants)), return_counts=True)
    return int(gaps[counts.argmax()]) if len(gaps) else HOUR


def _header_says_end(header: str) -> bool | None:
    if ENDING.search(keys(header)[0]) or re.search(r"\bHE\b|\b[Ee]nd(ing)?\b", header):
        return True
    return False if BEGINNING.search(keys(header)[0]) else None


def _timestamps(
    table: Table, columns: TimeColumns, stamps: list[Stamp], folds: Ints, like: Convention
) -> tuple[Ints, ParsedTimestamps]:
    cells, seconds = table.columns[columns.date[0]], np.array([s.seconds or 0 for s in stamps])
    said = _header_says_end(table.headers[columns.date[0]])
    if seconds.max() >= DAY or " HE" in cells[0].upper():
        said = True
    elif split_range(cells[0]):
        said, like = False, Convention()
    elif said is None and columns.end is not None:
        said = _matches_ends(table, columns.end, stamps)
    ends = like.marks_end("stamp", said)
    return seconds, ParsedTimestamps(
        {},
        folds,
        lead=None if ends else 0,
        whole_days=np.array([0 if s.seconds is not None else s.days for s in stamps]),
        is_unsure=ends is None,
        is_inherited=said is None,
        convention=Convention(
            {**like.ends, "stamp": bool(ends)}, header=keys(table.headers[columns.date[0]])[0]
        ),
    )


def _matches_ends(table: Table, column: int, stamps: list[Stamp]) -> bool | None:
    """Whether ``stamps`` are the times of a column of ends, perhaps on another zone's clock."""
    ends = [stamp_or_serial(cell) for cell in table.columns[column][:50]]
    pairs = [(end, stamp) for end, stamp in zip(ends, stamps, strict=False) if end]
    gaps = np.array([((end.seconds or 0) - (stamp.seconds or 0)) % DAY for end, stamp in pairs])
    if not is_utc_header(table.headers[column]) or not gaps.any():
        return not gaps.any()
    if (gaps % HOUR).any():
        return False
    # An hourly step cannot be told from an hour more of offset, unless the days are whole.
    seconds = np.array([stamp.seconds or 0 for stamp in dict.fromkeys(stamps)])
    return True if (seconds % HOUR).any() or looks_like_ends(seconds) else None


def _time_of_day(
    table: Table, columns: TimeColumns, day: Ints, folds: Ints, like: Convention
) -> tuple[Ints, ParsedTimestamps]:
    assert columns.clock is not None
    cells, header = table.columns[columns.clock], table.headers[columns.clock]
    parsed = _parse_all(table, columns.clock, parse_time_of_day, "an hour such as 14 or 14:00")
    seconds, marked = np.array(parsed).T
    folds = np.maximum(folds, marked)
    is_counted = ":" not in cells[0] and not is_range(cells[0]) and not (seconds % HOUR).any()
    is_counted &= not re.search("[ap]\\.?m", cells[0], re.IGNORECASE)
    form = "hour" if names_hours(header) else "count" if is_counted else "clock"

    said = True if cells[0].lower().startswith("he") else _header_says_end(header)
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
        part = np.array(_parse_all(table, columns.subdivision, _whole, "a whole number"))
        if keys(table.headers[columns.subdivision])[0].startswith("minute"):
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


def names_hours(header: str) -> bool:
    return re.search(r"hour|stunde|heure|hora|hr|^h[eb]?$", keys(header)[0]) is not None


def _is_period(header: str) -> bool:
    return not names_hours(header) and not re.search("time|zeit|start|anfang", keys(header)[0])


def _elapsed(table: Table, column: int) -> ParsedTimestamps:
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
