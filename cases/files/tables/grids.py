"""Delimited text, DataFrames and parquet, all as plain rows of text."""

import csv
import io
import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, time
from itertools import islice
from typing import Any

import pandas as pd

from ....probability.common.errors import InputError
from .cells import DateCell, is_number, spell
from .stamps import names_period, parse_time_of_day

MAX_CELLS = 30_000_000
SEPARATORS = ("\t", ";", "|", ",")
SAMPLED_LINES = 200


@dataclass(frozen=True)
class Grid:
    """The rows that are not empty, each with its number. Only text has a ``separator``."""

    rows: list[tuple[int, list[str]]]
    sheet: str = ""
    separator: str | None = None


def text_grid(name: str, text: str) -> Grid:
    if re.match(r"\s*<(!doctype|html|\?xml)", text[:100], re.IGNORECASE):
        raise InputError(f"{name} is a web page or XML, not a table; download the CSV itself")
    if re.match(r'\s*(\[\s*[\[{]|\{\s*")', text[:100]):
        raise InputError(f"{name} is JSON, not a table; download it as CSV, or pass a DataFrame")
    if declared := re.match(r'"?sep=(.)"?(?=[\r\n])', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _separator(text)
    require_cells(name, text.count(separator) + text.count("\n"))
    reader, rows, last = _split(text, separator), [], 0
    try:
        for cells in reader:
            if reader.line_num - last > 1 and any(
                cell.count(separator) > 1 and "\n" in cell for cell in cells
            ):
                raise csv.Error("a quotation mark is not closed")
            if any(cells := [cell.strip() for cell in cells]):
                rows.append((last + 1, cells))
            last = reader.line_num
    except csv.Error as error:
        raise InputError(f"{name}, row {last + 1}: {error}; correct the quoting") from None
    return Grid(rows, separator=separator)


def parquet_frame(name: str, data: bytes) -> pd.DataFrame:
    try:
        from pyarrow import ArrowException, parquet
    except ImportError:
        raise InputError(
            f'{name} is parquet, which needs an extra; run pip install ".[parquet]" in the '
            "selfcommit folder, or save it as CSV"
        ) from None
    try:
        file = parquet.ParquetFile(io.BytesIO(data))
        require_cells(name, file.metadata.num_rows * file.metadata.num_columns)
        return pd.DataFrame(file.read().to_pandas())
    except (ArrowException, OSError) as error:
        raise InputError(f"{name} is a damaged parquet file ({error}); save it again") from None


def frame_grid(data: pd.DataFrame | pd.Series) -> Grid:
    """The index becomes a column, unless it is whole numbers with no name, which count rows."""
    frame = data.to_frame(data.name or "value") if isinstance(data, pd.Series) else data
    require_cells("the DataFrame", frame.size)
    index = frame.index
    if isinstance(index, pd.TimedeltaIndex):
        frame = frame.set_axis(index := (index / pd.Timedelta(hours=1)).rename("hour"))
    if index.name or index.nlevels > 1:
        frame = frame.reset_index(allow_duplicates=True)
    elif index.dtype.kind not in "iu":
        is_time = isinstance(data, pd.Series) or index.dtype.kind == "M"
        name = "hour" if index.dtype.kind == "f" else "time" if is_time else "index"
        frame = frame.reset_index(names=name, allow_duplicates=True)
    elif isinstance(data, pd.Series):
        frame = frame.reset_index(drop=True).assign(hour=range(1, len(frame) + 1))
    columns = [_values(column) for _, column in frame.items()]
    return Grid(filled_rows(enumerate([frame.columns, *zip(*columns, strict=True)])))


def _values(column: pd.Series) -> list[object]:
    values = column.astype(object).where(column.notna(), None).tolist()
    # With a time zone, only a column that is all midnights can be told to hold dates.
    has_dates = column.dtype.kind == "M" and column.dt.normalize().equals(column)
    for at, value in enumerate(values if column.dtype.kind in "MO" else ()):
        if isinstance(value, datetime) and (has_dates or value.timetz() == time.min):
            values[at] = cell = DateCell(value.date())
            cell.timestamp = str(value)
    return values


def _separator(text: str) -> str:
    """The one that leaves the largest share of cells looking like numbers and times."""
    sample = "".join(islice(io.StringIO(text[:200_000], newline=""), SAMPLED_LINES))

    def score(separator: str) -> tuple[bool, float]:
        try:
            rows = [row for row in _split(sample, separator) if len(row) > 1]
        except csv.Error:
            return False, 0.0
        cells = [cell.strip() for row in rows[-20:] for cell in row[:30] if cell.strip()]
        values = sum(
            bool(is_number(cell) or names_period(cell) or parse_time_of_day(cell)) for cell in cells
        )
        return len(rows) > min(1, sample.strip().count("\n")), values / max(len(cells), 1)

    best = max(SEPARATORS, key=score)
    return best if score(best)[0] or not score(" ")[0] else " "


def _split(text: str, separator: str) -> Any:
    lines: Iterable[str] = io.StringIO(text, newline="")
    if separator == " ":
        lines = (line.strip() for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def filled_rows(rows: Iterable[tuple[int, Iterable[object]]]) -> list[tuple[int, list[str]]]:
    spelt = ((number, [spell(value) for value in row]) for number, row in rows)
    return [(number, cells) for number, cells in spelt if any(cells)]


def require_cells(name: str, cells: int) -> None:
    if cells > MAX_CELLS:
        raise InputError(
            f"{name} has over the limit of {MAX_CELLS:,} cells; keep the part you need"
        )
