"""Tables that run over time: prices, scenarios and load."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...probability import InputError, Load, PriceProcess, known_prices, scenario_prices
from ...probability.arrays import Floats
from ...probability.load import PAPER_PHI
from .records import build_records
from .table import Source, read_table


def read_prices(source: Source, column: str | None = None) -> PriceProcess:
    """Known prices. Every row is a decision step, and the first is step 1."""
    times, step_hours, values = _read(source, [column or "price"])
    return known_prices(values[:, 0], step_hours=step_hours, times=times)


def read_scenarios(source: Source, weights: Sequence[float] | None = None) -> PriceProcess:
    """One column for each scenario, equally likely unless weighted."""
    times, step_hours, values = _read(source, None)
    return scenario_prices(values, weights, step_hours=step_hours, times=times)


def read_load(source: Source, sigma: float, phi: float = PAPER_PHI) -> Load:
    """A load forecast. The first row is step 0."""
    times, step_hours, values = _read(source, ["load"])
    return Load(values[:, 0], sigma, phi, step_hours=step_hours, times=times)


def _read(source: Source, names: list[str] | None) -> tuple[pd.Index, float, Floats]:
    table = read_table(source)
    clock = "time" if "time" in table.headers else "hour"
    names = [clock, *(names or [header for header in table.headers if header != clock])]
    if missing := [name for name in names if name not in table.headers]:
        raise InputError(f"{table.name}: add a column {missing[0]}")
    columns = {name: table.headers.index(name) for name in names}
    frame = pd.DataFrame(
        build_records(table, columns, lambda record, _: record, text=["time"], required=names)
    )
    times = pd.Index(frame.pop(clock))
    if clock == "time":
        times = pd.to_datetime(times, format="ISO8601", errors="coerce")
    steps = np.asarray((times[1:] - times[:-1]) / (pd.Timedelta(hours=1) if clock == "time" else 1))
    for row in np.flatnonzero(~(steps > 0) | (steps != steps[:1]))[:1]:
        raise InputError(f"{table.place(row + 1)}: {clock} does not advance evenly; correct it")
    return times, float(steps[0]) if len(steps) else 1.0, frame.to_numpy()
