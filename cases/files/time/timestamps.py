"""What each row's clock reads, before anything is known of clock changes."""

from dataclasses import replace

import numpy as np

from ....probability.common.arrays import Ints
from ....probability.common.errors import InputError
from ..tables.stamps import DAY, HOUR, NO_DATE, Stamp, split_range
from ..tables.table import Table
from .columns import TimeColumns, is_utc_header, stamp_or_serial
from .date_order import days_by_order
from .hours import read_elapsed_hours, read_times_of_day
from .labels import Convention, ParsedTimestamps, header_says_end, looks_like_ends, parse_column


def read_clocks(table: Table, columns: TimeColumns, like: Convention) -> ParsedTimestamps:
    if not columns.date:
        assert columns.clock is not None
        return read_elapsed_hours(table, columns.clock)
    first = columns.date[0]
    if table.names[first] == "year":
        joint = "-Q" if table.names[columns.date[-1]] == "quarter" else "-"
        parts = zip(*(table.columns[c] for c in columns.date), strict=True)
        joined = ["Cal " * (len(part) == 1) + joint.join(part).replace("QQ", "Q") for part in parts]
        table = table.with_column(first, table.headers[first], joined)
    stamps = parse_column(table, first, stamp_or_serial, "a date and time such as 2024-03-31 14:00")
    days, folds = _days(table, first, stamps), np.array([stamp.fold for stamp in stamps])
    if columns.repeat is not None:
        marks = [cell.upper() for cell in table.columns[columns.repeat]]
        folds = (
            np.array([mark in ("Y", "YES", "TRUE", "1") or mark[1:] == "ST" for mark in marks]) * 1
        )

    if columns.clock is None:
        seconds, parsed = _timestamps(table, columns, stamps, folds, like)
    else:
        seconds, parsed = read_times_of_day(table, columns, next(iter(days.values())), folds, like)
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


def _timestamps(
    table: Table, columns: TimeColumns, stamps: list[Stamp], folds: Ints, like: Convention
) -> tuple[Ints, ParsedTimestamps]:
    cells, seconds = table.columns[columns.date[0]], np.array([s.seconds or 0 for s in stamps])
    said = header_says_end(table.headers[columns.date[0]])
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
            {**like.ends, "stamp": bool(ends)}, header=table.names[columns.date[0]]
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


def _days(table: Table, column: int, stamps: list[Stamp]) -> dict[str, Ints]:
    if possible := days_by_order(stamps):
        return possible
    first, second = sorted([stamp[order] for stamp in stamps].index(NO_DATE) for order in (0, 1))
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
