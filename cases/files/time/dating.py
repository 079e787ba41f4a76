"""Give a date to rows that have only hours: the one that the user names, or the title's."""

import re
from datetime import date, timedelta

from ....probability.common.errors import InputError, warn
from ..tables.layout import lone_date
from ..tables.options import log
from ..tables.stamps import HOUR, parse_stamp, parse_time_of_day
from ..tables.table import Table
from .columns import TimeColumns, find_time_columns
from .date_order import days_by_order
from .labels import names_hours

_AMERICAN_ZONE = re.compile(r"\b([ECMP][SDP]T|(Eastern|Central|Pacific) (Standard|Prevailing))\b")


def with_date(
    table: Table, time: TimeColumns, given: str | None
) -> tuple[Table, TimeColumns, str | None]:
    """The table with a column of dates, if it had none and can have one; and its first date."""
    if time.date or time.clock is None:
        return table, time, None
    header = table.headers[time.clock]
    times = map(parse_time_of_day, set(table.columns[time.clock][:5000]))
    fits_a_day = all(t and (t[0] <= 25 * HOUR or not names_hours(header)) for t in times)
    if given is not None:
        if not fits_a_day:
            raise InputError(f"{table.name}: {header} runs past one day; add a date column")
        if len(readings := _readings(str(given))) != 1:
            raise InputError(f"`date` is {given!r}; give a date such as 2024-03-31")
        dates = dict.fromkeys((sheet for sheet, _ in table.rows), readings[0])
    else:
        dates = _title_dates(table) if fits_a_day and header.lower() not in ("step", "t") else {}
    if not dates:
        return table, time, None
    column = [dates[sheet] for sheet, _ in table.rows]
    table = table.with_column(len(table.headers), "date", column)
    return table, find_time_columns(table, header), column[0]


def _title_dates(table: Table) -> dict[str, str]:
    dates = {}
    for sheet, title in table.titles.items():
        readings = _readings(text := lone_date(title) or "")
        if len(readings) > 1 and not _AMERICAN_ZONE.search(" ".join(title)):
            warn(f"{table.name}: {text} could have the day or the month first; give `date`")
            return {}
        if not readings:
            return {}
        dates[sheet] = readings[-1]
    if dates:
        log.info(f"{table.name}: the date is taken from the title; if it is wrong, give `date`.")
    return dates


def _readings(text: str) -> list[str]:
    """The dates that ``text`` could be, with the day-first reading first."""
    stamp = parse_stamp(text)
    readings = days_by_order([stamp]) if stamp and stamp.days == 1 else {}
    return [str(date(1970, 1, 1) + timedelta(int(days[0]))) for days in readings.values()]
