"""Delimited text, workbooks and DataFrames, all as plain rows of text."""

from __future__ import annotations

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import timedelta
from itertools import islice
from typing import Any

import pandas as pd

from ...probability.errors import InputError
from .cells import is_number, spell
from .stamps import parse_stamp, parse_time_of_day

MOST_UNPACKED_BYTES = 500_000_000
MOST_CELLS = 30_000_000
SEPARATORS = ("\t", ";", "|", ",")
SAMPLED_LINES = 200
_UNCOMPUTED = re.compile(
    rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
)


@dataclass(frozen=True)
class Grid:
    """The rows that are not empty, each with its number. Only text has a ``separator``."""

    rows: list[tuple[int, list[str]]]
    sheet: str = ""
    separator: str | None = None


def text_grid(name: str, text: str) -> Grid:
    if re.match(r"\s*<(!doctype|html|\?xml)", text[:100], re.IGNORECASE):
        raise InputError(f"{name} is a web page or XML, not a table; download the CSV itself")
    if declared := re.match(r'"?sep=(.)"?(?=[\r\n])', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _separator(text)
    _require_cells(name, text.count(separator) + text.count("\n"))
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


def workbook_grids(name: str, data: bytes) -> list[Grid]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _check_archive(name, archive)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and other parts that we do not read.
            return list(_sheets(name, data))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # A damaged workbook can make openpyxl raise nearly anything.
        raise InputError(f"{name} is a damaged workbook ({error}); save it again") from None


def frame_grid(data: pd.DataFrame | pd.Series) -> Grid:
    frame = data.to_frame(data.name or "value") if isinstance(data, pd.Series) else data
    if frame.index.name or frame.index.nlevels > 1 or isinstance(frame.index, pd.DatetimeIndex):
        unnamed = frame.index.nlevels == 1 and not frame.index.name
        frame = frame.reset_index(names="time" if unnamed else None, allow_duplicates=True)
    elif isinstance(data, pd.Series):
        frame = frame.reset_index(drop=True).assign(hour=range(1, len(frame) + 1))
    _require_cells("the DataFrame", frame.size)
    body = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return Grid(_filled(enumerate([list(frame.columns), *body])))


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
            bool(is_number(cell) or parse_stamp(cell) or parse_time_of_day(cell)) for cell in cells
        )
        return len(rows) > min(1, sample.strip().count("\n")), values / max(len(cells), 1)

    best = max(SEPARATORS, key=score)
    return best if score(best)[0] or not score(" ")[0] else " "


def _split(text: str, separator: str) -> Any:
    lines: Iterable[str] = io.StringIO(text, newline="")
    if separator == " ":
        lines = (line.strip() for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _check_archive(name: str, archive: zipfile.ZipFile) -> None:
    members = archive.infolist()
    if sum(member.file_size for member in members) > MOST_UNPACKED_BYTES:
        raise InputError(
            f"{name} unpacks to over the limit of {MOST_UNPACKED_BYTES // 10**6} MB; "
            "save the sheet that you need by itself"
        )
    if not any(member.filename.startswith("xl/") for member in members):
        raise InputError(
            f"{name} is an archive but no .xlsx workbook; unpack it, or save it as CSV"
        )
    for member in members:
        if member.filename.startswith("xl/worksheets/"):
            content = archive.read(member)
            if b"<f" in content and (cell := _UNCOMPUTED.search(content)):
                raise InputError(
                    f"{name}, cell {cell[1].decode()}: the formula has no saved value; "
                    "open the workbook in a spreadsheet and save it"
                )


def _sheets(name: str, data: bytes) -> Iterator[Grid]:
    import openpyxl

    book, cells = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True), 0
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # Writers often misstate them.
        rows = []
        for row in sheet.iter_rows(values_only=True):
            _require_cells(name, cells := cells + max(len(row), 4))
            rows.append([_clock_face(x) if isinstance(x, timedelta) else x for x in row])
        yield Grid(_filled(enumerate(rows, 1)), sheet.title)


def _clock_face(duration: timedelta) -> str:
    return "{:02}:{:02}".format(*divmod(round(duration.total_seconds() / 60), 60))


def _filled(rows: Iterable[tuple[int, Iterable[object]]]) -> list[tuple[int, list[str]]]:
    spelt = ((number, [spell(value) for value in row]) for number, row in rows)
    return [(number, cells) for number, cells in spelt if any(cells)]


def _require_cells(name: str, cells: int) -> None:
    if cells > MOST_CELLS:
        raise InputError(
            f"{name} has over the limit of {MOST_CELLS:,} cells; keep the part you need"
        )
