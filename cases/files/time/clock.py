"""From clock readings to true instants: the order of day and month, and the clock changes.

Nothing is assumed about where a file comes from. Each possible reading is tried, and the one that
leaves the fewest gaps and repeats wins. So an unmarked missing or repeated hour is accepted only
at the very hour when some region's clocks change.
"""

from __future__ import annotations

import zoneinfo
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta, timezone, tzinfo

import numpy as np
import pandas as pd

from ....probability.common.arrays import Bools, Ints
from ....probability.common.calendar import US_ZONES, ZONES
from ....probability.common.errors import InputError
from ..tables.options import ReadOptions
from ..tables.stamps import DAY, HOUR
from .labels import ParsedTimestamps, usual_step


@dataclass(frozen=True, eq=False)
class Clock:
    """When each row's step begins, in seconds. A row is not ``real`` if its hour was skipped."""

    instants: Ints
    real: Bools
    has_dates: bool = True
    zone: tzinfo | None = None
    shows_zone: bool = False
    notes: tuple[str, ...] = ()
    #: Whether the clock changes at a step's "begin", its "end" or "either", or a "count" runs on.
    rule: str = "begin"
    #: The seconds by which labels run ahead of ``instants``.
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
    best = {}
    for order, wall in orders(parsed, options, first_cell).items():
        scored: list[tuple[int, int, Clock]] = []
        for clock in _candidates(parsed, wall, blank, options):
            scored.append((_irregularities(parsed, clock, blank), len(scored), clock))
            if scored[-1][0] == 0:
                break
        best[order] = min(scored)
    ranked = sorted(best, key=lambda order: best[order][0])
    if len(ranked) > 1 and best[ranked[0]][0] == best[ranked[1]][0]:
        raise ambiguous_order(first_cell)
    clock = best[ranked[0]][2]
    if len(ranked) > 1:
        first = "day" if ranked[0] == "dmy" else "month"
        return replace(clock, notes=(*clock.notes, f"{first} first, the order that runs evenly"))
    return clock


def orders(parsed: ParsedTimestamps, options: ReadOptions, first_cell: str) -> dict[str, Ints]:
    chosen = options.get("date_order")
    if chosen is None or "" in parsed.walls:
        return parsed.walls
    if chosen not in parsed.walls:
        raise InputError(
            f"{first_cell} begins dates that cannot all be {chosen}; correct `date_order`"
        )
    return {chosen: parsed.walls[chosen]}


def ambiguous_order(first_cell: str) -> InputError:
    return InputError(
        f"{first_cell} could have the day or the month first; "
        "give `date_order='dmy'` or `date_order='mdy'`"
    )


def instants_of(
    parsed: ParsedTimestamps,
    wall: Ints,
    lead: Ints | int,
    folds: Ints,
    zone: tzinfo | None,
    rule: str,
) -> tuple[Ints, Bools]:
    """When the step of each label begins, and whether the clock ever shows that label."""
    if parsed.offsets is not None or zone is None:
        offsets = 0 if parsed.offsets is None else parsed.offsets
        return wall - lead - offsets, np.ones(len(wall), dtype=bool)
    if rule == "count" and parsed.counted is not None:
        midnight, _ = localise(wall - parsed.counted, folds, zone)
        return midnight + parsed.counted - lead, np.ones(len(wall), dtype=bool)
    begins, begin_is_real = localise(wall - lead, folds, zone)
    if rule not in ("end", "either"):
        return begins, begin_is_real
    ends, end_is_real = localise(wall, folds, zone)
    by_begin = begin_is_real & (rule == "either")
    return np.where(by_begin, begins, ends - lead), by_begin | end_is_real


def localise(wall: Ints, folds: Ints, zone: tzinfo) -> tuple[Ints, Bools]:
    """Of two unmarked rows for the repeated hour, the one nearer the file's start comes first.

    A time that the clock skips is not real, and is given the instant of the change.
    """
    times = pd.DatetimeIndex(wall.astype("datetime64[s]"))
    is_second = times.duplicated(keep="first" if wall[0] <= wall[-1] else "last")
    marked_twin = np.isin(wall, wall[folds == 1])
    is_summer = np.where(folds < 0, ~is_second | marked_twin, folds == 0)
    local = times.tz_localize(zone, ambiguous=is_summer, nonexistent="shift_forward")
    return seconds_of(local.tz_convert(None)), seconds_of(local.tz_localize(None)) == wall


def _candidates(
    parsed: ParsedTimestamps, wall: Ints, blank: Bools, options: ReadOptions
) -> Iterator[Clock]:
    lead = usual_step(wall) if parsed.lead is None else parsed.lead
    notes = ("times mark the end of a step, and results its beginning",) if lead else ()
    plain = Clock(
        *instants_of(parsed, wall, lead, parsed.folds, None, ""),
        parsed.has_dates,
        notes=notes,
        lead=lead,
    )
    chosen = named_zone(options.get("timezone"))
    if parsed.offsets is not None:
        zone = chosen or _zone_with(wall - parsed.offsets, parsed.offsets)
        yield replace(plain, zone=zone, shows_zone=True)
        return
    if chosen is None or not parsed.has_dates:
        yield plain
    if not parsed.has_dates:
        return
    # Some publishers change the clock on a step's beginning, some on its end, and some on one in
    # spring and the other in autumn.
    rules = ["begin", *["end", "either"] * bool(lead), *["count"] * (parsed.counted is not None)]
    note = f"clock changes as in {chosen}" if chosen else "a clock change was inferred"
    for zone in [chosen] if chosen else map(zoneinfo.ZoneInfo, ZONES):
        for rule in rules:
            instants, real = instants_of(parsed, wall, lead, parsed.folds, zone, rule)
            if (real | blank).all():
                yield replace(
                    plain, instants=instants, real=real, zone=zone, notes=(*notes, note), rule=rule
                )
    if chosen is not None:
        yield plain


def _irregularities(parsed: ParsedTimestamps, clock: Clock, blank: Bools) -> int:
    instants = np.sort(clock.instants[clock.real])
    step = usual_step(instants)
    # Only its length shows that the last day of a count has a clock change.
    is_ragged = parsed.counted is not None and clock.wall(instants[-1:] + step)[0] % DAY != 0
    return int((np.diff(instants) != step).sum() + (blank & clock.real).sum() + is_ragged)


def named_zone(name: str | None) -> tzinfo | None:
    try:
        return None if name is None else zoneinfo.ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise InputError(f"`timezone` {name!r} is unknown; give one such as Europe/Paris") from None


def _zone_with(instants: Ints, offsets: Ints) -> tzinfo:
    """A zone that shows every instant with the offset that the file gave it, or else UTC."""
    if (offsets == offsets[0]).all():
        return timezone(timedelta(seconds=int(offsets[0])))
    order = np.argsort(instants)
    changes = np.flatnonzero(np.diff(offsets[order]))[:100]
    probes = [(int(instants[i]), int(offsets[i])) for i in order[[0, *changes, *(changes + 1), -1]]]
    for zone in map(zoneinfo.ZoneInfo, _zone_names()):
        if all(
            datetime.fromtimestamp(at, zone).utcoffset() == timedelta(0, by) for at, by in probes
        ):
            return zone
    return UTC


def _zone_names() -> Iterator[str]:
    yield from (*ZONES, *US_ZONES)
    yield from sorted(zoneinfo.available_timezones())


def seconds_of(times: pd.DatetimeIndex) -> Ints:
    return times.as_unit("s").to_numpy().astype(np.int64)
