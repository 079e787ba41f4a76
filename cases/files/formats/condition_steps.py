"""From the rows of a conditions table to a value for each step."""

import numpy as np
import pandas as pd

from ....models.plant.series import Series
from ....probability.common.arrays import Floats, Ints
from ....probability.common.errors import refuse, warn
from ..tables.measures import is_money
from ..tables.stamps import DAY, HOUR
from ..tables.table import Table
from ..time.labels import usual_step
from ..time.step_matching import Steps

NO_ROW = -1


def rows_in_force(
    table: Table, column: int, extents: pd.DataFrame, steps: Steps, holds: bool, are_prices: bool
) -> pd.DataFrame:
    """The extents that bear on the horizon. If rows hold, one from before it may."""
    rows, begins, ends, is_label = (
        extents[c].to_numpy() for c in ("row", "begin", "end", "is_label")
    )
    cells, start, times = table.columns[column], steps.instants[0], steps.prices.times
    refuse(
        f"{table.place(row)}: the span does not end after it begins; correct it"
        for row in rows[ends <= begins]
    )
    # A calendar may well run beyond the horizon, but hour 0 means a miscount.
    is_miscount = is_label & np.array([cells[row] == "0" for row in rows])
    is_past = (ends <= start) & ~is_miscount
    is_held = is_past & holds & ~extents["is_span"].to_numpy()
    outside = (is_past & ~is_held) | (begins >= steps.end)
    is_empty = steps.instants.searchsorted(begins) == steps.instants.searchsorted(ends)
    is_astray = is_label & (begins > start) & ~np.isin(begins, steps.instants)
    # Once the prices are resampled, their own labels may fall inside a step.
    is_inner = is_astray & ~outside & ((begins - start) % (steps.convention.step or HOUR) == 0)
    if is_inner.any() and not are_prices:
        warn(
            f"{table.place(rows[is_inner].min())}: left out {is_inner.sum():,} row(s) that begin "
            "inside a resampled step, which takes any condition but a price at its own beginning"
        )
    is_unmatched = (is_empty | is_astray) & ~is_inner & ~is_held
    refuse(
        f"{table.place(row)}: {table.headers[column]} {cells[row]!r} is not one of the prices' "
        f"steps, which run from {times[0]} to {times[-1]}; correct it"
        for row in np.unique(rows[is_unmatched & (~outside | outside.all())])
    )
    if outside.any():
        warn(
            f"{table.place(rows[outside].min())}: left out {outside.sum():,} row(s) outside the "
            "horizon, of which this is the first"
        )
    longer, wall = HOUR if steps.length < HOUR else DAY, extents["wall"].to_numpy()
    is_coarse = not (wall % longer).any() or usual_step(wall) == DAY
    if not holds and is_label.all() and (ends - begins < longer).all() and is_coarse:
        warn(
            f"{table.name}: each row holds for one step of {steps.length / 60:g} min, not until "
            "the next row; for longer, give a date alone, or from and to"
        )
    return extents.iloc[np.flatnonzero(~outside)]


def series_by_step(
    table: Table,
    quantity: str,
    values: Floats,
    extents: pd.DataFrame,
    steps: Steps,
    unit: str | None,
    holds: bool,
) -> Series:
    """A price is averaged over each step. Any other condition is that at the step's beginning."""
    said = extents[~np.isnan(values[extents["row"]])]
    said, edges = _ended_by_the_next(said) if holds else said, steps.instants
    if is_money(quantity):
        changes = said[["begin", "end"]].to_numpy().ravel()
        edges = np.union1d(edges, changes[(changes > edges[0]) & (changes < steps.end)])
    rows = _covering_rows(table, quantity, values, said, edges)
    if holds:
        rows = _with_held_rows(table, quantity, values, said[~said["is_span"]], edges, rows)
    in_force, firsts = np.append(values, np.nan)[rows], edges.searchsorted(steps.instants)
    place = table.place(said["row"].min()) if len(said) else ""
    if len(edges) == len(firsts):
        return Series(quantity, in_force, place, unit)
    # The part of a step that no row covers takes the price before it.
    shares = np.diff(edges, append=steps.end).clip(max=steps.length) / steps.length
    means = np.add.reduceat(pd.Series(in_force).ffill().to_numpy() * shares, firsts)
    return Series(quantity, np.where(np.isnan(in_force[firsts]), np.nan, means), place, unit)


def _ended_by_the_next(extents: pd.DataFrame) -> pd.DataFrame:
    """In a list of changes, a date does not resume after a time within it."""
    begins, ends, is_span = (extents[c].to_numpy() for c in ("begin", "end", "is_span"))
    changes = np.append(np.unique(begins[~is_span]), np.iinfo(np.int64).max)
    following = changes[changes.searchsorted(begins, side="right")]
    return extents.assign(end=np.where(is_span, ends, np.minimum(ends, following)))


def _covering_rows(
    table: Table, quantity: str, values: Floats, extents: pd.DataFrame, instants: Ints
) -> Ints:
    """Longer rows go first, since a row that lies within a longer one overrides it."""
    said = extents[["row", "begin", "end"]].to_numpy()
    rows, begins, ends = said[np.lexsort([said[:, 0], said[:, 1] - said[:, 2]])].T
    covering, errors = np.full(len(instants), NO_ROW), []
    for at, (first, end) in enumerate(instants.searchsorted([begins, ends]).T):
        for other in set(covering[first:end].tolist()) - {NO_ROW}:
            is_within = begins[other] <= begins[at] and ends[at] <= ends[other]
            is_same = (begins[other], ends[other]) == (begins[at], ends[at])
            if values[rows[other]] != values[rows[at]] and (is_same or not is_within):
                place, number = table.place(rows[at]), table.rows[rows[other]][1]
                errors.append(f"{place}: {quantity} contradicts row {number}; keep one")
        covering[first:end] = at
    refuse(errors)
    return np.asarray(np.append(rows, NO_ROW)[covering])


def _with_held_rows(
    table: Table,
    quantity: str,
    values: Floats,
    extents: pd.DataFrame,
    instants: Ints,
    covering: Ints,
) -> Ints:
    """Where no row covers an instant, the one that ended last holds."""
    rows, begins, ends = extents.sort_values(["end", "begin"])[["row", "begin", "end"]].to_numpy().T
    repeats = (begins[1:] == ends[:-1]) & (np.diff(values[rows]) == 0)
    if not is_money(quantity) and repeats.any() and begins.min() > instants[0]:
        return covering  # It lists every step of an outage, and not only the changes.
    held = np.append(rows, NO_ROW)[ends.searchsorted(instants, side="right") - 1]
    if not is_money(quantity) and covering[-1] == NO_ROW != held[-1]:
        warn(
            f"{table.place(held[-1])}: `hold_gaps=True` holds this row's {quantity} to the last "
            "step; if it ends sooner, give the row a from and a to"
        )
    return np.where(covering == NO_ROW, held, covering)
