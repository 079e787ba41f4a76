"""Where each step falls in its day and its week."""

from __future__ import annotations

from typing import Any

import numpy as np

from .arrays import Ints
from .errors import InputError
from .process import Labels

SATURDAY = 5


def steps_in(hours: float, step_hours: float, what: str) -> int:
    steps = hours / step_hours
    if not 0 <= steps < 1e9 or abs(steps - round(steps)) > 1e-6:
        raise InputError(f"{what} is {hours:g} h; give a whole number of {step_hours:g} h steps")
    return round(steps)


def has_dates(times: Labels) -> bool:
    return bool(times.dtype.kind == "M")


def days_and_slots(times: Labels, step_hours: float) -> tuple[Ints, Ints]:
    """Each step's day, counted from a Monday, and its place in that day, on the local clock.

    Steps that have no dates are taken to begin at midnight.
    """
    steps_a_day = steps_in(24, step_hours, "a day")
    if not has_dates(times):
        return np.divmod(np.arange(len(times)), steps_a_day)
    local: Any = times
    local = local.tz_localize(None) if getattr(local, "tz", None) else local
    hours = (np.asarray(local) - np.datetime64("1970-01-05")) / np.timedelta64(1, "h")
    return np.divmod(np.floor(hours / step_hours + 1e-6).astype(np.int64), steps_a_day)


def following(times: Labels, step_hours: float, count: int) -> Labels:
    """Labels for the ``count`` steps after ``times``."""
    ahead = np.arange(1, count + 1)
    if not has_dates(times):
        step = int(step_hours) if step_hours.is_integer() else step_hours
        return ahead * step
    import pandas as pd

    step_length = pd.Timedelta(seconds=round(3600 * step_hours))
    return pd.date_range(times[-1], periods=count + 1, freq=step_length)[1:]
