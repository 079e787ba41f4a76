"""Which hours a peak quote covers."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..common.arrays import Bools
from ..common.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_DAY, _HOUR = f"({'|'.join(_WEEKDAYS)})[a-z]*", r"(\d\d?)(?::00)?"
_SPELLED = re.compile(rf"{_DAY}\s*-\s*{_DAY}[\s,]+{_HOUR}\s*-\s*{_HOUR}")


class PeakHours(NamedTuple):
    """Weekdays count from Monday, and hours are those that begin at these times on the clock."""

    weekdays: range
    hours: range
    skips_holidays: bool = False

    def holds(self, clock: pd.DatetimeIndex) -> Bools:
        is_peak = clock.day_of_week.isin(self.weekdays) & clock.hour.isin(self.hours)
        if self.skips_holidays:
            is_peak &= ~clock.normalize().isin(nerc_holidays(clock[0].year, clock[-1].year))
        return np.asarray(is_peak)


CALENDARS = {
    "europe": PeakHours(range(5), range(8, 20)),
    "ercot": PeakHours(range(5), range(6, 22), skips_holidays=True),
    "us-east": PeakHours(range(5), range(7, 23), skips_holidays=True),
    "us-west": PeakHours(range(6), range(6, 22), skips_holidays=True),
}
CHOICES = f"{', '.join(CALENDARS)}, or days and hours such as 'Mon-Fri 8-20'"


def peak_hours_named(text: object) -> PeakHours:
    name = str(text).strip().casefold()
    if name in CALENDARS:
        return CALENDARS[name]
    if spelled := _SPELLED.fullmatch(name):
        weekdays = range(_WEEKDAYS.index(spelled[1]), _WEEKDAYS.index(spelled[2]) + 1)
        hours = range(int(spelled[3]), int(spelled[4]))
        if weekdays and hours and hours.stop <= 24 and len(weekdays) * len(hours) < 7 * 24:
            return PeakHours(weekdays, hours)
    raise InputError(f"`peak_hours` is {text!r}; give {CHOICES}")


def nerc_holidays(first_year: int, last_year: int) -> pd.DatetimeIndex:
    """One that falls on a Sunday is kept on the Monday. One on a Saturday does not move."""
    from pandas.tseries import holiday

    fixed = [
        holiday.Holiday("", month=month, day=day, observance=holiday.sunday_to_monday)
        for month, day in ((1, 1), (7, 4), (12, 25))
    ]
    rules = [*fixed, holiday.USMemorialDay, holiday.USLaborDay, holiday.USThanksgivingDay]
    first, *others = (rule.dates(f"{first_year}-01-01", f"{last_year}-12-31") for rule in rules)
    return first.append(others)  # type: ignore[no-any-return]
