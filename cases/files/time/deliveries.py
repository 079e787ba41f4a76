"""When each row of forward quotes is delivered, and when it was traded."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from ....probability.common.errors import InputError, refuse, warn
from ....probability.forward.periods import FORMS, Period, named_period
from ..tables.cells import is_missing, is_number
from ..tables.headers import letters
from ..tables.options import ReadOptions
from ..tables.table import Table
from .columns import BEGINNING, ENDING, sample_of, stamp_or_serial
from .date_order import choose_order, days_by_order

ONE_DAY, LONG_WEEKEND = timedelta(1), timedelta(5)
_TRADED = re.compile("trad|asof|handel|publi|assess|(curve|quote|valuation|business|price)da")
_OTHER_DATE = re.compile("expir|(first|last)(trad|notice)|updated|modified|created")
_DELIVERY = re.compile("deliver|liefer|period|contract|month|quarter|year|tenor|strip|product|term")
_NOT_MONTHS = ("weekend", "week", "quarter", "season", "year")


class DeliveryColumns(NamedTuple):
    """``delivery`` is a period, or first and last dates. ``used`` is every column about time."""

    delivery: list[int]
    traded: int | None
    used: list[int]


def find_delivery_columns(table: Table, chosen: str | None) -> DeliveryColumns:
    names = table.names
    timed = [c for c in range(len(names)) if _holds_periods(names[c], table.columns[c])]
    traded = [c for c in timed if _TRADED.search(names[c]) and not _OTHER_DATE.search(names[c])]
    rest = [c for c in timed if c not in traded and not _OTHER_DATE.search(names[c])]
    if len(rest) > 1:
        traded += [c for c in rest if re.fullmatch("(settle(ment)?)?date|datum", names[c])]
        rest = [c for c in rest if c not in traded]
    firsts = [c for c in rest if BEGINNING.search(names[c])]
    lasts = [c for c in rest if ENDING.search(names[c])]
    picked = [c for c in timed if chosen and letters(table.headers[c]) == letters(chosen)]
    named = [c for c in rest if _DELIVERY.search(names[c])]
    delivery = picked or (firsts[:1] + lasts[:1] if firsts and lasts else (named or rest)[:1])
    if not delivery:
        raise InputError(
            f"{table.name} has no column of delivery periods among {', '.join(table.headers[:12])}"
            f"; add one with periods such as {FORMS}"
        )
    if len(delivery) == 1 and not picked:
        _require_plain_periods(table, delivery[0], named or rest)
    return DeliveryColumns(delivery, next((c for c in traded if c not in picked), None), timed)


def _holds_periods(name: str, cells: Sequence[str]) -> bool:
    if re.fullmatch("(delivery|contract)?(period|month)|delivery", name):
        return any(cells)
    sample = [cell for cell in sample_of(cells) if not is_missing(cell)]
    is_named = _DELIVERY.search(name) or re.search("date|day|start|end|^(from|to|traded)$", name)
    if all(map(is_number, sample)) and (not is_named or re.search("price|vol|size|ahead", name)):
        return False
    return any(named_period(cell) or stamp_or_serial(cell) for cell in sample)


def _require_plain_periods(table: Table, column: int, rivals: list[int]) -> None:
    """Nothing else in the table may suggest that the periods mean something else."""
    for c, cells in enumerate(table.columns):
        for row, (other, own) in enumerate(zip(cells, table.columns[column], strict=True)):
            period, rival = named_period(own), named_period(other) if c in rivals else None
            is_bare = other.lower() in _NOT_MONTHS and not re.search(r"(?i)[a-z]", own)
            if (is_bare and len(own) > 4) or (period and rival and period.first != rival.first):
                raise InputError(
                    f"{table.place(row)}: {table.headers[column]} is {own!r}, but "
                    f"{table.headers[c]} is {other!r}; give first and last dates, or name the "
                    "column of delivery periods with `time_column`"
                )


def read_deliveries(
    table: Table, columns: DeliveryColumns, options: ReadOptions
) -> tuple[list[Period | date], list[date | None]]:
    """Each row's delivery and trade date. A lone date is left for `days_or_month` to settle."""
    dated = [*columns.delivery, *([] if columns.traded is None else [columns.traded])]
    known = _read_cells(table, dated, columns.delivery, options)
    starts, ends = ([known[cell] for cell in table.columns[columns.delivery[k]]] for k in (0, -1))
    traded: list[date | None] = [None] * len(table)
    if columns.traded is not None:
        traded = [_days(known[cell]).first for cell in table.columns[columns.traded]]
    if len(columns.delivery) == 1:
        return starts, traded
    periods = [Period(_days(a).first, _days(b).last) for a, b in zip(starts, ends, strict=True)]
    first, last = (table.headers[c] for c in columns.delivery)
    refuse(
        f"{table.place(row)}: {last} is {period.last}, before {first}, {period.first}; swap them"
        for row, period in enumerate(periods)
        if period.last < period.first
    )
    if _ends_are_excluded(periods):
        warn(f"{table.name}: each {last} is taken as the day after delivery; give the last day")
        periods = [Period(period.first, period.last - ONE_DAY) for period in periods]
    return [*periods], traded


