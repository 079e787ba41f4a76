"""A price history with a second series beside it: a forecast, or the day-ahead price."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....probability import InputError, PriceProcess
from ....probability.common.arrays import Floats
from ....probability.common.calendar import following, steps_in, steps_to_midnight
from ....probability.common.errors import some_of
from ....probability.common.limits import MAX_STEPS
from ....probability.history.matching import matched
from ....probability.history.zones import zone_ahead
from ..tables.headers import keys, letters
from ..tables.options import ReadOptions, listed, log
from ..tables.stamps import HOUR
from ..tables.table import Source, Table, read_table
from ..time.columns import find_time_columns
from ..time.doubts import flag_early_end
from ..time.selection import series_columns
from ..time.timeline import Timeline, read_timeline, timeline_of
from .series import prices_of


class Beside(NamedTuple):
    """The second series over the history's last steps, and over those that follow it."""

    history: PriceProcess
    past: Floats
    later: Floats


def read_beside(
    source: Source, flag: str, name: str, options: ReadOptions, hours: float | None = None
) -> Beside:
    """The history ends at its last price. If ``end`` cuts it, ``hours`` or the next day follow.

    ``name`` is the second series' column, and ``flag`` is the flag that gave it.
    """
    table = read_table(source, ["time", "price"], options)
    column = _column_named(table, flag, name, options)
    others = table.with_columns(c for c in range(len(table.headers)) if c != column)
    line = _trimmed(timeline_of(others, ["price"], options), 0).complete(options)
    flag_early_end(table, line.clock, line.instants, options)
    line.announce()
    history = prices_of(line)

    header = max((h for h in others.headers if line.names[0].endswith(h)), key=len)
    zones = [
        token for token in listed(options.get("column")) if letters(token) not in letters(header)
    ]
    own = options | {"column": [*zones, table.headers[column]]}
    until, steps = np.inf, None
    if own.pop("end", None) is not None:
        steps = _horizon(history, hours)
        # With an hour more, in case the clocks go forward.
        until = line.clock.wall(line.instants[-1:])[0] + (steps + 1) * line.step + HOUR
    other = _trimmed(timeline_of(table, ["price"], own), None, until).complete(own)
    other.announce()
    forecast = prices_of(other)
    past, later = matched(history, forecast._with_gaps_held())[0], matched(history, forecast)[1]
    if not len(past) and not len(later):
        raise InputError(
            f"{table.name}: {name} runs from {other.times[0]} to {other.times[-1]}, but the "
            f"prices end at {line.times[-1]}; fill it in up to there, or give `end`"
        )
    return Beside(history, past, held_over_horizon(history, later[:steps], hours, options))


def held_over_horizon(
    history: PriceProcess, later: Floats, hours: float | None, options: ReadOptions
) -> Floats:
    """With ``hold_gaps``, a forecast's last value serves for the rest of the horizon."""
    if not options.get("hold_gaps") or not len(later):
        return later
    if (lacking := _horizon(history, hours) - len(later)) <= 0:
        return later
    log.info(f"The forecast's last value is held for {lacking:,} more step(s).")
    return np.pad(later, (0, lacking), "edge")


def _horizon(history: PriceProcess, hours: float | None) -> int:
    """The steps in ``hours``, or else in the day that follows the history."""
    step_hours = history.step_hours
    if hours:
        return min(steps_in(hours, step_hours, "`hours`"), MAX_STEPS)
    day = following(history.times, step_hours, round(48 / step_hours), zone_ahead(history))
    return steps_to_midnight(day, step_hours)


def read_forecast(source: Source, history: PriceProcess, options: ReadOptions) -> PriceProcess:
    """A file of its own. The history's ``column`` applies to it only if it has several series."""
    shared = options.copy()
    for name in ("start", "end", "date"):
        shared.pop(name, None)  # type: ignore[misc]
    if shared.get("hold_gaps"):
        # A list of changes may not show how short its steps are.
        shared.setdefault("resample", 60 * history.step_hours)
    try:
        line = read_timeline(source, ["price"], shared)
    except InputError as error:
        if shared.pop("column", None) is None or "has no series" not in str(error):
            raise
        line = read_timeline(source, ["price"], shared)
    line = line.complete(shared)
    line.announce()
    return prices_of(line)


def _column_named(table: Table, flag: str, name: str, options: ReadOptions) -> int:
    """By its header, or else by a part of that."""
    figures = series_columns(table, find_time_columns(table, options.get("time_column")))

    def fitting(token: str) -> list[int]:
        spelt = {c: (letters(table.headers[c]), *keys(table.headers[c])) for c in figures}
        return (
            [c for c in figures if token == table.headers[c]]
            or [c for c in figures if letters(token) in spelt[c]]
            or [c for c in figures if letters(token) in spelt[c][0]]
        )

    if len(found := fitting(name)) != 1:
        problem = "fits several columns" if found else "is no column of numbers"
        choices = some_of((table.headers[c] for c in found or figures), 25)
        remedy = f"choose from {choices}" if len(figures) > 1 else "add one beside the prices"
        raise InputError(f"{flag} {name!r} {problem} in {table.name}; {remedy}")
    if found in map(fitting, listed(options.get("column"))):
        raise InputError(
            f"{table.headers[found[0]]} is named both by `column` and by {flag}; let "
            "`column` name the price that came about"
        )
    return found[0]


def _trimmed(line: Timeline, first: int | None, until: float = np.inf) -> Timeline:
    """Without the blank rows at its end, nor those at its beginning unless ``first`` is given."""
    is_wanted = line.clock.wall(line.instants) < until
    filled = np.flatnonzero(~np.isnan(line.values[:, 0]) & is_wanted)
    if not len(filled):
        raise InputError(f"{line.table.name}: {line.names[0]} is blank throughout; fill it in")
    kept = slice(filled[0] if first is None else first, filled[-1] + 1)
    return replace(
        line, instants=line.instants[kept], values=line.values[kept], rows=line.rows[kept]
    )
