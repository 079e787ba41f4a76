"""The conditions table, matched to the steps of a price process."""

from dataclasses import replace
from typing import Unpack

from ...models import Condition, Conditions
from ...models.conditions import QUANTITIES
from ...probability import InputError, PriceProcess
from .options import ReadOptions, log
from .records import Record, build_records
from .step_matching import match_steps
from .table import Source, match_columns, read_table
from .time_columns import find_time_columns

_STATUS = {"1": "on", "true": "on", "0": "off", "false": "off"}


def read_conditions(
    source: Source, prices: PriceProcess, **options: Unpack[ReadOptions]
) -> Conditions:
    """Conditions from a file or a DataFrame. A row applies to the step with its hour or time."""
    table = read_table(source, ("time", "unit", *QUANTITIES), options)
    time = find_time_columns(table, None)
    columns = match_columns(table, (), ("unit", *QUANTITIES), taken=time.used)
    if not columns.keys() & set(QUANTITIES):
        raise InputError(f"{table.name} sets nothing; add a column from {', '.join(QUANTITIES)}")
    steps = match_steps(table, time, prices, options)
    rows = build_records(table, columns, _condition, text=("unit", "status"), required=())
    conditions = Conditions(
        replace(row, step=step + 1) for row, some in zip(rows, steps, strict=True) for step in some
    )
    touched = sorted({step for some in steps for step in some})
    first, last = prices.times[touched[0]], prices.times[touched[-1]]
    log.info(f"Read conditions from {table.name}: {len(touched):,} step(s), {first} to {last}.")
    return conditions


def _condition(record: Record, place: str) -> Condition:
    if "status" in record:
        record["status"] = _STATUS.get(record["status"].lower(), record["status"].lower())
    return Condition(1, **record, source=place)
