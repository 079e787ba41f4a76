"""Made-up histories and quotes, for the tests of forward curves and valuations."""

import numpy as np
import pandas as pd

from selfcommit.cases import read_forwards, read_fuel_prices
from selfcommit.models import Unit, forward_prices
from selfcommit.probability import known_prices


def steps(first, end, step="h", zone=None):
    return pd.date_range(first, end, freq=step, inclusive="left", tz=zone)


def flat_history(first="2025", end="2026"):
    return pd.Series(50.0, steps(first, end))


def lively_history(first="2024", end="2026", step="h", zone=None, level=50.0):
    """A daily wave with cheap weekends, noise by day and by step, and prices below zero."""
    rng, times = np.random.default_rng(0), steps(first, end, step, zone)
    day = (times.tz_localize(None) - pd.Timestamp(first)).days
    by_day, by_step = rng.normal(0, 12, 4000)[day], rng.normal(0, 6, len(times))
    wave = -18 * np.cos(2 * np.pi * (times.hour - 3) / 24) - 10 * (times.day_of_week >= 5)
    return pd.Series(np.asarray(level + wave + by_day + by_step), times)


def lively_gas(first="2024", end="2026"):
    days = steps(first, end, "D")
    moves = np.random.default_rng(1).normal(0, 0.02, len(days))
    return pd.DataFrame({"date": days, "price": 6 * np.exp(moves.cumsum())})


def quotes(rows, columns=("base",), is_fuel=False):
    table = pd.DataFrame([np.r_[prices] for prices in rows.values()], columns=list(columns))
    return read_forwards(table.assign(period=list(rows)), is_fuel=is_fuel)


def as_prices(history):
    hours = (history.index[1] - history.index[0]) / pd.Timedelta(hours=1)
    return known_prices(history.to_numpy(), step_hours=hours, times=history.index)


def market(history, power=None, gas=6.0, past_gas=None, **options):
    """By default power is quoted at 50 and gas at 6, for the first quarter of 2026."""
    history = as_prices(history)
    return forward_prices(
        history,
        power or quotes({"Q1-26": 50}),
        past_costs=None if past_gas is None else read_fuel_prices(past_gas, history),
        fuel_forwards=quotes({"Cal-26": gas, "Cal-27": gas, "Cal-28": gas}, ["price"], True),
        **options,
    )


def gas_plant(**changes):
    """With no changes, it has no frictions, and is at the money when power is 8 times gas."""
    fields = {"name": "U", "p_min": 100, "p_max": 100, "heat_rate": 8, "initial_hours": 5}
    return Unit(**{**fields, **changes})
