"""Which steps of a price process each row of a table is about.

A row's time is read by the code that read the prices, and by their conventions where its own
header is silent, so that equal labels mean equal steps.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import partial

import numpy as np
import pandas as pd

from ....probability import InputError, PriceProcess
from ....probability.common.arrays import Bools, Floats, Ints
from ....probability.common.errors import warn
from ..tables.cells import DateCell
from ..tables.headers import keys
from ..tables.options import ReadOptions
from ..tables.stamps import DAY, HOUR
from ..tables.table import Table
from .columns import find_time_columns
from .date_order import choose_order, common_orders
from .dating import with_date
from .intervals import Intervals, intervals_of
from .labels import Convention, ParsedTimestamps, names_hours
from .spans import Part, split_by_form
from .timestamps import read_clocks
from .zones import localise, named_zone, offsets_named, seconds_of, zones_to_try


@dataclass(frozen=True, eq=False)
class Steps:
    """When each of the prices' steps begins, in seconds, and how their file writes time."""

    prices: PriceProcess
    instants: Ints
    convention: Convention
    #: Whether ``instants`` are UTC, and not just some unnamed clock's.
    is_absolute: bool = False

    @classmethod
    def of(cls, prices: PriceProcess, options: ReadOptions) -> Steps:
        times, step = pd.Index(prices.times), round(prices.step_hours * HOUR)
        like = prices._convention or Convention(step=step)
        if "stamps" in options:
            like = replace(like, ends={**Convention.told(options["stamps"]).ends, **like.ends})
        if not isinstance(times, pd.DatetimeIndex):
            is_hours = times.dtype.kind in "iuf"
            hours = (
                times.to_numpy() if is_hours else prices.step_hours * (np.arange(len(times)) + 1)
            )
            return cls(prices, np.round(hours * HOUR).astype(np.int64), like)
        if times.tz is not None:
            return cls(
                prices, seconds_of(times.tz_convert(None)), replace(like, zone=times.tz), True
            )
        wall, chosen = seconds_of(times), named_zone(options.get("timezone"))
        for zone in zones_to_try(chosen or like.zone):
            instants, _ = localise(wall, np.full(len(wall), -1), zone)
            if (np.diff(instants) == step).all():
                is_named = zone is not None and zone is chosen
                return cls(prices, instants, replace(like, zone=zone), is_named)
        if chosen is None and (np.diff(wall) > 0).all():
            return cls(prices, wall, replace(like, zone=None))
        raise InputError("the prices' times do not advance evenly; read them with read_prices")

    @property
    def has_dates(self) -> bool:
        return isinstance(pd.Index(self.prices.times), pd.DatetimeIndex)

    @property
    def length(self) -> int:
        return round(self.prices.step_hours * HOUR)

    @property
    def end(self) -> int:
        return int(self.instants[-1]) + self.length

    @property
    def file_step(self) -> int:
        """The seconds in a step of the prices' file, before any resampling."""
        return self.convention.step or HOUR

    def cut_at(self, changes: Ints) -> Ints:
        """When each part of a step begins, if steps are cut at ``changes``."""
        is_inside = (changes > self.instants[0]) & (changes < self.end)
        return np.union1d(self.instants, changes[is_inside])

    def means(self, parts: Ints, values: Floats) -> Floats:
        """Each step's mean over its ``parts``, which are as `cut_at` gives them."""
        shares = np.diff(parts, append=self.end).clip(max=self.length) / self.length
        return np.add.reduceat(values * shares, parts.searchsorted(self.instants))

    def read_intervals(
        self, table: Table, series: Sequence[object], time_column: str | None, holds: bool
    ) -> tuple[dict[str, Intervals], list[int]]:
        """The rows' intervals by each order of day and month that is possible; the time columns.

        Rows with equal ``series`` say the same thing of different times. ``holds`` says that each
        row holds until the next.
        """
        parts, used = split_by_form(table, time_column)
        self._require_same_zone(table, used)
        as_written = replace(self.convention, ends=Convention.told("begin").ends, wraps=False)
        parsed_sides = [
            [
                self._read(
                    side, as_written if len(part.sides) > 1 else self.convention, time_column
                )
                for side in part.sides
            ]
            for part in parts
        ]
        if not (orders := common_orders(one.walls for sides in parsed_sides for one in sides)):
            raise InputError(f"{table.name} has day and month both ways round; write dates alike")
        readings = {
            order: Intervals.joined(
                [
                    self._intervals(part, sides, order, [series[row] for row in part.rows], holds)
                    for part, sides in zip(parts, parsed_sides, strict=True)
                ]
            )
            for order in orders
        }
        return readings, used

    def _read(self, table: Table, like: Convention, time_column: str | None) -> ParsedTimestamps:
        time = find_time_columns(table, time_column)
        table, time, _ = with_date(replace(table, titles={}), time, like.date)
        parsed, header = read_clocks(table, time, like), table.headers[time.read[-1]]
        if not parsed.has_dates:
            return self._elapsed(table, time.read[0], parsed)
        if time.rival is not None:
            message = (
                f"has two columns of dates, {header} and {table.headers[time.rival]}; call them "
                "from and to, or name one with `ignore_column`"
            )
        elif not self.has_dates:
            message = "has dates, but the prices have only hours; give it an hour column, or `date`"
        elif parsed.offsets is not None and not self.is_absolute:
            message = (
                "has UTC offsets, but the prices have none; drop the offsets, or give `timezone`"
            )
        elif parsed.counted is not None and parsed.is_unsure:
            message = f"could mean either end by {header}; rename it hour ending or hour beginning"
        else:
            if (
                parsed.lead is None
                and parsed.is_inherited
                and parsed.convention.header != like.header
            ):
                warn(
                    f"{table.name}: {header} is taken to mark the end of a step, as the prices' "
                    "times do; if it does not, rename it time beginning"
                )
            return parsed
        raise InputError(f"{table.name} {message}")

    def _require_same_zone(self, table: Table, columns: list[int]) -> None:
        """A zone's name is not an offset, so its times are read on the prices' clock."""
        if (zone := self.convention.zone) is None or not self.is_absolute:
            return
        ends = (
            datetime.fromtimestamp(at, zone).utcoffset() for at in self.instants[[0, -1]].tolist()
        )
        offsets = {offset / timedelta(hours=1) for offset in ends if offset is not None}
        for c in columns:
            # UTC in a header or a timestamp is read as an offset, but not in a column of zones.
            is_zones = table.names[c] == "timezone"
            named = set(re.findall("[A-Z]+", f"{table.headers[c]} {table.columns[c][0]}"))
            for name in named - ({"UTC", "GMT"} if not is_zones else set()):
                if (stated := offsets_named(name)) and offsets.isdisjoint(stated):
                    raise InputError(
                        f"{table.name} is in {name}, and the prices are not; write its times with "
                        "offsets, such as +01:00, or give `timezone` for its zone"
                    )

    def _intervals(
        self,
        part: Part,
        sides: Sequence[ParsedTimestamps],
        order: str,
        series: Sequence[object],
        holds: bool,
    ) -> Intervals:
        parsed, step, is_span = sides[0], self.file_step, len(sides) > 1
        wall, days = parsed.wall_and_days(order)
        if not is_span:
            days = _whole_days(part.sides[0], wall, days, series, step, holds)
        first, again = (self._placed(replace(parsed, whole_days=days), order, f) for f in (0, 1))
        is_twice = first.begin != again.begin
        if is_span:
            last = part.last_walls(wall, days, *sides[1].wall_and_days(order))
            ends = self._placed(replace(sides[1], walls={"": last}, lead=0, whole_days=0), "", 0)
            # A span of one step is how some markets label it, through clock changes too.
            is_label = (last - wall == step) | (is_twice & (last - wall == step - HOUR))
            is_label &= (first.begin - self.instants[0]) % step == 0
            part.require_plain_hours(is_label)
            end = np.where(is_label, first.begin + step, ends.begin)
            first = replace(first, end=end, is_label=is_label, is_span=np.full(len(wall), True))
        is_twice &= first.is_label & (not self.convention.marks_second)
        found = _either_hour(first, again.begin, is_twice, series)
        return replace(found, row=np.array(part.rows)[found.row])

    def _placed(self, parsed: ParsedTimestamps, order: str, fold: int) -> Intervals:
        """With ``fold`` for the rows that do not say which of autumn's two hours they mean."""
        parsed = replace(parsed, folds=np.where(parsed.folds < 0, fold, parsed.folds))
        like = self.convention
        by_rule = partial(intervals_of, parsed, order, self.file_step, like.zone)
        if parsed.counted is None or like.is_counted:
            return by_rule(like.rule or "begin")
        # Periods always run on through a clock change, and hours do if they must.
        is_hours = names_hours(parsed.convention.header) and parsed.counted.max() < DAY + HOUR
        by_clock = by_rule("begin")
        return by_clock if is_hours and by_clock.is_real.all() else by_rule("count")

    def _elapsed(self, table: Table, column: int, parsed: ParsedTimestamps) -> ParsedTimestamps:
        """Hours with no date are the prices' own labels, or count from 1 if those have dates."""
        header, seconds = table.headers[column], parsed.walls[""]
        if not self.has_dates:
            return replace(parsed, offsets=np.zeros_like(seconds))
        is_count = all(re.fullmatch(r"[\d.,]+", cell) for cell in table.columns[column])
        if not is_count or re.search("end|^he$|begin", keys(header)[0]):
            raise InputError(
                f"{table.name}: {header} has no date, though the prices do; add a date column"
            )
        if re.search("step|period|interval", header.lower()):
            seconds = seconds * self.file_step // HOUR
        offsets = np.full(len(seconds), self.file_step - self.instants[0])
        return replace(parsed, walls={"": seconds}, offsets=offsets)


