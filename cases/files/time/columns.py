"""Which columns give the time, whatever they are called."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from ....probability.common.errors import InputError
from ..tables.cells import is_number
from ..tables.headers import is_about_time, letters
from ..tables.layout import MIN_HOURS_ACROSS
from ..tables.stamps import HOUR, Stamp, parse_serial, parse_stamp, parse_time_of_day
from ..tables.table import Table

# Seconds in a period, by how many a day has: usually, and at the two clock changes.
PERIOD_LENGTHS = {
    hours * HOUR // length: length for length in (1800, 900, 300) for hours in (23, 24, 25)
}
_HOUR = re.compile(
    r"(delivery|opr|local|trading|settlement)?(hour|hr|he|hb|h|stunde|heure|h?ora|period|time|uhrzeit|zeit|anfang|start)(s|ending|end|beginning|begin|start|ofday)?"
)
ENDING = re.compile(
    r"end(ing|time|utc|gmt|date|$)|^end|^he$|bis$|until|stop|finish|return|^last(da|$)"
    r"|^to(date|time|hour|$)|(date|time|hour|valid)to$|^(till|through)$"
)
BEGINNING = re.compile(r"begin|start|anfang|^hb$|^from|from$|von$|^first")
# When a row was made, and not the time that it is about.
_RECORDED = re.compile("changed|updated|modified|created|publi|reported|issued|^traded|ableat$")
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
    #: Columns of dates that say when a row was made, and one that might be meant instead.
    aside: Sequence[int] = ()
    rival: int | None = None

    @property
    def read(self) -> list[int]:
        return [*self.date, *(c for c in (self.clock, self.subdivision) if c is not None)]


def find_time_columns(table: Table, chosen: str | None) -> TimeColumns:
    header, samples = table.names, [sample_of(cells) for cells in table.columns]

    def mostly(column: int, parse: Callable[[str], object]) -> bool:
        return 2 * sum(parse(cell) is not None for cell in samples[column]) > len(samples[column])

    def named(pattern: str | re.Pattern[str]) -> list[int]:
        return [c for c, text in enumerate(header) if re.fullmatch(pattern, text) and samples[c]]

    def is_dated(c: int) -> bool:
        if not all(map(is_number, samples[c])):
            return mostly(c, parse_stamp)
        words = "date|time|datum|month|yyyy|^(day|data|fecha|from|to|start|end)$"
        is_named = re.search(words, header[c]) or letters(chosen or "?") == header[c]
        return bool(is_named) and mostly(c, stamp_or_serial)

    dated = [c for c in range(len(header)) if is_dated(c)]
    clocks = [
        c for c in range(len(header)) if ":" in "".join(samples[c]) and mostly(c, parse_time_of_day)
    ]
    clocks = [c for c in dict.fromkeys(clocks + named(_HOUR) + named("step|t")) if c not in dated]
    parts = named("(delivery|settlement|trading)?(interval|quarter)|minutes?")
    parts = [c for c in parts if c not in dated]
    calendar = named("year")[:1] + named("month")[:1] + named("day")[:1]
    if not parts and len(dated) == 1 and not any(":" in samples[c][0] for c in clocks):
        counts = {c: _periods_counted(table, dated[0], c) for c in [*clocks, *range(len(header))]}
        finest = max(counts, key=counts.__getitem__)
        clocks = [finest] * (counts[finest] > 25 * bool(clocks)) + clocks
    if len(calendar) == 1 and named("year") and named("quarter") and not clocks:
        calendar, parts = calendar + parts, []
    repeat = [c for c, text in enumerate(header) if REPEAT.search(text)]
    used = [*dated, *clocks, *parts, *calendar, *repeat]
    aside = [c for c in dated if _RECORDED.search(header[c])]
    found = TimeColumns(used, repeat=next(iter(repeat), None), aside=aside * (aside != dated))
    # The choice is given to every file of a run, and so holds only in those that have it.
    if picked := [
        c for c, h in enumerate(table.headers) if chosen and letters(h) == letters(chosen)
    ]:
        dated, clocks = (picked, clocks) if picked[0] in dated else (dated, picked)
        aside = [c for c in used if is_dated(c) and c not in dated]
        found = replace(found, used=used + picked, aside=aside)

    def preference(c: int) -> tuple[bool, int, bool]:
        return not ENDING.search(header[c]), len(set(samples[c])), is_utc_header(table.headers[c])

    dated = sorted((c for c in dated if c not in found.aside), key=preference, reverse=True)
    rivals = (c for c in dated[1:] if not ENDING.search(header[c]) and _differ(table, dated[0], c))
    found = replace(found, rival=next(rivals, None))
    clocks.sort(key=lambda c: not ENDING.search(header[c]), reverse=True)
    timed = [
        c for c in dated if len({s.seconds or 0 for s in map(stamp_or_serial, samples[c]) if s}) > 1
    ]
    if timed and picked in ([], timed):
        others = [
            c
            for c in timed[1:]
            if not ENDING.search(header[c]) and not is_utc_header(table.headers[c])
        ]
        is_utc = is_utc_header(table.headers[timed[0]]) and not ENDING.search(header[timed[0]])
        end = next((c for c in timed[1:] if ENDING.search(header[c])), None)
        local = others[0] if is_utc and others else None
        return replace(found, date=timed[:1], local=local, end=end)
    is_whole = len(calendar) == 3 or (named("year") and not clocks and not named("day|week"))
    date = dated[:1] or (calendar if is_whole else [])
    if not clocks and parts and (date or not header[parts[0]].startswith("minute")):
        clocks, parts = parts, []
    if not date and not clocks:
        about = [c for c, text in enumerate(table.headers) if is_about_time(text) and samples[c]]
        if not about or named("week"):
            raise InputError(
                f"{table.name} has no hour, date or time column among "
                f"{', '.join(table.headers[:12])}; add one, or name it with `time_column`"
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
    names, _, units = zip(*(header.partition(" (") for header in table.headers), strict=True)
    hours = [
        c for c, text in enumerate(names) if (t := parse_time_of_day(text)) and t[0] <= 100 * HOUR
    ]
    daily = ("avg", "average", "mean", "min", "max", "minimum", "maximum", "total", "sum")
    others = [c for c, name in enumerate(table.names) if c not in hours and name not in daily]
    if len(hours) < MIN_HOURS_ACROSS:
        return table
    stamps = [parse_stamp(cell) for c in others for cell in sample_of(table.columns[c])]
    has_clock = any(_HOUR.fullmatch(table.names[c]) for c in others)
    if any(s and s.seconds for s in stamps) or has_clock:
        return table
    if len(stated := {units[c] for c in hours} - {""}) > 1:
        raise InputError(f"{table.name} has hours in different units; give them all in one")
    unit = "".join(f" ({one}" for one in stated)
    if len(others) == 1 and not any(stamps):
        hours = [c for c in hours if any(table.columns[c])]
        rows_as_columns = ([table.columns[c][row] for c in hours] for row in range(len(table)))
        return replace(
            table,
            headers=["hour", *(name + unit for name in table.columns[others[0]])],
            columns=[[names[c] for c in hours], *rows_as_columns],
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
    labels, values = [names[c] for _, c in cells], [table.columns[c][row] for row, c in cells]
    return replace(
        rows,
        headers=[*(table.headers[c] for c in others), "hour", f"value{unit}"],
        columns=[*(rows.columns[c] for c in others), labels, values],
    )


def _periods_counted(table: Table, date: int, column: int) -> int:
    """How many periods a column numbers from 1 through the whole first date; 0 if it does not."""
    days = table.columns[date][:30_000]
    counts = {
        cell for day, cell in zip(days, table.columns[column], strict=False) if day == days[0]
    }
    is_count = len(counts) in (23, 24, 25, *PERIOD_LENGTHS)
    return len(counts) * (is_count and counts == set(map(str, range(1, len(counts) + 1))))


def _differ(table: Table, one: int, other: int) -> bool:
    """Whether two columns of dates mostly disagree, other than as local time does with UTC."""
    if is_utc_header(table.headers[one] + table.headers[other]):
        return False
    pairs = zip(*(map(stamp_or_serial, table.columns[c][:50]) for c in (one, other)), strict=True)
    agree = [
        a[:2] == b[:2] and (a.seconds == b.seconds or None in (a.seconds, b.seconds))
        for a, b in pairs
        if a and b
    ]
    return 2 * sum(agree) < len(agree)


def sample_of(cells: Sequence[str]) -> list[str]:
    spread = cells[:: len(cells) // 23 + 1]
    return [cell for cell in (*cells[:12], *spread) if cell]


def stamp_or_serial(cell: str) -> Stamp | None:
    return parse_stamp(cell) or parse_serial(cell)


def is_utc_header(header: str) -> bool:
    return re.search(r"(utc|gmt)(?! ?[-+]\d)", header, re.IGNORECASE) is not None
