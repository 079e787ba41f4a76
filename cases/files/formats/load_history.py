"""A history of load and temperature, ending in hours that have only a forecast temperature."""

import re
from collections.abc import Sequence
from typing import Unpack

import numpy as np
import pandas as pd

from ....probability import InputError, Load, LoadModel, fit_load_model
from ....probability.common.errors import warn
from ....probability.market.load_model import WEEK_LAG, WEEKDAY_LAG, is_weekday
from ..tables.headers import unit_of
from ..tables.options import ReadOptions
from ..tables.stamps import DAY, HOUR
from ..tables.table import Source
from ..time.timeline import ABSENT, read_timeline

STAND_IN_HOURS = 25
HOTTEST_CELSIUS = 45


def read_load_history(
    source: Source | Sequence[Source],
    *,
    lag: int | None = None,
    celsius: bool = False,
    **options: Unpack[ReadOptions],
) -> tuple[LoadModel, Load]:
    """Fit the load model to the rows that have a load, and forecast the rows after them.

    If every row has a load, the last weekday is forecast from its actual temperatures, as in the
    paper.

    Parameters
    ----------
    source
        A path or a DataFrame, or a list of them, such as a file for each year.
    lag
        The hours in a week. By default it is 120, or 168 if the forecast touches a weekend.
    celsius
        Whether temperatures are in °C, where the header does not say.
    **options
        How to read the file, where it does not say itself. ``docs/files.md`` lists the options.

    Returns
    -------
    tuple[LoadModel, Load]
        The fit, and its forecast.
    """
    history = read_history_table(source, celsius, options)
    name, weekdays = history.attrs["name"], is_weekday(history.index.to_numpy())
    known = int(history["load"].notna().sum())
    if known == len(history):
        if lag != WEEK_LAG and weekdays.any():
            history = history.iloc[: np.flatnonzero(weekdays)[-1] + 1]
        known = max(len(history) - STAND_IN_HOURS, 0)
        warn(
            f"{name} does not end in rows with a forecast temperature and no load, so the "
            f"{STAND_IN_HOURS} hours from {history.index[known]} are held back and forecast"
        )
    past, future = history.iloc[:known], history.iloc[known:]
    if lag is None:
        lag = WEEKDAY_LAG if is_weekday(future.index.to_numpy()).all() else WEEK_LAG
    try:
        if past.empty:
            raise InputError("the load history is too short; give at least 3 weeks")
        model = fit_load_model(past.index, past["load"], past["temperature"], lag=lag)
        return model, model.forecast(future.index, future["temperature"])
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def read_history_table(
    source: Source | Sequence[Source], celsius: bool, options: ReadOptions
) -> pd.DataFrame:
    """Load and °F by the hour on the local clock, 24 to a day."""
    sources = [source] if isinstance(source, str) or not isinstance(source, Sequence) else source
    parts = sorted(
        (_read(part, celsius, options) for part in sources), key=lambda part: part.index[0]
    )
    history = pd.concat(parts)
    history.attrs["name"] = " and ".join(part.attrs["name"] for part in parts)
    return history


def _read(source: Source, celsius: bool, options: ReadOptions) -> pd.DataFrame:
    line = read_timeline(source, ["load", "temperature"], options)
    if not line.clock.has_dates:
        raise InputError(f"{line.table.name} has no dates; a load history needs a time column")
    day = line.clock.wall(line.instants) // DAY
    is_omitted = ~np.isin(day, day[line.rows != ABSENT]) & ~is_weekday(day.astype("datetime64[D]"))
    is_future = ~np.maximum.accumulate(~np.isnan(line.values[::-1, 0]))[::-1]
    if is_future.all():
        raise InputError(f"{line.table.name} has no past load; give at least 3 weeks")
    line = line.complete(options, np.column_stack([is_omitted | is_future, is_omitted]))
    if line.step != HOUR:
        raise InputError(
            f"{line.table.name} has steps of {line.step / 60:g} min; give `resample=60`"
        )
    line.announce(is_mixed=True)

    unit = unit_of(line.names[1]) or line.names[1].lower()
    if re.search(r"(^|°|º|deg(rees)? ?)f$|fahrenheit", unit) and celsius:
        raise InputError(f"{line.table.name}: {line.names[1]} is in °F; leave out `celsius`")
    load, degrees = line.values.T
    if celsius or re.search(r"(^|°|º|deg(rees)? ?)c$|℃|celsius", unit):
        degrees = degrees * 1.8 + 32
    elif np.nanmax(degrees) < HOTTEST_CELSIUS and not unit.endswith("f"):
        warn(
            f"{line.table.name}: temperatures are taken as °F, yet none is above "
            f"{np.nanmax(degrees):g}; if they are °C, give `celsius=True`"
        )
    wall = pd.DatetimeIndex(line.clock.wall(line.instants).astype("datetime64[s]"))
    frame = pd.DataFrame({"load": load, "temperature": degrees}, wall)
    # The weekly lag counts clock hours: autumn's extra one is dropped, and spring's is repeated.
    frame = frame[~wall.duplicated()].asfreq("h", method="ffill").dropna(subset="temperature")
    frame.attrs["name"] = line.table.name
    return frame
