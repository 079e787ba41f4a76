"""Which clock a series keeps: the order of day and month, and the clock changes.

Nothing is assumed about where a file comes from. Each possible reading is tried, and the one that
leaves the fewest gaps and repeats wins. So an unmarked missing or repeated hour is accepted only
at the very hour when some region's clocks change.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import UTC, tzinfo

import numpy as np
import pandas as pd

from ....probability.common.arrays import Bools, Ints
from ....probability.common.errors import InputError
from ..tables.options import ReadOptions
from ..tables.stamps import DAY, HOUR
from .date_order import choose_order
from .intervals import Intervals, intervals_of
from .labels import ParsedTimestamps, usual_step
from .zones import named_zone, seconds_of, zone_with, zones_to_try


@dataclass(frozen=True, eq=False)
class Clock:
    """One reading of a series' times. ``rows`` has an interval for each row of its table."""

    rows: Intervals
    has_dates: bool = True
    zone: tzinfo | None = None
    shows_zone: bool = False
    notes: tuple[str, ...] = ()
    #: As for `intervals_of`.
    rule: str = "begin"
    #: The seconds by which labels run ahead of their steps.
    lead: int = 0

    def labels(self, instants: Ints) -> pd.Index:
        """Instants as the user's own clock shows them."""
        if not self.has_dates:
            return pd.Index(instants / HOUR if (instants % HOUR).any() else instants // HOUR)
        times = pd.DatetimeIndex(instants.astype("datetime64[s]"))
        if self.zone is None:
            return times
        local = times.tz_localize(UTC).tz_convert(self.zone)
        return local if self.shows_zone else local.tz_localize(None)

    def wall(self, instants: Ints) -> Ints:
        labels = self.labels(instants)
        return (
            seconds_of(labels.tz_localize(None))
            if isinstance(labels, pd.DatetimeIndex)
            else instants
        )


def resolve_clock(
    parsed: ParsedTimestamps, blank: Bools, options: ReadOptions, first_cell: str
) -> Clock:
    """``blank`` marks rows with no value. ``first_cell`` names a place and date, for messages."""
    orders, asked = list(parsed.walls), options.get("date_order")
    if asked is not None and "" not in orders:
        if asked not in orders:
            raise InputError(
                f"{first_cell} begins dates that cannot all be {asked}; correct `date_order`"
            )
        orders = [asked]
    parsed = replace(parsed, whole_days=0)  # In a series, a bare date is its midnight.
    best = {order: _most_even(parsed, order, blank, options) for order in orders}
    (_, clock), guess = choose_order(best, options, first_cell, lambda scored: -scored[0])
    if guess is None:
        return clock
    first = "day" if guess == "dmy" else "month"
    return replace(clock, notes=(*clock.notes, f"{first} first, the order that runs evenly"))


def _most_even(
    parsed: ParsedTimestamps, order: str, blank: Bools, options: ReadOptions
) -> tuple[int, Clock]:
    """The fewest irregularities that any clock leaves, and the first clock to leave so few."""
    scored = []
    for clock in _candidates(parsed, order, options):
        if (clock.rows.is_real | blank).all():
            scored.append((_irregularities(parsed, clock, blank), clock))
            if scored[-1][0] == 0:
                break
    return min(scored, key=lambda one: one[0])


def _candidates(parsed: ParsedTimestamps, order: str, options: ReadOptions) -> Iterator[Clock]:
    wall = parsed.walls[order]
    lead = parsed.lead_at(step := usual_step(wall))
    notes = ("times mark the end of a step, and results its beginning",) if lead else ()
    rows = intervals_of(parsed, order, step, None, "begin")
    plain = Clock(rows, parsed.has_dates, notes=notes, lead=lead)
    chosen = named_zone(options.get("timezone"))
    if parsed.offsets is not None:
        shown = chosen or zone_with(wall - parsed.offsets, parsed.offsets)
        yield replace(plain, zone=shown, shows_zone=True)
        return
    # Some publishers change the clock on a step's beginning, some on its end, and some on one in
    # spring and the other in autumn.
    rules = ["begin", *["end", "either"] * bool(lead), *["count"] * (parsed.counted is not None)]
    note = f"clock changes as in {chosen}" if chosen else "a clock change was inferred"
    for zone in zones_to_try(chosen):
        if zone is None:
            yield plain
        elif parsed.has_dates and chosen in (None, zone):
            for rule in rules:
                rows = intervals_of(parsed, order, step, zone, rule)
                yield replace(plain, rows=rows, zone=zone, notes=(*notes, note), rule=rule)


def _irregularities(parsed: ParsedTimestamps, clock: Clock, blank: Bools) -> int:
    instants = np.sort(clock.rows.begin[clock.rows.is_real])
    step = usual_step(instants)
    # Only its length shows that the last day of a count has a clock change.
    is_ragged = parsed.counted is not None and clock.wall(instants[-1:] + step)[0] % DAY != 0
    return int((np.diff(instants) != step).sum() + (blank & clock.rows.is_real).sum() + is_ragged)
