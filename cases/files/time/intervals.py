"""The one reader from a table's rows to the time that each covers, and rows for the same time."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import tzinfo

import numpy as np
import pandas as pd

from ....probability.common.arrays import Bools, Floats, Ints
from ....probability.common.errors import InputError, refuse
from ..tables.sheets import pick_a_sheet
from ..tables.stamps import DAY
from ..tables.table import Table
from .labels import ParsedTimestamps
from .zones import localise


@dataclass(frozen=True, eq=False)
class Intervals:
    """Each runs from ``begin`` up to ``end``, in seconds. A table's ``row`` may have two."""

    row: Ints
    begin: Ints
    end: Ints
    #: What the clock reads at the row's label.
    wall: Ints
    #: Whether it must be a step's own, where a day or a span takes the steps that begin in it.
    is_label: Bools
    #: Whether the row states its own end.
    is_span: Bools
    #: Whether the clock ever shows its label, as it does not in the hour that spring skips.
    is_real: Bools

    @classmethod
    def joined(cls, parts: Sequence[Intervals]) -> Intervals:
        return cls(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))

    def __len__(self) -> int:
        return len(self.row)

    def __getitem__(self, kept: Ints | Bools) -> Intervals:
        return Intervals(**{name: array[kept] for name, array in vars(self).items()})

    def in_order(self) -> Intervals:
        return self[np.argsort(self.begin, kind="stable")]


def intervals_of(
    parsed: ParsedTimestamps, order: str, step: int, zone: tzinfo | None, rule: str
) -> Intervals:
    """Each row's whole days, or else its ``step``, on the clock of ``zone``.

    The ``rule`` is that the clock changes at a step's "begin", its "end" or "either", or that a
    "count" runs on through the change.
    """
    wall, days = parsed.wall_and_days(order)
    lead = parsed.lead_at(step) * (days == 0)
    begin, is_real = _instants(parsed, wall, lead, zone, rule)
    end = begin + (parsed.length or step)
    if days.any():
        end = np.where(days, _instants(parsed, wall + days * DAY, 0, zone, rule)[0], end)
    rows, is_span = np.arange(len(wall)), np.zeros(len(wall), dtype=bool)
    return Intervals(rows, begin, end, wall, days == 0, is_span, is_real)


def _instants(
    parsed: ParsedTimestamps, wall: Ints, lead: Ints | int, zone: tzinfo | None, rule: str
) -> tuple[Ints, Bools]:
    """When the step of each label begins, and whether the clock ever shows that label."""
    if parsed.offsets is not None:
        return localise(wall - lead - parsed.offsets, parsed.folds, None)
    if rule == "count" and parsed.counted is not None:
        midnight, _ = localise(wall - parsed.counted, parsed.folds, zone)
        return midnight + parsed.counted - lead, np.ones(len(wall), dtype=bool)
    begins, begin_is_real = localise(wall - lead, parsed.folds, zone)
    if rule not in ("end", "either"):
        return begins, begin_is_real
    ends, end_is_real = localise(wall, parsed.folds, zone)
    by_begin = begin_is_real & (rule == "either")
    return np.where(by_begin, begins, ends - lead), by_begin | end_is_real


def latest(times: Ints, instants: Ints) -> Ints:
    """For each instant, the place of the last of ``times`` that is no later; -1 if none is."""
    return times.searchsorted(instants, side="right") - 1


def merge_repeats(
    table: Table,
    intervals: Intervals,
    values: Floats,
    rule: str | None,
    labels: Callable[[Ints], pd.Index] | None = None,
) -> tuple[Intervals, Floats]:
    """One of ``intervals``, which are in order, for each time; and its row of the ``values``.

    Rows that disagree are refused, unless a ``rule`` is given. A series that sets its own clock
    gives its ``labels``, since there a repeat may be a clock change that was not found.
    """
    rows, begins, values = intervals.row, intervals.begin, values[intervals.row]
    repeats = np.flatnonzero(np.diff(begins) == 0) + 1
    if not len(repeats):
        return intervals, values
    agree = np.isclose(values[repeats], values[repeats - 1], 0, 0, equal_nan=True).all(axis=1)
    errors = []
    for at in repeats[~agree] if rule is None else ():
        (sheet, number), place = table.rows[rows[at - 1]], table.place(rows[at])
        fault = "with another value; remove one, or give `duplicates` first, last or mean"
        if labels is None:
            errors.append(f"{place}: this time is also in row {number}, {fault}")
            continue
        other, remedy = f"row {number}", "give `timezone` for a clock change"
        if sheet != table.rows[rows[at]][0]:
            other, remedy = f"sheet {sheet}", pick_a_sheet(table.name, sheet)
        time = labels(begins)[at]
        raise InputError(f"{place}: {time} is also in {other}, {fault}, or {remedy}")
    refuse(errors)
    merged = pd.DataFrame(values).groupby(begins).agg(rule or "first").to_numpy()
    return intervals[np.unique(begins, return_index=True)[1]], merged
