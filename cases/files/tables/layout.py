"""Find the table in a grid: its header among the titles, and its end before the footers."""

import re
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from ....probability.common.errors import refuse, warn
from ....probability.forward.periods import named_period
from .cells import dates_in, has_date, is_missing, is_number, is_value
from .grids import Grid
from .headers import is_about_time, means
from .stamps import names_period, parse_time_of_day

SEARCHED_ROWS = 60
MIN_HOURS_ACROSS = 12
LONGEST_SUMMARY = 20
# Units may lie under rows of descriptions.
MOST_ROWS_OF_UNITS = 3
_TOTAL = re.compile(r"(grand )?totals?|sum(me)?|gesamt", re.IGNORECASE)
_SUMMARY = re.compile(
    r"(?:grand |sub)?(total|sum|gesamt|average|avg|mean|mittel|min|max|count|rows|source|note|page"
    r"|generated|exported|created|printed|downloaded|copyright|©|end of)",
    re.IGNORECASE,
)
_BRACKETED = re.compile(r"(.*?)[(\[](.*)[)\]]")
_THOUSANDS = re.compile(r"[$€£]000")
_UNIT = re.compile(
    r"[/$€£¥%°]|^[(\[].*[)\]]$|\bper\b|\b([kmg]?wh?|(mm)?btu|[kmg]j|therms?|dth|t|tonnes?|tons?|kg"
    r"|lbs?|h|hrs?|hours?|days?|min(ute)?s?|k?(eur|usd|gbp)|euros?|dollars|cents?|pence|p\.?u"
    r"|percent|deg ?[cf]|celsius|fahrenheit)(?![a-z])",
    re.IGNORECASE,
)
_ISSUED = re.compile(
    "generat|export|creat|print|download|issu|updat|publish|retriev", re.IGNORECASE
)


class Layout(NamedTuple):
    known_headers: int
    headers: list[str]
    body: list[tuple[int, list[str]]]
    #: The lines above the header.
    title: Sequence[str] = ()


def find_layout(grid: Grid, vocabulary: Sequence[str]) -> Layout | None:
    """The header is the row with the most words that we know, or else the last before the data."""
    found, seen_data = None, False
    for at, (_, cells) in enumerate(grid.rows[:SEARCHED_ROWS]):
        filled = [cell for cell in cells if cell]
        labels = [cell for cell in filled if not is_value(cell)]
        known = sum(
            len(cell) < 60
            and (is_about_time(cell) or any(means(cell, name) for name in vocabulary))
            for cell in labels
        )
        known += sum(parse_time_of_day(cell) is not None for cell in labels) >= MIN_HOURS_ACROSS
        is_wide = any(cells[1:])
        may_run_across = "delivery" in vocabulary and not seen_data and not (found and found[0][0])
        if may_run_across and sum(map(names_period, filled[-2:])) == 2:
            return with_units(Layout(1, cells, grid.rows[at + 1 :], _title(grid, at)))
        is_dated = any(has_date(cell) and is_value(cell) for cell in filled)
        is_taken = found and found[0][0] and _belongs_to_header(grid, found[1], at)
        if is_wide and not is_dated and not is_taken:
            # Figures make a header only as hours across columns, or among words that we know.
            is_header = (
                len(labels) == len(filled)
                or (bool(labels) and is_about_time(labels[0]))
                or (known > 1 and len(labels) > 0.8 * len(filled))
                or (not seen_data and counts_hours(cells[1:]))
            )
            score = (known, len(filled))
            if is_header and (known or not seen_data) and (found is None or score >= found[0]):
                found = (score, at)
        seen_data |= is_wide and len(labels) < len(filled) and found is not None
        if seen_data and found and found[0][0] and len(filled) >= found[0][1] and at > found[1] + 8:
            break
    if found is None:
        return None
    (known, _), at = found
    return with_units(Layout(known, grid.rows[at][1], grid.rows[at + 1 :], _title(grid, at)))


def with_units(layout: Layout, rows: int = MOST_ROWS_OF_UNITS) -> Layout:
    """With a row of units under the header folded into it, and the repeats of both dropped."""
    headers, body = layout.headers, [row for row in layout.body if row[1] != layout.headers]
    if not _begins_with_units(body):
        return layout._replace(body=body)
    units = body[0][1]
    headers = [
        f"{header} ({_unit_in(cell)})" if not is_missing(_unit_in(cell)) else header
        for header, cell in zip_longest(headers, units, fillvalue="")
    ]
    body = [row for row in body if row[1] != units]
    layout = layout._replace(headers=headers, body=body)
    return with_units(layout, rows - 1) if rows > 1 else layout


def headless_layout(grid: Grid) -> Layout | None:
    """Rows with no header, under names that give each column's place or its part in the time."""
    data = [at for at, (_, cells) in enumerate(grid.rows[:SEARCHED_ROWS]) if is_value(cells[0])]
    if not data:
        return None
    first = grid.rows[data[0]][1]
    roles = ["time" if is_value(first[0]) and not is_number(first[0]) else "hour"]
    if re.match(r"(19|20)\d\d \d\d? \d\d? ", " ".join(first)):
        roles = ["year", "month", "day"]
    if (
        roles != ["hour"]
        and ":" not in first[0]
        and len(list(filter(None, first))) > len(roles) + 1
    ):
        roles += ["period"] * bool(re.fullmatch(r"[01]", first[len(roles)]))
    places = [f"column {c + 1}" if cell else "" for c, cell in enumerate(first)]
    return Layout(0, [*roles, *places[len(roles) :]], grid.rows[data[0] :], _title(grid, data[0]))


