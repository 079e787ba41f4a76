"""One cell's date or time of day, taken apart. Times are seconds, and dates days since 1970."""

import re
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from ....probability.forward.periods import named_period
from .cells import readings

DAY, HOUR = 86_400, 3_600
NO_DATE = -(10**9)
_EPOCH = date(1970, 1, 1).toordinal()
_SPREADSHEET_EPOCH = date(1899, 12, 30).toordinal() - _EPOCH
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_SUMMER_TIME = re.compile(r"[A-Z]EST|BST|[A-Z]{1,3}DT|MESZ|A")

_CLOCK = (
    r"(?P<hour>\d{1,2})(?:(?P<repeat>[ab])(?=:))?(?:[:.h](?P<minute>\d\d)(?:[:.](?P<second>\d\d(?:[.,]\d+)?))?)?"
    r"(?:\s*(?P<half>[ap]\.?m\b\.?))?(?:\s*uhr)?"
)
# An offset has four digits and touches the time, which tells it from the end of a range.
_ZONE = (
    r"(?:(?: ?(?:UTC|GMT))?(?P<offset> ?\+\d\d?(?::?\d\d)?|-\d\d:?\d\d| -\d{4})"
    r"| ?\(?(?P<zone>[A-Z]{1,5})\)?|(?P<star>\*))?"
)
_STAMP = re.compile(
    r"(?:[a-z]{2,9}\.?,? )??"
    r"(?P<date>\d{1,4}[-/.] ?\d{1,2}[-/.] ?\d{1,4}|\d{8}"
    r"|\d{1,2}[-./ ]+[a-z]{3,9}[-./, ]+\d{2,4}|[a-z]{3,9}\.? \d{1,2},? \d{4})"
    rf"(?:(?:T|[ ,_]+|(?<=\d{{8}}))(?:HE ?)?{_CLOCK}{_ZONE})?"
    r"(?:\s*(?:[-–/]|to|bis)\s*\d[\w :./()+-]*)?",
    re.IGNORECASE,
)
_TIME_OF_DAY = re.compile(
    rf"(?:(?:he|hb|hr|h|hour(?: ending| beginning)?)[ _]?)?{_CLOCK}"
    r"(?: ?(?P<zone>[abx]))?(?P<star>\*)?(?P<range>\s*(?:[-–]|to)\s*\d[\w :.]*)?",
    re.IGNORECASE,
)
_MONTH = re.compile(
    r"(?:(?P<year>(?:19|20)\d\d)(?:[-/ ]|(?=[mq]|\d\d$))(?P<part>[mq]?\d\d?|[a-z]{3,9})"
    r"|(?P<name>\d\d?(?=[-/ ]\d{4})|q\d|[a-z]{3,9})"
    r"\.?(?:[-/ ](?=\d{4})|[-'])(?P<after>\d\d|\d{4}))"
)
_RANGE = re.compile(
    r"(.*?\d.*?)(?:\s+(?:[-–]|to|bis)\s+|–|(?<=:\d\d)-(?=\d\d?:)|/(?=\d{4}-)"
    r"|(?:(?<=^\d)|(?<=^\d\d))-(?=\d\d?$))(\d.*)"
)


class Stamp(NamedTuple):
    """A date is kept both ways round, with `NO_DATE` for a reading that cannot be."""

    day_first: int
    month_first: int
    seconds: int | None
    offset: int | None = None
    #: Marked as standard time or as the repeat (1), as summer time (0), or not at all (−1).
    fold: int = -1
    #: The days that it covers, if it has no time: more than one for a month, quarter or year.
    days: int = 1


def parse_stamp(cell: str) -> Stamp | None:
    """A date with or without a time. Of a range, the beginning."""
    match = _STAMP.fullmatch(cell) if len(cell) < 100 else None
    if match is None or (days := _days(match["date"])) == (NO_DATE, NO_DATE):
        return _parse_months(cell.lower())
    if match["hour"] is None:
        return Stamp(*days, None)
    if (seconds := _seconds(match)) is None:
        return None
    offset = 0 if (match["zone"] or "").upper() in ("Z", "UTC", "GMT") else None
    if match["offset"]:
        sign, hours, minutes = re.findall(r"([-+])(\d\d?):?(\d\d)?$", match["offset"])[0]
        offset = int(sign + "1") * (int(hours) * HOUR + int(minutes or 0) * 60)
        if _is_range_end(match, seconds, offset):
            offset = None
    return Stamp(*days, seconds, offset, _fold(match))


def names_period(cell: str) -> bool:
    """Whether the cell is a date, or a period by any name that traders give it."""
    return bool(parse_stamp(cell) or named_period(cell))


