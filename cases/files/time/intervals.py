"""The time that each row covers: which row is in force when, and rows for the same time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....probability.common.arrays import Bools, Floats, Ints
from ....probability.common.errors import InputError, refuse
from ..tables.sheets import pick_a_sheet
from ..tables.table import Table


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

    @classmethod
    def joined(cls, parts: Sequence[Intervals]) -> Intervals:
        return cls(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))

    def __len__(self) -> int:
        return len(self.row)

    def __getitem__(self, kept: Ints | Bools) -> Intervals:
        return Intervals(**{name: array[kept] for name, array in vars(self).items()})


def latest(times: Ints, instants: Ints) -> Ints:
    """For each instant, the place of the last of ``times`` that is no later; -1 if none is."""
    return times.searchsorted(instants, side="right") - 1


def merge_repeats(
    table: Table,
    rows: Ints,
    begins: Ints,
    values: Floats,
    rule: str | None,
    labels: pd.Index | None = None,
) -> Floats:
    """One row of ``values`` for each time in ``begins``, which are in order.

    Rows that disagree are refused, unless a ``rule`` is given. A series that sets its own clock
    gives its ``labels``, since there a repeat may be a clock change that was not found.
    """
    repeats = np.flatnonzero(np.diff(begins) == 0) + 1
    if not len(repeats):
        return values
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
        raise InputError(f"{place}: {labels[at]} is also in {other}, {fault}, or {remedy}")
    refuse(errors)
    return pd.DataFrame(values).groupby(begins).agg(rule or "first").to_numpy()
