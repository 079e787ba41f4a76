"""Sort a table's rows by how they give their time: as one label, or as a span."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from ....probability.common.arrays import Bools, Ints
from ....probability.common.errors import InputError, refuse, warn
from ..tables.cells import DateCell
from ..tables.stamps import DAY, HOUR, parse_stamp, split_range
from ..tables.table import Table
from .columns import (
    BEGINNING,
    ENDING,
    REPEAT,
    TimeColumns,
    find_time_columns,
    is_utc_header,
    stamp_or_serial,
)

_BOUND = re.compile(r"from|to|until|start|end")
_LAST_DAY = re.compile(r"date(?!time)|day|last|through")
_DURATION = re.compile(r"duration.*|length|hours|days")


@dataclass(frozen=True)
class Part:
    """Some rows' time columns: one side for labels, or two for the ends of spans."""

    rows: list[int]
    sides: list[Table]
    #: Whether the end has no date of its own, and so in 22:00 to 06:00 is the next day's.
    borrows_date: bool = False
    #: Whether hours are bare numbers, which might or might not include the last.
    has_bare_hours: bool = False

    def last_walls(self, first: Ints, first_days: Ints, last: Ints, last_days: Ints) -> Ints:
        """The clock at each span's end. An end that is only a date includes that day."""
        if self.borrows_date:
            return np.asarray(last + DAY * (last <= first))
        is_typed = np.any(
            [[isinstance(c, DateCell) for c in cells] for cells in self.sides[1].columns], 0
        )
        is_midnight = is_typed & (last_days == 1) & (first_days == 0) & (last > first)
        for row in np.flatnonzero(is_midnight & (last - first > HOUR))[:1]:
            warn(
                f"{self.sides[0].place(row)}: a span from a time to a date cell ends at that "
                "date's midnight; to include the day, give the next date"
            )
        for row in np.flatnonzero(is_typed & (first_days == 1) & (last_days == 0).any())[:1]:
            warn(
                f"{self.sides[0].place(row)}: among timed spans, one between date cells includes "
                "its last day; to end it at midnight, give the day before"
            )
        return np.asarray(last + DAY * last_days * ~is_midnight)

    def require_plain_hours(self, is_one_step: Bools) -> None:
        refuse(
            f"{self.sides[0].place(row)}: a span of bare hours may or may not include the last; "
            "give from and to as times, such as 06:00"
            for row in np.flatnonzero(~is_one_step & self.has_bare_hours)
        )


def split_by_form(table: Table, chosen: str | None) -> tuple[list[Part], list[int]]:
    """Rows that fill the same time columns in the same way; and all the columns about time."""
    used = {c for c, name in enumerate(table.names) if _BOUND.fullmatch(name)}
    try:
        time = find_time_columns(table, chosen)
    except InputError:
        if not used:
            raise
        time = TimeColumns([])
    used |= set(time.used)
    columns, forms = sorted(used - set(time.aside)), defaultdict(list)
    has_spans = any(map(_DURATION.fullmatch, table.names)) or all(
        any(side.search(table.names[c]) for c in columns) for side in (BEGINNING, ENDING)
    )
    for row, cells in enumerate(zip(*(table.columns[c] for c in columns), strict=True)):
        forms[tuple(map(_form, cells))].append(row)
    parts = []
    for form, rows in forms.items():
        refuse(
            f"{table.place(row)}: the time is blank; fill it in" for row in rows * (not any(form))
        )
        filled = [c for c, kind in zip(columns, form, strict=True) if kind]
        parts.append(_part(table.select(rows).with_columns(filled), rows, has_spans))
    return parts, [*columns, *time.aside]


def _form(cell: str) -> str:
    if not cell or split_range(cell):
        return cell and "range"
    stamp = parse_stamp(cell)
    return "offset" if stamp and stamp.offset is not None else "plain"


def _part(table: Table, rows: list[int], has_spans: bool) -> Part:
    names = table.names
    begins = [c for c, name in enumerate(names) if BEGINNING.search(name)]
    ends = [c for c, name in enumerate(names) if ENDING.search(name) and c not in begins]
    dated = [c for c, cells in enumerate(table.columns) if stamp_or_serial(cells[0])]
    if ranges := [c for c, cells in enumerate(table.columns) if split_range(cells[0])][:1]:
        halves = zip(*(split_range(cell) or () for cell in table.columns[ranges[0]]), strict=True)
        begins, ends, headers = [len(names)], [len(names) + 1], [table.headers[ranges[0]]] * 2
        table = replace(table, headers=table.headers + headers, columns=[*table.columns, *halves])
        dated = [c for c in (*begins, *dated, *ends) if parse_stamp(table.columns[c][0])]
    elif not begins and any(_is_span_end(names[c]) for c in ends):
        begins = [c for c in range(len(names)) if c not in ends]
    if not (begins and ends):
        if {"from", "to"} & set(names) or (has_spans and (begins or ends)):
            raise InputError(f"{table.place(0)}: a span has only one end; give both from and to")
        return Part(rows, [table])
    if not ranges and len(begins) == len(ends) == 1 and not _LAST_DAY.search(names[ends[0]]):
        table = _with_timestamps(table, begins[0], ends[0])
    flags = [c for c, name in enumerate(names) if REPEAT.search(name)]
    sides = [_side(table, own, dated, flags) for own in (begins, ends)]
    is_bare = any(table.columns[c][0].isdecimal() for c in ends if c not in dated)
    borrows = bool(dated) and set(dated).isdisjoint(ends)
    return Part(rows, sides, borrows, is_bare and bool(dated or ranges))


def _with_timestamps(table: Table, begin: int, end: int) -> Table:
    """A span ends at a Timestamp's midnight. One that begins there too shows that they are days."""
    spans = list(zip(table.columns[begin], table.columns[end], strict=True))
    if any(getattr(last, "timestamp", "") for _, last in spans) and all(a != b for a, b in spans):
        for c in (begin, end):
            cells = [getattr(cell, "timestamp", "") or cell for cell in table.columns[c]]
            table = table.with_column(c, table.headers[c], cells)
    return table


def _is_span_end(name: str) -> bool:
    """Beside a plain time, "hour ending" or "interval end" is just another label for its step."""
    return not re.search("ending|^he$|(interval|period|hour).*end", name)


def _side(table: Table, own: list[int], dated: list[int], flags: list[int]) -> Table:
    """One side's columns under neutral headers, with a date from elsewhere if it has none."""
    headers, columns = [table.headers[c] for c in flags], [table.columns[c] for c in flags]
    for c in own:
        headers.append(
            ("date" if c in dated else "hour") + " UTC" * is_utc_header(table.headers[c])
        )
        is_clock = bool(dated) and c not in dated
        columns.append(
            [f"{cell}:00" if is_clock and cell.isdecimal() else cell for cell in table.columns[c]]
        )
    if dated and set(dated).isdisjoint(own):
        headers.append("date")
        columns.append(
            [re.sub(r"[T ,]+\d\d?:\d\d.*", "", cell) for cell in table.columns[dated[0]]]
        )
    return replace(table, headers=headers, columns=columns)