def _days(delivery: Period | date) -> Period:
    return delivery if isinstance(delivery, Period) else Period(delivery, delivery)


def _ends_are_excluded(periods: list[Period]) -> bool:
    if any(p.first == p.last or p.first.day == p.end.day == 1 for p in periods):
        return False
    firsts, lasts = map(set, zip(*periods, strict=True))
    return (
        any(p.first.day == p.last.day == 1 for p in periods)
        or lasts - firsts == {max(lasts)} != lasts
    )


def _read_cells(
    table: Table, columns: list[int], delivery: list[int], options: ReadOptions
) -> dict[str, Period | date]:
    """What each cell of ``columns`` stands for. All dates have one order of day and month."""
    cells = dict.fromkeys(cell for c in columns for cell in table.columns[c])
    stamps = {cell: s for cell in cells if (s := stamp_or_serial(cell)) and s.days == 1}
    known: dict[str, Period | date] = {
        cell: period for cell in cells if cell not in stamps and (period := named_period(cell))
    }
    refuse(
        f"{table.place(row)}: {table.headers[c]} is {cell!r}; give "
        + (f"a date, or a period such as {FORMS}" if c in delivery else "a date")
        for c in columns
        for row, cell in enumerate(table.columns[c])
        if cell not in stamps and cell not in known
    )
    if not stamps:
        return known
    readings = {
        order: dict(zip(stamps, days.astype("M8[D]").tolist(), strict=True))
        for order, days in days_by_order(list(stamps.values())).items()
    }
    if not readings:
        raise InputError(f"{table.name} has both day-first and month-first dates; write all alike")
    starts = [cell for cell in table.columns[delivery[0]] if cell in stamps]
    example = f"{table.name}: {next(iter(stamps))!r}"
    dates, guess = choose_order(
        readings, options, example, lambda dates: all(dates[cell].day == 1 for cell in starts)
    )
    if guess:
        warn(
            f"{table.name}: dates are read as {guess}, so that they begin months; give `date_order`"
        )
    return known | dates


def days_or_month(day: date, others: Collection[date]) -> list[Period] | None:
    """What a lone date stands for, among the ``others`` of its series. None if that is unclear.

    It is a day if another is near, and then holds over a weekend. Otherwise it must bound a month.
    """
    gaps = range(1, LONG_WEEKEND.days + 1)
    if gap := next((n for n in gaps if day + n * ONE_DAY in others), 0):
        return [_days(day + n * ONE_DAY) for n in range(gap)]
    month = Period.of_months(day.year, day.month)
    if day == max(others) and any(day - n * ONE_DAY in others for n in gaps):
        return [_days(day)]
    is_alone = not any(month.holds(_days(other)) for other in others if other != day)
    return [month] if day in (month.first, month.last) and is_alone else None
