"""Delivery periods, by the names that traders give them."""

from __future__ import annotations

import calendar
import re
from datetime import date, timedelta
from typing import NamedTuple

from ..common.errors import InputError

FORMS = "Jan-26, 2026-01, Q2-26, Sum-26, Win-26, Cal-26 or 2026"
_MONTHS = "january february march april may june july august september october november december"
# For each name, the month that it begins with and its length in months.
_NAMES = {
    **{name[:size]: (at, 1) for at, name in enumerate(_MONTHS.split(), 1) for size in (3, 4, 9)},
    **{f"q{n}": (3 * n - 2, 3) for n in range(1, 5)},
    **{f"{n}q": (3 * n - 2, 3) for n in range(1, 5)},
    **{name: (6 * n - 5, 6) for n in (1, 2) for name in (f"h{n}", f"{n}h")},
    **dict.fromkeys(("sum", "summer"), (4, 6)),
    **dict.fromkeys(("win", "winter"), (10, 6)),
    **dict.fromkeys(("cal", "calendar", "cy", "year", "yr"), (1, 12)),
}
_NAME = r"(?P<name>[qh]\d|\d[qh]|[a-z]+)"
_NAME_AND_YEAR = re.compile(rf"{_NAME}[-–\s'’/._]*(?P<year>\d{{4}}|\d\d)")
_YEAR_AND_NAME = re.compile(rf"(?P<year>\d{{4}})[-–\s/._]*{_NAME}")
# A spreadsheet shortens 2026.10 to 2026.1, so after a point a month needs both digits.
_YEAR_AND_MONTH = re.compile(r"(?P<year>\d{4})(?:(?:[-/m]|\.?(?=\d\d))(?P<month>\d\d?)(?:-01)?)?")
_MONTH_AND_YEAR = re.compile(r"(?P<month>\d\d?)[-/.](?P<year>\d{4})")


class Period(NamedTuple):
    """Whole days on the prices' clock. ``last`` is included."""

    first: date
    last: date

    @classmethod
    def of_months(cls, year: int, month: int, count: int = 1) -> Period:
        last_year, last_month = divmod(12 * year + month + count - 2, 12)
        days = calendar.monthrange(last_year, last_month + 1)[1]
        return cls(date(year, month, 1), date(last_year, last_month + 1, days))

    @property
    def end(self) -> date:
        return self.last + timedelta(1)

    def months(self) -> list[Period]:
        """Each month that it touches."""
        first, last = (12 * day.year + day.month - 1 for day in self)
        return [Period.of_months(month // 12, month % 12 + 1) for month in range(first, last + 1)]

    def holds(self, other: Period) -> bool:
        return self.first <= other.first and other.last <= self.last

    def __str__(self) -> str:
        return f"{self.first} to {self.last}"


def named_period(text: str) -> Period | None:
    """None if ``text`` is not in one of the `FORMS`, nor a month's first date."""
    text = text.strip().casefold()
    if figures := _YEAR_AND_MONTH.fullmatch(text) or _MONTH_AND_YEAR.fullmatch(text):
        year = int(figures["year"])
        month, count = (int(figures["month"]), 1) if figures["month"] else (1, 12)
    elif named := _NAME_AND_YEAR.fullmatch(text) or _YEAR_AND_NAME.fullmatch(text):
        year = int(named["year"]) + 2000 * (len(named["year"]) == 2)
        month, count = _NAMES.get(named["name"], (0, 0))
    else:
        return None
    return Period.of_months(year, month, count) if 1 <= month <= 12 and 1900 < year < 2200 else None


def delivery_period(text: object) -> Period:
    """One period, or all from the first to the second of two with a colon between them."""
    named = [named_period(part) for part in str(text).split(":")]
    periods = [period for period in named if period is not None]
    if len(periods) != len(named) or len(periods) > 2:
        raise InputError(
            f"`delivery` is {text!r}; give a period such as {FORMS}, or two with a colon between"
        )
    if periods[-1].last < periods[0].first:
        raise InputError(f"`delivery` is {text!r}, which ends before it begins; swap the periods")
    return Period(periods[0].first, periods[-1].last)
