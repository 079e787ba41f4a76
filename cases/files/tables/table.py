"""The one table reader: any file or DataFrame, as columns of text that remember their place."""

from __future__ import annotations

import gc
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import SupportsIndex, TypeAlias

import numpy as np
import pandas as pd

from ....probability.common.arrays import Floats, Ints
from ....probability.common.errors import InputError, warn
from . import workbooks
from .cells import UNSAVED, decimal_mark, is_missing, readings
from .decoding import decode, file_and_sheet, read_bytes
from .grids import Grid, frame_grid, parquet_frame, text_grid
from .headers import keys, letters
from .layout import Layout, find_layout, headless_layout, tidy, with_units
from .measures import flag_guesses, unconvertible, unit_factor
from .options import ReadOptions, check_options, listed, log
from .sheets import named_sheets, sheets_to_join

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame | pd.Series


@dataclass(frozen=True, eq=False)
class Table:
    """``rows`` holds each row's sheet and number. The marks settle numbers like 1.234."""

    name: str
    headers: list[str]
    columns: list[Sequence[str]]
    rows: list[tuple[str, int]]
    separator: str | None = None
    decimal: str | None = None
    #: The lines above each sheet's header.
    titles: dict[str, Sequence[str]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def names(self) -> list[str]:
        """Each header's letters, in lower case and without what is in brackets."""
        return [keys(header)[0] for header in self.headers]

    def place(self, row: SupportsIndex) -> str:
        sheet, number = self.rows[row]
        return f"{_sheet_place(self.name, sheet)}, row {number}"

    def first_cell(self, column: int) -> str:
        return f"{self.place(0)}: {self.columns[column][0]!r}"

    def placed(self, errors: dict[int, list[str]], rows: Ints | None = None) -> list[str]:
        """The ``errors`` of ``rows``, or of every row, in order and each with its place."""
        faulty = errors.keys() if rows is None else errors.keys() & set(rows.tolist())
        return [f"{self.place(row)}: {error}" for row in sorted(faulty) for error in errors[row]]

    def select(self, rows: Sequence[int] | Ints) -> Table:
        columns: list[Sequence[str]] = [[cells[row] for row in rows] for cells in self.columns]
        return replace(self, columns=columns, rows=[self.rows[row] for row in rows])

    def with_columns(self, columns: Iterable[int]) -> Table:
        kept = list(columns)
        return replace(
            self, headers=[self.headers[c] for c in kept], columns=[self.columns[c] for c in kept]
        )

    def with_column(self, place: int, header: str, cells: Sequence[str]) -> Table:
        """The column at ``place`` is replaced. A place after the last adds one."""
        headers, columns = list(self.headers), list(self.columns)
        headers[place : place + 1], columns[place : place + 1] = [header], [cells]
        return replace(self, headers=headers, columns=columns)

    def numbers(self, column: int, field: str, errors: dict[int, list[str]]) -> Floats:
        """A column in our units, NaN where it is blank. What cannot be read goes in ``errors``."""
        cells, header = self.columns[column], self.headers[column]
        if (factor := unit_factor(header, field)) is None:
            raise InputError(f"{self.name}: {unconvertible(header, field)}")
        if factor != 1:
            log.info(f"{self.name}: {header!r} is multiplied by {factor:g} to convert its unit.")
        flag_guesses(self.name, header, field)
        mark = decimal_mark(cells)
        if mark == "." and "_" not in "".join(cells):
            try:
                return np.asarray(factor * np.array(cells, dtype=float))
            except ValueError:
                pass
        values = np.full(len(self), np.nan)
        for row, cell in enumerate(cells):
            if is_missing(cell):
                continue
            either = readings(cell)
            if either.point != either.comma:
                mark = mark or self._mark_elsewhere(row, column)
            if (value := either.given(mark or ".")) is not None:
                values[row] = value
            else:
                spelt = (
                    "" if either == (None, None) else f" with the decimal mark {mark!r}, as above"
                )
                errors[row].append(f"{header} is {cell[:40]!r}; give a number{spelt}")
        return np.asarray(factor * values)

    def _mark_elsewhere(self, row: int, column: int) -> str:
        cell = self.columns[column][row]
        if self.separator == "," and "." in cell:
            return "."
        mark = decimal_mark(chain(*self.columns)) or self.decimal
        if mark is None and self.separator != ",":
            raise InputError(
                f"{self.place(row)}: {self.headers[column]} is {cell!r}, which could be "
                f"{' or '.join(f'{x:g}' for x in readings(cell))}; "
                "give `decimal='.'` or `decimal=','`"
            )
        if mark is None:
            warn(
                f"{self.place(row)}: {cell} is read with a thousands mark; "
                "if not, give `decimal=','`"
            )
        return mark or "."


def read_table(source: Source, vocabulary: Sequence[str], options: ReadOptions) -> Table:
    """``vocabulary`` is the column names expected, which help to find the header and the sheet."""
    check_options(options)
    if isinstance(source, pd.DataFrame | pd.Series):
        return _frame_table("the DataFrame", source, options)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"give a path, a DataFrame or a Series, not {type(source).__name__}")
    return parse_table(str(source), read_bytes(source), vocabulary, options)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Rows make no cycles, and sweeping a million of them over and over takes most of the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_collector_paused()
