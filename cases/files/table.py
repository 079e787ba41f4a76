"""A table of text cells that remembers where each came from."""

from __future__ import annotations

import csv
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from ...probability.arrays import Floats
from ...probability.errors import InputError, refuse

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    headers: list[str]
    columns: list[list[str]]
    rows: list[int]

    def __len__(self) -> int:
        return len(self.rows)

    def place(self, row: int) -> str:
        return f"{self.name}, row {self.rows[row]}"

    def select(self, rows: Sequence[int]) -> Table:
        columns = [[cells[row] for row in rows] for cells in self.columns]
        return Table(self.name, self.headers, columns, [self.rows[row] for row in rows])

    def numbers(self, column: int, faults: dict[int, list[str]]) -> Floats:
        values = np.full(len(self), np.nan)
        for row, cell in enumerate(self.columns[column]):
            try:
                values[row] = float("nan" if cell in ("", "NA") else cell)
            except ValueError:
                faults[row].append(f"{self.headers[column]} is {cell!r}; give a number")
        return values


def match_columns(table: Table, required: Sequence[str], optional: Sequence[str]) -> dict[str, int]:
    refuse(f"{table.name}: add a column {name}" for name in required if name not in table.headers)
    known = [*required, *optional]
    refuse(f"{table.name}: remove the unknown column {h}" for h in table.headers if h not in known)
    return {name: column for column, name in enumerate(table.headers)}


def read_table(source: Source, vocabulary: Sequence[str] = ()) -> Table:
    if isinstance(source, pd.DataFrame):
        cells = [["" if pd.isna(x) else str(x) for x in source[name]] for name in source.columns]
        return Table("the DataFrame", list(source.columns), cells, list(range(1, len(source) + 1)))
    try:
        with Path(source).open(encoding="utf-8-sig", newline="") as file:
            lines = [(n, row) for n, row in enumerate(csv.reader(file), 1) if any(row)]
    except (OSError, UnicodeError, csv.Error) as error:
        raise InputError(f"{source} cannot be read as CSV: {error}") from error
    if len(lines) < 2:
        raise InputError(f"{source} has no data; give a header row and at least one more")
    (_, headers), *body = lines
    refuse(
        f"{source}, row {n}: has {len(row)} fields; give {len(headers)}"
        for n, row in body
        if len(row) != len(headers)
    )
    columns = [[row[column].strip() for _, row in body] for column in range(len(headers))]
    return Table(str(source), [h.strip() for h in headers], columns, [n for n, _ in body])
