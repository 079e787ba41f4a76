"""A result's tables as one Excel workbook."""

import io
import re
from collections.abc import Mapping
from datetime import datetime
from itertools import accumulate
from typing import NamedTuple

import numpy as np
import pandas as pd
from xlsxturbo import dfs_to_xlsx
from xlsxturbo.types import SheetOptions

#: In all its sheets. So many take about a sixth as long to write as the rest of the command.
MAX_CELLS = 600_000
#: In characters. Excel takes no more in a cell.
_LONGEST_TEXT = 32_767
_EXCEL_DAY_0 = pd.Timestamp("1899-12-30")
_DATE_FORMATS = {
    r"\d{4}-\d\d": "mmm yyyy",
    r"\d{4}-\d\d-\d\d": "yyyy-mm-dd",
    r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d.*": "yyyy-mm-dd hh:mm",
}
_OF_DATES = ("time", "day", "month", "worst_day", "from", "to", "first", "last")
_IS_SHARE = re.compile("share|chance|capacity_factor")
_IS_LABEL = re.compile("year|step|block|path")


class _Column(NamedTuple):
    cells: pd.Series
    number_format: str
    characters: int


def left_out(tables: Mapping[str, pd.DataFrame]) -> dict[str, str]:
    """A note on each table that does not fit, once the smaller ones are in."""
    by_size = sorted(tables, key=lambda name: (name != "summary", tables[name].size))
    cells = accumulate(tables[name].size for name in by_size)
    return {
        name: f"{name}.csv has {len(tables[name]):,} rows, which is too many for results.xlsx"
        for name, so_far in zip(by_size, cells, strict=True)
        if so_far > MAX_CELLS
    }


def workbook(tables: Mapping[str, pd.DataFrame]) -> bytes:
    notes = left_out(tables)
    names = sorted(tables, key=lambda name: name != "summary")
    sheets = [_sheet(name, tables[name]) for name in names if name not in notes]
    if notes:
        sheets.append(_sheet("notes", pd.DataFrame({"note": notes.values()})))
    dfs_to_xlsx(
        sheets,
        file := io.BytesIO(),
        header_format={"bold": True},
        freeze_panes=True,
        autofilter=True,
        compression_level=1,
    )
    return file.getvalue()


def _sheet(name: str, table: pd.DataFrame) -> tuple[pd.DataFrame, str, SheetOptions]:
    headers = list(map(str, table.columns))
    columns = [_typed(str(header), own) for header, own in table.reset_index(drop=True).items()]
    options = SheetOptions(
        column_formats={
            header: {"num_format": column.number_format}
            for header, column in zip(headers, columns, strict=True)
        },
        column_widths={
            place: min(max(column.characters, len(headers[place]) + 2) + 2, 80)
            for place, column in enumerate(columns)
        },
    )
    return pd.concat([column.cells for column in columns], axis=1, keys=headers), name, options


def _typed(header: str, column: pd.Series) -> _Column:
    values = pd.Series(column.dropna().unique()).infer_objects()
    if header in _OF_DATES or isinstance(next(iter(values), None), datetime):
        for form, date_format in _DATE_FORMATS.items():
            if len(values) and (texts := values.astype(str)).str.fullmatch(form).all():
                # Excel has no time zones, so a time is as the local clock shows it.
                days = (pd.to_datetime(texts.str[:19]) - _EXCEL_DAY_0) / pd.Timedelta(days=1)
                return _Column(column.map(days.set_axis(values)), date_format, len(date_format))
    if unfit := _unfit_for_a_cell(values):
        column = column.astype(object).replace(unfit)
    if values.dtype.kind not in "iuf" or not len(values):
        return _Column(column, "General", max(map(len, map(str, values)), default=0))
    largest = np.abs(values[np.isfinite(values)].to_numpy(float)).max(initial=0)
    number_format = "#,##0" if largest >= 1e5 or (values % 1 == 0).all() else "#,##0.00"
    if _IS_SHARE.search(header):
        number_format = "0.0%"
    elif _IS_LABEL.fullmatch(header):
        number_format = "0"
    return _Column(column, number_format, len(f"{-largest:,.2f}"))


def _unfit_for_a_cell(values: pd.Series) -> dict[object, str]:
    """What stands in for each infinity, and for each text that is too long."""
    unfit: dict[object, str] = {x: str(x) for x in values[values.isin([np.inf, -np.inf])]}
    texts = (
        (value for value in values if isinstance(value, str)) if values.dtype.kind == "O" else ()
    )
    return unfit | {text: "see the CSV file" for text in texts if len(text) > _LONGEST_TEXT}
