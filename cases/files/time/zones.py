"""Time zones: those that are named, those that are guessed, and the instants that they give."""

import re
import zoneinfo
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta, timezone, tzinfo

import numpy as np
import pandas as pd

from ....probability.common.arrays import Bools, Ints
from ....probability.common.calendar import US_ZONES, ZONES
from ....probability.common.errors import InputError
from ..tables.unit_words import by_word

# The hours from UTC that a zone's name may stand for, since people use one name all year.
_ZONE_OFFSETS = by_word({
    "UTC": (0,), "GMT BST": (0, 1), "CET CEST MEZ MESZ": (1, 2), "EET EEST": (2, 3),
    "AEST AEDT": (10, 11), "EST EDT EPT": (-5, -4), "CST CDT CPT": (-6, -5),
    "MST MDT MPT": (-7, -6), "PST PDT PPT": (-8, -7),
})  # fmt: skip


def zones_to_try(first: tzinfo | None) -> list[tzinfo | None]:
    """``first``, then a clock that never changes, which is None, then each region's."""
    return list(dict.fromkeys([first, None, *map(zoneinfo.ZoneInfo, ZONES)]))


def localise(wall: Ints, folds: Ints, zone: tzinfo | None) -> tuple[Ints, Bools]:
    """Of two unmarked rows for the repeated hour, the one nearer the file's start comes first.

    A time that the clock skips is not real, and is given the instant of the change.
    """
    if zone is None:
        return wall, np.ones(len(wall), dtype=bool)
    times = pd.DatetimeIndex(wall.astype("datetime64[s]"))
    is_second = times.duplicated(keep="first" if wall[0] <= wall[-1] else "last")
    marked_twin = np.isin(wall, wall[folds == 1])
    is_summer = np.where(folds < 0, ~is_second | marked_twin, folds == 0)
    local = times.tz_localize(zone, ambiguous=is_summer, nonexistent="shift_forward")
    return seconds_of(local.tz_convert(None)), seconds_of(local.tz_localize(None)) == wall


def offsets_named(text: str) -> tuple[float, ...]:
    """The hours from UTC that a zone such as CET or UTC+2 in ``text`` may stand for."""
    if found := re.search(r"(?:UTC|GMT) ?([-+])(\d\d?)(?::?(\d\d))?", text):
        return (int(found[1] + "1") * (int(found[2]) + int(found[3] or 0) / 60),)
    names = re.findall("[A-Z]+", text)
    return next((_ZONE_OFFSETS[name] for name in names if name in _ZONE_OFFSETS), ())


def named_zone(name: str | None) -> tzinfo | None:
    try:
        return None if name is None else zoneinfo.ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise InputError(f"`timezone` {name!r} is unknown; give one such as Europe/Paris") from None


def zone_with(instants: Ints, offsets: Ints) -> tzinfo:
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
