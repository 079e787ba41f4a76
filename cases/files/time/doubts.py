"""What a series' times leave in doubt, and the flag that settles it."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from ....probability.common.arrays import Ints
from ....probability.common.errors import InputError, warn
from ..tables.options import ReadOptions
from ..tables.sheets import pick_a_sheet
from ..tables.stamps import DAY, HOUR, Stamp
from ..tables.table import Table
from .clock import Clock
from .columns import TimeColumns, stamp_or_serial
from .date_order import days_by_order
from .intervals import Intervals
from .labels import ParsedTimestamps, looks_like_ends, usual_step


def flag_doubts(
    table: Table, time: TimeColumns, parsed: ParsedTimestamps, clock: Clock, options: ReadOptions
) -> None:
    flag_rival(table, time)
    instants = np.unique(clock.rows.begin[clock.rows.is_real])
    if parsed.is_unsure and not clock.lead and looks_like_ends(clock.wall(instants) % DAY):
        warn(
            f"{table.name}: {table.headers[time.read[-1]]} opens at "
            f"{clock.labels(instants[:1])[0]}, as if times mark the end of each step, but they "
            "are read as beginnings; give `stamps='end'` or `stamps='begin'`"
        )
    is_inferred = clock.zone is not None and not clock.shows_zone and "timezone" not in options
    if is_inferred and (clock.rule == "count" or np.ptp(instants) < 2 * DAY):
        change = np.flatnonzero(np.diff(clock.wall(instants) - instants))[:1]
        for day in clock.labels(instants[change]):
            warn(
                f"{table.name}: the clocks seem to change on {day:%Y-%m-%d}, and the hour of that "
                "is a guess; give `timezone`"
            )
    step = usual_step(instants)
    if time.clock is not None and time.date and step < DAY / 2:
        for row in np.flatnonzero(np.diff(clock.rows.begin) == step - DAY)[:1]:
            warn(
                f"{table.place(row + 1)}: the times pass midnight under one date, and are sorted "
                "within it; if the day begins at another hour, give each row its calendar date"
            )
    if parsed.counted is not None and clock.rule != "count" and clock.lead:
        for row in np.flatnonzero(parsed.counted - clock.lead >= DAY)[:1]:
            verb = "check" if "timezone" in options else "give"
            warn(
                f"{table.place(row)}: {table.headers[time.read[-1]]} runs past the end of its day, "
                f"and is read as the next day's; if the clocks change that day, {verb} `timezone`"
            )


def flag_early_end(table: Table, clock: Clock, instants: Ints, options: ReadOptions) -> None:
    """A file that leaves out repeated values may have left out the last of its day too."""
    if not options.get("hold_gaps") or "end" in options or not clock.has_dates:
        return
    first, end = clock.wall(np.array([instants[0], instants[-1] + usual_step(instants)])) % DAY
    if end and not first:
        warn(
            f"{table.name} ends at {clock.labels(instants[-1:])[0]}, within a day; to hold its "
            "last value to midnight, give that date as `end`"
        )


def flag_rival(table: Table, time: TimeColumns) -> None:
    if time.rival is not None:
        warn(
            f"{table.name}: times are taken from {table.headers[time.date[0]]}, and not from "
            f"{table.headers[time.rival]}; to choose, give `time_column`"
        )


def require_steady_offsets(
    table: Table, time: TimeColumns, parsed: ParsedTimestamps, intervals: Intervals
) -> None:
    """A true change of offset moves the clock too, and so leaves the instants even."""
    rows, instants, step = intervals.row, intervals.begin, usual_step(intervals.begin)
    if parsed.offsets is None or step > HOUR or (np.diff(np.unique(instants)) == step).all():
        return
    offsets = parsed.offsets[rows]
    for at in np.flatnonzero((np.diff(instants + offsets) == step) & (np.diff(offsets) != 0))[:1]:
        raise InputError(
            f"{table.place(rows[at + 1])}: the UTC offset of "
            f"{table.columns[time.read[0]][rows[at + 1]]!r} differs from the row before, though "
            "the clock runs on evenly; correct the offset"
        )


def require_successive_sheets(table: Table, time: TimeColumns) -> None:
    """Sheets that cover one period hold different series, such as two fuels, and not its parts."""
    sheets = [sheet for sheet, _ in table.rows]
    if not time.date or sheets[0] == sheets[-1]:
        return
    first_rows = {sheet: sheets.index(sheet) for sheet in dict.fromkeys(sheets)}
    last_rows = {sheet: row for row, sheet in enumerate(sheets)}
    cells = table.columns[time.date[0]]
    ends = {
        sheet: (first, last)
        for sheet, row in first_rows.items()
        if (first := stamp_or_serial(cells[row]))
        and (last := stamp_or_serial(cells[last_rows[sheet]]))
    }
    for one, other in combinations(ends, 2):
        if _mostly_overlap(ends[one], ends[other]):
            raise InputError(
                f"{table.name}: the sheets {one} and {other} cover the same dates, and so cannot "
                f"be joined; {pick_a_sheet(table.name, one)}"
            )


def _mostly_overlap(one: Sequence[Stamp], other: Sequence[Stamp]) -> bool:
    """Whether two periods do so by every order of day and month that their ends allow."""
    verdicts = []
    for days in days_by_order([*one, *other]).values():
        (a, b), (c, d) = sorted(days[:2]), sorted(days[2:])
        verdicts.append(2 * (min(b, d) - max(a, c)) > min(b - a, d - c))
    return bool(verdicts) and all(verdicts)
