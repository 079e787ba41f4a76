"""A price history with a second series beside it: a forecast, or the day-ahead price."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ....probability import InputError, PriceProcess
from ....probability.common.arrays import Floats, Labels
from ....probability.common.calendar import following, has_dates, steps_to_midnight
from ..tables.headers import letters
from ..tables.options import ReadOptions, listed
from ..tables.stamps import HOUR
from ..tables.table import Source
from ..time.timeline import Timeline, read_timeline
from .series import prices_of, read_prices


class Beside(NamedTuple):
    """The second series over the history's last steps, and over those that follow it."""

    history: PriceProcess
    past: Floats
    later: Floats


def read_beside(
    source: Source, name: str, options: ReadOptions, hours: float | None = None
) -> Beside:
    """The history ends at its last price. If ``end`` cuts it, ``hours`` or the next day follow."""
    ignored = listed(options.get("ignore_column"))
    if letters(name) in map(letters, listed(options.get("column"))):
        raise InputError(
            f"{name} is named both by `column` and as the forecast or day-ahead price; let "
            "`column` name the price that came about"
        )
    line = read_timeline(source, ["price"], options | {"ignore_column": [*ignored, name]})
    header = max((h for h in line.table.headers if line.names[0].endswith(h)), key=len)
    line = _trimmed(line, 0).complete(options)
    line.announce()
    history = prices_of(line)

    zones = [
        token for token in listed(options.get("column")) if letters(token) not in letters(header)
    ]
    own = options | {"column": [*zones, name], "ignore_column": [*ignored, header]}
    until = np.inf
    if own.pop("end", None) is not None:
        day = following(
            history.times, history.step_hours, round(48 / history.step_hours), line.clock.zone
        )
        length = hours or steps_to_midnight(day, history.step_hours) * history.step_hours
        until = line.instants[-1] + line.step + length * HOUR
    try:
        other = _trimmed(read_timeline(source, ["price"], own), None, until).complete(own)
    except InputError as error:
        if f"has no series {name!r}" not in str(error):
            raise
        choices = str(error).partition("give `column` one of ")[2]
        remedy = f"name one of {choices}" if choices else "add a column"
        raise InputError(
            f"{line.table.name} has no series {name!r} beside {header}; {remedy} for the forecast "
            "or day-ahead price"
        ) from None
    other.announce()
    if not other.instants[0] <= line.instants[-1] + line.step <= other.instants[-1] + other.step:
        raise InputError(
            f"{line.table.name}: {name} runs from {other.times[0]} to {other.times[-1]}, but the "
            f"prices end at {line.times[-1]}; fill it in up to there, or give `end`"
        )
    is_past, values = other.instants <= line.instants[-1], other.values[:, 0]
    return Beside(history, values[is_past], values[~is_past])


def read_forecast(source: Source, history: PriceProcess, options: ReadOptions) -> PriceProcess:
    """A file of its own. The history's ``column`` applies to it only if it has several series."""
    shared = options.copy()
    for name in ("start", "end", "date"):
        shared.pop(name, None)  # type: ignore[misc]
    try:
        forecast = read_prices(source, **shared)
    except InputError as error:
        if shared.pop("column", None) is None or "has no series" not in str(error):
            raise
        forecast = read_prices(source, **shared)
    if forecast.steps > 1 and forecast.step_hours != history.step_hours:
        raise InputError(
            f"{source}: the forecast has steps of {forecast.step_hours:g} h, and the history of "
            f"{history.step_hours:g} h; give `resample`"
        )
    return forecast


def from_time(forecast: PriceProcess, times: Labels, source: Source) -> Floats:
    """The forecast from the first of ``times`` on. Without dates it is taken to begin there."""
    if not (has_dates(forecast.times) and has_dates(times)):
        return forecast.expected_price
    own, wanted = pd.DatetimeIndex(forecast.times), pd.Timestamp(times[0])
    if (own.tz is None) != (wanted.tz is None):
        own, wanted = own.tz_localize(None), wanted.tz_localize(None)
    if wanted not in own:
        raise InputError(
            f"{source}: the forecast runs from {own[0]} to {own[-1]}, but is needed from {wanted}"
            "; give one that begins there"
        )
    return forecast.expected_price[int((own == wanted).argmax()) :]


def _trimmed(line: Timeline, first: int | None, until: float = np.inf) -> Timeline:
    """Without the blank rows at its end, nor those at its beginning unless ``first`` is given."""
    filled = np.flatnonzero(~np.isnan(line.values[:, 0]) & (line.instants < until))
    if not len(filled):
        raise InputError(f"{line.table.name}: {line.names[0]} is blank throughout; fill it in")
    kept = slice(filled[0] if first is None else first, filled[-1] + 1)
    return replace(
        line, instants=line.instants[kept], values=line.values[kept], rows=line.rows[kept]
    )
