"""How a table labels its steps, and what its labels read once they are parsed."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import tzinfo
from typing import Any, TypeVar

import numpy as np

from ....probability.common.arrays import Ints
from ....probability.common.errors import refuse
from ..tables.headers import keys
from ..tables.stamps import DAY, HOUR
from ..tables.table import Table
from .columns import BEGINNING, ENDING

Parsed = TypeVar("Parsed")


@dataclass(frozen=True)
class Convention:
    """How a series writes time. A table beside it is read alike, unless it says otherwise."""

    #: Whether each form of label (a "stamp", "hour", "clock" or "count") ends its step.
    ends: Mapping[str, bool] = field(default_factory=dict)
    #: Whether ``ends`` holds whatever a header says.
    is_told: bool = False
    #: Whether a time of 00:00 ends its own date.
    wraps: bool = False
    #: The header of the labels, and the seconds in a step and in each hour or period labelled.
    header: str = ""
    step: int | None = None
    period: int | None = None
    is_counted: bool = False
    #: The hour that an hour 25 repeats, if it is not the last of its day.
    hour_25: int | None = None
    #: Whether only the second of autumn's two hours is marked, so that a bare label is the first.
    marks_second: bool = False
    #: The zone and rule of the series' `Clock`, and the date that was given to bare hours.
    zone: tzinfo | None = None
    rule: str | None = None
    date: str | None = None
    #: The zone that the user named, even if the file's days all have 24 hours.
    named_zone: tzinfo | None = None
    #: The hours from UTC of any zone that the labels' header names.
    stated_offsets: tuple[float, ...] = ()
    #: Whether the last value holds for as long as another series needs it.
    is_held: bool = False
    #: For reports: the series and its file, and the currency that its header names.
    series: str = ""
    currency: str = ""

    @classmethod
    def told(cls, stamps: str | None) -> Convention:
        forms = ("stamp", "hour", "clock", "count") if stamps else ()
        return cls(dict.fromkeys(forms, stamps == "end"), is_told=bool(stamps))

    def period_of(self, header: str, otherwise: int) -> int:
        return self.period if self.period and keys(header)[0] == self.header else otherwise

    def marks_end(self, form: str, said: bool | None) -> bool | None:
        """``said`` is what the table's own header or cells show."""
        return self.ends.get(form) if self.is_told or said is None else said


@dataclass(frozen=True, eq=False)
class ParsedTimestamps:
    """Each row's clock in seconds, by every order of day and month that is possible."""

    walls: dict[str, Ints]
    folds: Ints
    offsets: Ints | None = None
    #: Seconds by which the clock runs ahead of the step's beginning; None if it is one step.
    lead: int | None = 0
    has_dates: bool = True
    #: Seconds since midnight, if they come from a count that may run on through a clock change.
    counted: Ints | None = None
    #: The seconds that a label covers, if its form says so.
    length: int | None = None
    #: For each row that has only a date, a month or the like, its days. Otherwise 0.
    whole_days: Ints | int = 0
    #: Whether nothing shows if the labels mark a step's beginning or its end.
    is_unsure: bool = False
    #: Whether only another table's convention shows that.
    is_inherited: bool = False
    convention: Convention = field(default_factory=Convention)

    def wall_and_days(self, order: str) -> tuple[Ints, Ints]:
        wall = self.walls["" if "" in self.walls else order]
        return wall, np.broadcast_to(self.whole_days, len(wall))

    def lead_at(self, step: int) -> int:
        return step if self.lead is None else self.lead


def parse_column(
    table: Table, column: int, parse: Callable[[str], Parsed | None], wanted: str
) -> list[Parsed]:
    cells = table.columns[column]
    known: dict[str, Any] = {cell: parse(cell) for cell in set(cells)}
    if None in known.values():
        refuse(
            f"{table.place(row)}: {table.headers[column]} is "
            f"{repr(cell[:40]) if cell else 'blank'}; give {wanted}"
            for row, cell in enumerate(cells)
            if known[cell] is None
        )
    return [known[cell] for cell in cells]


def header_says_end(header: str) -> bool | None:
    if ENDING.search(keys(header)[0]) or re.search(r"\bHE\b|\b[Ee]nd(ing)?\b", header):
        return True
    return False if BEGINNING.search(keys(header)[0]) else None


def names_hours(header: str) -> bool:
    return re.search(r"hour|stunde|heure|hora|hr|^h[eb]?$", keys(header)[0]) is not None


def looks_like_ends(seconds: Ints) -> bool:
    """Whether times of day, in order, open one step past midnight or the hour, as endings do."""
    step = usual_step(seconds[:50] + DAY * np.cumsum(np.diff(seconds[:50], prepend=0) < 0))
    opens_the_hour = step < HOUR and seconds[0] % HOUR == step and seconds[-1] % HOUR == 0
    return len(seconds) > 2 and bool(seconds[0] == step or opens_the_hour)


def usual_step(instants: Ints) -> int:
    """The commonest gap between instants, and the shortest of those. An hour if there is none."""
    gaps, counts = np.unique(np.diff(np.unique(instants)), return_counts=True)
    return int(gaps[counts.argmax()]) if len(gaps) else HOUR
