"""The conditions table, matched to the steps of a price process."""

import numpy as np
import pandas as pd

from ...models import Condition, Conditions
from ...models.conditions import QUANTITIES
from ...probability import InputError, PriceProcess
from .records import Record, build_records
from .table import Source, match_columns, read_table


def read_conditions(source: Source, prices: PriceProcess) -> Conditions:
    """Each row applies to the one step of ``prices`` that has its hour or time."""
    table = read_table(source)
    columns = match_columns(table, (), ("hour", "time", "unit", *QUANTITIES))
    clock = "time" if "time" in columns else "hour"
    labels = pd.Index(prices.times)
    if clock == "hour" and isinstance(labels, pd.DatetimeIndex):
        labels = pd.Index(prices.step_hours * np.arange(1, prices.steps + 1))

    def condition(record: Record, place: str) -> Condition:
        when = (
            pd.to_datetime(record.pop("time"), errors="coerce")
            if clock == "time"
            else record.pop("hour")
        )
        (step,) = labels.get_indexer(pd.Index([when]))
        if step < 0:
            raise InputError(f"{clock} {when} is not a step; give {labels[0]} to {labels[-1]}")
        return Condition(int(step) + 1, **record, source=place)

    text = ("time", "unit", "status")
    return Conditions(build_records(table, columns, condition, text=text, required=[clock]))