def _title(grid: Grid, rows: int) -> list[str]:
    return [" ".join(cells) for _, cells in grid.rows[:rows]]


def lone_date(title: Sequence[str]) -> str | None:
    """The one date that a title gives, other than the day on which the file was made."""
    dates = {date for line in title if not _ISSUED.search(line) for date in dates_in(line)}
    return dates.pop() if len(dates) == 1 else None


def tidy(place: str, layout: Layout, is_text: bool) -> Layout:
    """Drop comments and footers, and make the rows equally long."""
    headers, body = layout.headers, layout.body
    body = [
        (n, cells)
        for n, cells in body
        if not (cells[0][:1] == "#" and not any(map(is_value, cells)))
    ]

    footers = []
    for at in range(max(len(body) - LONGEST_SUMMARY, len(body) // 2 + 1), len(body)):
        cells = list(filter(None, body[at][1]))
        if len(set(cells) & set(headers)) > 1 and not any(map(is_value, cells)):
            footers, body = body[at:][::-1], body[:at]  # The header of another table.
            break
    while body and _is_footer(body[-1][1], body[0][1]):
        footers.append(body.pop())
    if footers:
        numbers = ", ".join(str(number) for number, _ in footers[::-1][:10])
        text = next(filter(None, footers[-1][1]))[:40]
        warn(f"{place}: left out row(s) {numbers} as a footer ({text!r})")

    width = len(headers)
    if not is_text:
        width = max([width, *(len(cells) for _, cells in body)])
    uneven = [(number, cells) for number, cells in body if len(cells) != width]
    refuse(
        f"{place}, row {number}: has {len(cells)} fields, but the header has {width}; "
        "quote any value that contains the separator"
        for number, cells in uneven
        if any(cells[width:])
    )
    named = max(column for column, header in enumerate(headers) if header) + 1
    if is_text and (short := [number for number, cells in uneven if len(cells) < named]):
        warn(
            f"{place}: {len(short)} row(s) end early, first row {short[0]}; the rest is taken as "
            "blank"
        )
    for _, cells in uneven:
        cells[:] = (cells + [""] * width)[:width]
    return layout._replace(headers=(headers + [""] * width)[:width], body=body)


def counts_hours(cells: list[str]) -> bool:
    counted = " ".join(map(str, range(1, MIN_HOURS_ACROSS)))
    return " ".join(cells[: MIN_HOURS_ACROSS + 1]).removeprefix("0 ").startswith(counted)


def _begins_with_units(rows: list[tuple[int, list[str]]]) -> bool:
    """Whether the first row has no data, and units where the rows below have figures.

    Any words will do if the row has no name or time of its own.
    """
    if len(rows) < 2 or any(is_value(c) and not _THOUSANDS.fullmatch(c) for c in rows[0][1]):
        return False
    cells, columns = rows[0][1], zip_longest(*(below for _, below in rows[1:9]), fillvalue="")
    filled = [
        (_UNIT.search(cell) is not None, any(map(is_number, below)))
        for cell, below in zip(cells, columns, strict=False)
        if not is_missing(cell)
    ]
    units = [is_unit for is_unit, has_figures in filled if has_figures]
    is_plain = all(is_unit or (figures and is_missing(cells[0])) for is_unit, figures in filled)
    return is_plain or 2 * sum(units) >= len(units) > 0


def _belongs_to_header(grid: Grid, header: int, row: int) -> bool:
    """Whether a row repeats the header or gives its bare units, which may be words that we know."""
    names, cells = grid.rows[header][1], grid.rows[row][1]
    if any(cells == earlier for _, earlier in grid.rows[header:row]):
        return True
    is_named = all(name for name, cell in zip_longest(names, cells) if cell)
    is_bare = all(_UNIT.search(c) and not re.search(r"\w[ _(\[]", c) for c in cells[1:] if c)
    return row == header + 1 and is_named and is_bare and _begins_with_units(grid.rows[row:])


def _unit_in(cell: str) -> str:
    """Of "Price (ct/kWh)" the part in brackets, but of "ct/kWh (net)" the whole."""
    match = _BRACKETED.fullmatch(cell)
    unit = match[2] if match and not _UNIT.search(match[1]) else cell
    return " ".join(re.sub(r"[][()]", " ", unit).split())


def _is_footer(cells: list[str], first_row: list[str]) -> bool:
    label = next(filter(None, cells))
    if is_value(label) or named_period(label):
        return False
    if _TOTAL.fullmatch(label.rstrip(":")) or not any(map(is_value, cells)):
        return True
    # Where rows begin with names, "Maxwell" may be a unit, unless its row is nearly empty.
    is_sparse = 2 * sum(map(bool, cells)) < sum(map(bool, first_row))
    if is_sparse and any(map(has_date, first_row)) and any(map(_SUMMARY.match, cells)):
        return True
    return bool(_SUMMARY.match(label)) and (is_sparse or is_value(next(filter(None, first_row))))
