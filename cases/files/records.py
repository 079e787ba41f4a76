"""Tables with one object to a row, whose faults are all reported at once."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from typing import Any, TypeVar

from ...probability.errors import InputError, refuse
from .table import Table

Built = TypeVar("Built")
Record = dict[str, Any]


def build_records(
    table: Table,
    columns: Mapping[str, int],
    build: Callable[[Record, str], Built],
    *,
    text: Collection[str],
    required: Collection[str],
) -> list[Built]:
    """Call ``build`` with each row's filled cells and its place. All but ``text`` are numbers."""
    faults: dict[int, list[str]] = defaultdict(list)
    values = {
        name: table.columns[column]
        if name in text
        else table.numbers(column, name, faults).tolist()
        for name, column in columns.items()
    }
    for name in {"name", "unit"} & values.keys():
        # Our own CSVs escape names that a spreadsheet would run as formulas.
        values[name] = [re.sub(r"^'(?='*[=+\-@])", "", cell) for cell in values[name]]
    built, messages = [], []
    for row in range(len(table)):
        place = table.place(row)
        record = {name: cells[row] for name, cells in values.items() if _is_filled(cells[row])}
        found = faults.get(row, []) + [
            f"{name} is blank; fill it in"
            for name in required
            if name not in record and not _is_faulted(table.headers[columns[name]], faults.get(row))
        ]
        if not found:
            try:
                built.append(build(record, place))
            except InputError as error:
                found = str(error).splitlines()
        messages += [line if line.startswith(place) else f"{place}: {line}" for line in found]
    refuse(messages + _repeated_names(table, columns))
    return built


def _is_filled(value: str | float) -> bool:
    return value != "" if isinstance(value, str) else not math.isnan(value)


def _is_faulted(header: str, faults: list[str] | None) -> bool:
    return any(fault.startswith(f"{header} ") for fault in faults or ())


def _repeated_names(table: Table, columns: Mapping[str, int]) -> list[str]:
    first_row: dict[str, int] = {}
    return [
        f"{table.place(row)}: name {name!r} is also in row {table.rows[first_row[name]][1]}; "
        "give each unit its own"
        for row, name in enumerate(table.columns[columns["name"]] if "name" in columns else ())
        if name and first_row.setdefault(name, row) != row
    ]
