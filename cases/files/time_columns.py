"""Which columns give the time, whatever they are called."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from ...probability.errors import InputError
from .cells import is_number
from .headers import is_about_time, keys, letters
from .layout import LEAST_HOURS_ACROSS
from .stamps import (
    HOUR,
    Stamp,
    parse_serial,
    parse_stamp,
    parse_time_of_day,
)
from .table import Table

_HOUR = re.compile(
    r"(delivery|opr|local|trading|settlement)?(hour|hr|he|hb|h|stunde|heure|hora|period|time|uhrzeit|zeit|anfang|start)(s|ending|end|beginning|begin|start|ofday)?"
)
ENDING = re.compile(r"end(ing|time|utc|gmt|date|$)|^end|^he$|bis$|^to$|until")
BEGINNING = re.compile(r"begin|start|anfang|^hb$|^from|from$|von$")
_REVISED = re.compile("changed|updated|modified|created|publish")
REPEAT = re.compile(r"repeat|dstflag|^dst$|^timezone$")


@dataclass(frozen=True)
class TimeColumns:
    """``used`` is every column about time, read or not, so that none is taken for a series."""

    used: list[int]
    date: Sequence[int] = ()
    clock: int | None = None
    subdivision: int | None = None
    local: int | None = None
    repeat: int | None = None
    #: Another column of timestamps, whose header says that they are ends.
    end: int | None = None

    @property
    def read(self) -> list[int]:
        return [*self.date, *(c for c in (self.clock, self.subdivision) if c is not None)]


def find_time_columns(table: Table, chosen: str | None) -> TimeColumns:
    header = [keys(text)[0] for text in table.headers]
    samples = [sample_of(cells) for cells in table.columns]

    def mostly(column: int, parse: Callable[[str], object]) -> bool:
        return 2 * sum(parse(cell) is not None for cell in samples[column]) > len(samples[column])

    def named(pattern: str | re.Pattern[str]) -> list[int]:
        return [c for c, text in enumerate(header) if re.fullmatch(pattern, text) and samples[c]]

    def is_dated(c: int) -> bool:
        if not all(map(is_number, samples[c])):
            return mostly(c, parse_stamp)
        return bool(
            re.search("date|time|datum|^day$|month|^(from|to|start|end)$", header[c])
        ) and mostly(c, stamp_or_serial)

    dated = [c for c in range(len(header)) if is_dated(c)]
    clocks = [
        c for c in range(len(header)) if ":" in "".join(samples[c]) and mostly(c, parse_time_of_day)
    ]
    clocks = [c for c in dict.fromkeys(clocks + named(_HOUR) + named("step|t")) if c not in dated]
    parts = named("(delivery|settlement|trading)?(interval|quarter)|minutes?")
    parts = [c for c in parts if c not in dated]
    calendar = named("year")[:1] + named("month")[:1] + named("day")[:1]
    if not clocks and not parts and len(dated) == 1:
        clocks = [c for c in range(len(header)) if _counts_periods(table, dated[0], c)][:1]
    repeat = [c for c, text in enumerate(header) if REPEAT.search(text)]
    found = TimeColumns(
        [*dated, *clocks, *parts, *calendar, *repeat], repeat=next(iter(repeat), None)
    )
    if chosen is not None:
        picked = [c for c, text in enumerate(table.headers) if letters(text) == letters(chosen)]
        if not picked:
            raise InputError(f"{table.name} has no column {chosen!r} for --time-column")
        dated, clocks = (picked, clocks) if picked[0] in dated else (dated, picked)
        found = replace(found, used=found.used + picked)

    def preference(c: int) -> tuple[bool, bool, int, bool]:
        is_start, is_utc = not ENDING.search(header[c]), is_utc_header(table.headers[c])
        return not _REVISED.search(header[c]), is_start, len(set(samples[c])), is_utc

    dated.sort(key=preference, reverse=True)
    clocks.sort(key=lambda c: not ENDING.search(header[c]), reverse=True)
    timed = [
        c
        for c in dated
        if len({s.seconds or 0 for s in map(stamp_or_serial, samples[c]) if s}) > 1
        and (c == dated[0] or not _REVISED.search(header[c]))
    ]
    if timed and (chosen is None or picked == timed):
        others = [
            c
            for c in timed[1:]
            if not ENDING.search(header[c]) and not is_utc_header(table.headers[c])
        ]
        is_utc = is_utc_header(table.headers[timed[0]]) and not ENDING.search(header[timed[0]])
        end = next((c for c in timed[1:] if ENDING.search(header[c])), None)
        local = others[0] if is_utc and others else None
        return replace(found, date=timed[:1], local=local, end=end)
    is_whole = len(calendar) == 3 or (named("year") and not clocks and not named("day"))
    date = dated[:1] or (calendar if is_whole else [])
    if not clocks and parts and (date or not header[parts[0]].startswith("minute")):
        clocks, parts = parts, []
    if not date and not clocks:
        about = [c for c, text in enumerate(table.headers) if is_about_time(text) and samples[c]]
        if not about:
            raise InputError(
                f"{table.name} has no hour or time column among {', '.join(table.headers[:12])}; "
                "add one, or name it with --time-column"
            )
        return replace(found, date=about[:1], used=found.used + about[:1])
    return replace(
        found,
        date=date,
        clock=next(iter(clocks), None),
        subdivision=next(iter(parts), None) if date else None,
    )


def unstack_hours(table: Table) -> Table:
    """Turn hours across columns into a row for each hour. Other tables come back as they are.

    Where one column of names is all that there is beside the hours, each row becomes a column.
    """
    hours = [
        c
        for c, text in enumerate(table.headers)
        if (t := parse_time_of_day(text)) and t[0] <= 100 * HOUR
    ]
    daily = ("avg", "average", "mean", "min", "max", "minimum", "maximum", "total", "sum")
    others = [
        c for c, text in enumerate(table.headers) if c not in hours and keys(text)[0] not in daily
    ]
    if len(hours) < LEAST_HOURS_ACROSS:
        return table
    stamps = [parse_stamp(cell) for c in others for cell in sample_of(table.columns[c])]
    has_clock = any(_HOUR.fullmatch(keys(table.headers[c])[0]) for c in others)
    if any(s and s.seconds for s in stamps) or has_clock:
        return table
    if len(others) == 1 and not any(stamps):
        hours = [c for c in hours if any(table.columns[c])]
        rows_as_columns = ([table.columns[c][row] for c in hours] for row in range(len(table)))
        return replace(
            table,
            headers=["hour", *table.columns[others[0]]],
            columns=[[table.headers[c] for c in hours], *rows_as_columns],
            rows=table.rows[:1] * len(hours),
        )
    # A column that is mostly blank holds the extra hour of autumn.
    rare = {c for c in hours if 2 * sum(map(bool, table.columns[c])) < len(table) + 1}
    last = len(hours) > 23 and hours[23:]
    cells = [
        (row, c)
        for row in range(len(table))
        for c in hours
        if table.columns[c][row] or not (c in rare or (last and c in last and len(hours) < 26))
    ]
    rows = table.select([row for row, _ in cells])
    labels, values = (
        [table.headers[c] for _, c in cells],
        [table.columns[c][row] for row, c in cells],
    )
    return replace(
        rows,
        headers=[*(table.headers[c] for c in others), "hour", "value"],
        columns=[*(rows.columns[c] for c in others), labels, values],
    )


def _counts_periods(table: Table, date: int, column: int) -> bool:
    """Whether a column numbers the first date's rows from 1 through a whole day."""
    days = table.columns[date][:30_000]
    counts = {
        cell for day, cell in zip(days, table.columns[column], strict=False) if day == days[0]
    }
    return len(counts) >= 23 and counts == set(map(str, range(1, len(counts) + 1)))


def sample_of(cells: Sequence[str]) -> list[str]:
    spread = cells[:: len(cells) // 23 + 1]
    return [cell for cell in (*cells[:12], *spread) if cell]


def stamp_or_serial(cell: str) -> Stamp | None:
    return parse_stamp(cell) or parse_serial(cell)


def is_utc_header(header: str) -> bool:
    return re.search(r"(utc|gmt)(?! ?[-+]\d)", header, re.IGNORECASE) is not None
