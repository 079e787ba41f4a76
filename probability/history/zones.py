"""The zone in which a history runs on, and the doubt where it does not show one."""

from __future__ import annotations

from datetime import timedelta, tzinfo

import numpy as np

from ..common.arrays import Labels
from ..common.calendar import US_ZONES, ZONES, has_dates
from ..common.errors import warn
from ..process import PriceProcess


def named_zone_of(history: PriceProcess) -> tzinfo | None:
    """The zone that the user gave when the history was read."""
    return getattr(history._convention, "named_zone", None)


def zone_ahead(history: PriceProcess) -> tzinfo | None:
    """The zone that was named, or else the one whose clock changes the history's file follows."""
    return named_zone_of(history) or getattr(history._convention, "zone", None)


def flag_unseen_clock_change(history: PriceProcess, later: Labels) -> None:
    """Warn if clocks change during ``later`` in a region that the history may come from."""
    if not has_dates(later) or named_zone_of(history) is not None:
        return
    import pandas as pd

    times = pd.DatetimeIndex(pd.Index(history.times[-1:]).append(pd.Index(later)))
    zone = times.tz or zone_ahead(history)
    fixed = None if zone is None else zone.utcoffset(None)
    if zone is not None and fixed is None:
        return  # Only a zone with clock changes has no one offset.
    for name in (*ZONES, *US_ZONES):
        if times.tz is None:
            local = times.tz_localize(name, np.ones(len(times), bool), "shift_forward")
        else:
            local = times.tz_convert(name)
        offsets = local.tz_localize(None) - local.tz_convert(None)
        # Prices from anywhere may be stamped in UTC, but another offset narrows the choice.
        if offsets.nunique() > 1 and (fixed in (None, timedelta(0)) or fixed in offsets):
            day = local[offsets != offsets[0]][0]
            warn(
                f"the clocks change on {day:%Y-%m-%d} in zones such as {name}, but the price "
                "history does not show its zone, so that day is given 24 hours and later steps "
                "may be an hour out; give `timezone`"
            )
            return