def parse_serial(cell: str) -> Stamp | None:
    """A spreadsheet's day number, or Unix seconds or milliseconds, for dates from 1982 to 2064."""
    for number in filter(None, readings(cell)):
        for scale, origin, offset in (
            (DAY, _SPREADSHEET_EPOCH * DAY, None),
            (1, 0, 0),
            (1e-3, 0, 0),
        ):
            if 4e8 < (seconds := number * scale + origin) < 3e9:
                day, rest = divmod(round(seconds / 60) * 60, DAY)
                return Stamp(day, day, rest if rest or offset == 0 else None, offset)
    return None


@lru_cache(maxsize=4096)
def parse_time_of_day(cell: str) -> tuple[int, int] | None:
    """Seconds since midnight, and the fold. A bare number counts as hours, up to 300."""
    if re.fullmatch(r"\d{1,3}([.,]0+)?|[0-2]\d[0-5]\d", cell):
        whole = int(re.split("[.,]", cell)[0])
        if len(cell) == 4 and cell.isdigit():
            return whole // 100 * HOUR + whole % 100 * 60, -1
        return (whole * HOUR, -1) if whole <= 300 else None
    match = _TIME_OF_DAY.fullmatch(cell)
    seconds = None if match is None or re.fullmatch(r"\d+\.\d*[1-9]\d*", cell) else _seconds(match)
    return None if match is None or seconds is None else (seconds, _fold(match))


def is_range(cell: str) -> bool:
    match = _TIME_OF_DAY.fullmatch(cell)
    return match is not None and match["range"] is not None


def split_range(cell: str) -> tuple[str, str] | None:
    """The two ends of a range of dates or times."""
    match, stamp = _RANGE.fullmatch(cell), parse_stamp(cell)
    if match is None or (stamp and stamp.offset is not None and not parse_stamp(match[2])):
        return None
    return match[1], match[2]


def _parse_months(cell: str) -> Stamp | None:
    """A month such as 2025-01 or Jan-25, a quarter such as Q1 2025, or a year as Cal 2025."""
    if (match := _MONTH.fullmatch(cell)) is None:
        return None
    year, part, count = int(match["year"] or match["after"]), match["part"] or match["name"], 1
    if part == "cal":
        month, count = 1, 12
    elif part.isalpha():
        month = _MONTHS.index(part[:3]) + 1 if part[:3] in _MONTHS else 0
    elif part[0] == "q":
        month, count = 3 * int(part[1:]) - 2, 3
    else:
        month = int(part.lstrip("m"))
    years, following = divmod(month + count - 1, 12)
    first, end = _day_number(year, month, 1), _day_number(year + years, following + 1, 1)
    return None if NO_DATE in (first, end) else Stamp(first, first, None, days=end - first)


def _is_range_end(match: re.Match[str], seconds: int, offset: int) -> bool:
    """In "13:00-14:00" the second time is a step later. With seconds or a T it is an offset."""
    is_terse = match["second"] is None and "T" not in match.string and ":" in match["offset"]
    return is_terse and match["offset"][0] == "-" and 0 < (-offset - seconds) % DAY <= HOUR


def _seconds(match: re.Match[str]) -> int | None:
    hour, minute = int(match["hour"]), int(match["minute"] or 0)
    if minute > 59 or hour > (12 if match["half"] else 25):
        return None
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"][0] in "pP")
    return hour * HOUR + minute * 60 + round(float((match["second"] or "0").replace(",", ".")))


def _fold(match: re.Match[str]) -> int:
    if mark := match["repeat"] or match["zone"]:
        return 0 if _SUMMER_TIME.fullmatch(mark.upper()) else 1
    return 1 if match["star"] else -1


@lru_cache(maxsize=4096)
def _days(text: str) -> tuple[int, int]:
    parts = (
        [text[:4], text[4:6], text[6:]]
        if text.isdigit()
        else re.findall(r"\d+|[a-z]+", text.lower())
    )
    if words := [part for part in parts if part.isalpha()]:
        day, year = (int(part) for part in parts if part.isdigit())
        month = _MONTHS.index(words[0][:3]) + 1 if words[0][:3] in _MONTHS else 0
        return (_day_number(year, month, day),) * 2
    a, b, c = map(int, parts)
    if len(parts[0]) == 4:
        return (_day_number(a, b, c),) * 2
    # Nobody writes month.day.year.
    return _day_number(c, b, a), NO_DATE if "." in text else _day_number(c, a, b)


def _day_number(year: int, month: int, day: int) -> int:
    year += 0 if year > 99 else 2000 if year < 70 else 1900
    try:
        return date(year, month, day).toordinal() - _EPOCH if 1900 <= year < 2200 else NO_DATE
    except ValueError:
        return NO_DATE
