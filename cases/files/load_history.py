"""A history of load and temperature, ending in hours that have only a forecast temperature."""

from collections import defaultdict

import numpy as np
import pandas as pd

from ...probability import InputError, Load, LoadModel, fit_load_model
from ...probability.errors import refuse
from ...probability.load_model import WEEK_LAG, WEEKDAY_LAG, is_weekday
from .table import Source, match_columns, read_table


def read_load_history(
    source: Source, *, lag: int | None = None, celsius: bool = False
) -> tuple[LoadModel, Load]:
    """Fit the load model to the rows with a load, and forecast the rest.

    ``lag`` is 120 unless the forecast touches a weekend, when it is 168.
    """
    table = read_table(source)
    columns = match_columns(table, ("time", "load", "temperature"), ())
    faults: dict[int, list[str]] = defaultdict(list)
    load, degrees = (table.numbers(columns[name], faults) for name in ("load", "temperature"))
    refuse(f"{table.place(row)}: {fault}" for row in faults for fault in faults[row])
    when = pd.to_datetime(table.columns[columns["time"]], format="ISO8601").to_numpy()
    degrees = degrees * 1.8 + 32 if celsius else degrees
    known = int(np.flatnonzero(~np.isnan(load)).max(initial=-1)) + 1
    lag = lag or (WEEKDAY_LAG if is_weekday(when[known:]).all() else WEEK_LAG)
    try:
        model = fit_load_model(when[:known], load[:known], degrees[:known], lag=lag)
        return model, model.forecast(pd.DatetimeIndex(when[known:]), degrees[known:])
    except InputError as error:
        raise InputError(f"{table.name}: {error}") from None