def best_fitting(
    table: Table,
    column: int,
    readings: dict[str, Intervals],
    options: ReadOptions,
    fit: Callable[[Intervals], int],
) -> Intervals:
    intervals, guess = choose_order(readings, options, table.first_cell(column), fit)
    if guess:
        warn(
            f"{table.name}: dates are read as {guess}, which fits the prices; or give `date_order`"
        )
    return intervals


def _whole_days(
    table: Table, wall: Ints, days: Ints, series: Sequence[object], step: int, holds: bool
) -> Ints:
    """A bare date a step away from a time in its series is midnight, as workbooks store that."""
    if days.all() or not days.any():
        return days
    rows = list(zip(series, wall.tolist(), strict=True))
    timed = {row for row, whole in zip(rows, days, strict=True) if not whole}
    is_midnight = np.array([bool({(s, at - step), (s, at + step)} & timed) for s, at in rows])
    mixed, whole = {s for s, _ in timed}, np.flatnonzero((days == 1) & ~is_midnight).tolist()
    typed = [row for row in whole if any(isinstance(c[row], DateCell) for c in table.columns)]
    doubtful = [row for row in typed if series[row] in mixed]
    if holds:
        is_midnight[doubtful] = True  # Only its beginning matters.
    elif doubtful:
        warn(
            f"{table.place(doubtful[0])}: a date cell among times is taken as its whole day; for "
            "the step at midnight alone, give it as text with 00:00"
        )
    return np.where(is_midnight & (days == 1), 0, days)


def _either_hour(
    intervals: Intervals, second: Ints, is_twice: Bools, series: Sequence[object]
) -> Intervals:
    """Two rows for autumn's repeated hour take it in turn, and a lone one takes both."""
    first, rows_for = intervals.begin, defaultdict(list)
    for row in np.flatnonzero(is_twice).tolist():
        rows_for[series[row], first[row]].append(row)
    later = [rows[int(first[0] <= first[-1])] for rows in rows_for.values() if len(rows) == 2]
    both = [row for rows in rows_for.values() if len(rows) != 2 for row in rows]
    found = intervals[np.array([*range(len(first)), *both])]
    begin = np.append(np.where(np.isin(intervals.row, later), second, first), second[both])
    return replace(found, begin=begin, end=begin + found.end - found.begin)