def parse_table(name: str, data: bytes, vocabulary: Sequence[str], options: ReadOptions) -> Table:
    (file, sheet), is_workbook = file_and_sheet(name), data.startswith(workbooks.SIGNATURES)
    if sheet is not None and not is_workbook:
        raise InputError(f"{file} is not a workbook, and has no sheets; leave out #{sheet}")
    if data.startswith(b"PAR1"):
        return _frame_table(name, parquet_frame(name, data), options)
    if is_workbook:
        wanted = listed(options.get("sheet") if sheet is None else sheet)
        grids = named_sheets(file, workbooks.workbook_grids(file, data), wanted, sheet is not None)
    else:
        grids = [text_grid(name, decode(name, data, options.get("encoding")))]
    found = [(grid, layout) for grid in grids if (layout := find_layout(grid, vocabulary))]
    if (
        not found
        and "time" in vocabulary
        and any(map(str.isdecimal, listed(options.get("column"))))
    ):
        found = [(grid, layout) for grid in grids if (layout := headless_layout(grid))]
    if not found:
        _require_saved_values(name, (c for grid in grids for _, cells in grid.rows for c in cells))
        by_place = ", or give the series' place as `column=N`" * ("time" in vocabulary)
        raise InputError(
            f"{name} has no header row that names two columns or more; give one, such as "
            f"{', '.join(vocabulary[:6])}{by_place}"
        )
    parts = sheets_to_join(file, grids, found, "time" in vocabulary)
    table = _assemble(name, parts, options)
    for _, layout in parts[:1]:
        # Forward quotes may give their unit in each row.
        first_row = layout.body[0][1] if layout.body and "delivery" not in vocabulary else ()
        nearby = [*layout.title, *first_row]
        if "/kwh" in " ".join(nearby).lower() and "kwh" not in " ".join(table.headers).lower():
            warn(
                f"{name} mentions kWh outside its header, which is not acted on; put the unit in "
                "the header, as in price [EUR/kWh]"
            )
    return table


def _frame_table(name: str, frame: pd.DataFrame | pd.Series, options: ReadOptions) -> Table:
    grid = frame_grid(frame)
    if not grid.rows or grid.rows[0][0]:
        raise InputError(f"{name} has no named columns")
    return _assemble(name, [(grid, with_units(Layout(0, grid.rows[0][1], grid.rows[1:])))], options)


def _require_saved_values(place: str, cells: Iterable[str]) -> None:
    if found := re.search(rf"{UNSAVED}(\w+)", " ".join(cells)):
        raise InputError(
            f"{place}, cell {found[1]}: the formula has no saved value; open the workbook in a "
            "spreadsheet and save it"
        )


def _assemble(name: str, parts: list[tuple[Grid, Layout]], options: ReadOptions) -> Table:
    ignored = set(map(letters, listed(options.get("ignore_column"))))
    columns: dict[tuple[str, int], list[str]] = {}
    headers: dict[tuple[str, int], str] = {}
    rows: list[tuple[str, int]] = []
    for grid, found in parts:
        layout = tidy(_sheet_place(name, grid.sheet), found, is_text=grid.separator is not None)
        seen: list[str] = []
        for header, *cells in zip(
            layout.headers, *(cells for _, cells in layout.body), strict=True
        ):
            key = (letters(header), seen.count(letters(header)))
            seen.append(key[0])
            if grid.sheet and key[0] not in ignored:
                _require_saved_values(_sheet_place(name, grid.sheet), [header, *cells])
            if header or any(cells):
                headers.setdefault(key, " ".join(header.split()))
                columns.setdefault(key, [""] * len(rows)).extend(cells)
        rows += [(grid.sheet, number) for number, _ in layout.body]
    if not rows:
        raise InputError(f"{name} has a header but no data; add at least one row")
    kept = [key for key in columns if key[0] not in ignored and len(columns[key]) == len(rows)]
    return Table(
        name,
        [headers[key] for key in kept],
        [columns[key] for key in kept],
        rows,
        parts[0][0].separator,
        options.get("decimal"),
        {grid.sheet: layout.title for grid, layout in parts},
    )


def _sheet_place(name: str, sheet: str) -> str:
    is_named = not sheet or name.lower().endswith(f"#{sheet.lower()}")
    return name if is_named else f"{name}, sheet {sheet}"
