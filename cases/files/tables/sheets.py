"""Which of a workbook's sheets hold the table that is wanted."""

from collections.abc import Sequence

from ....probability.common.errors import InputError, some_of, warn
from .grids import Grid
from .headers import is_about_time, letters
from .layout import Layout, counts_hours
from .stamps import parse_stamp

# A table of outages or of a market's units may share this many headers with a fleet's.
SHARED_HEADERS = 3


def named_sheets(file: str, grids: list[Grid], wanted: Sequence[str], is_own: bool) -> list[Grid]:
    """Names that are not the file's own reach every workbook, so a lone sheet passes them."""
    names = {name.strip().lower() for name in wanted}
    chosen = [grid for grid in grids if grid.sheet.strip().lower() in names]
    if wanted and not chosen and (is_own or len(grids) > 1):
        titles = [grid.sheet for grid in grids]
        raise InputError(
            f"{file} has no sheet {wanted[0]!r}, only {some_of(titles, 25)}; "
            f"{pick_a_sheet(file, titles[0])}"
        )
    return chosen or grids


def sheets_to_join(
    file: str, grids: list[Grid], found: list[tuple[Grid, Layout]], is_series: bool
) -> list[tuple[Grid, Layout]]:
    """A sheet is passed over only if it cannot be the table. The rest must have equal columns."""
    most = max(layout.known_headers for _, layout in found)
    parts = [
        (grid, layout)
        for grid, layout in found
        if layout.known_headers == most
        or (_runs_over_time(layout) if is_series else layout.known_headers > SHARED_HEADERS)
    ]
    titles = [grid.sheet for grid, _ in parts]
    if len({tuple(letters(h) for h in layout.headers if h) for _, layout in parts}) > 1:
        raise InputError(
            f"{file} has sheets with different columns ({some_of(titles, 25)}); "
            f"{pick_a_sheet(file, titles[0])}"
        )
    if skipped := [grid.sheet for grid in grids if grid.rows and grid.sheet not in titles]:
        warn(f"{file}: left out the sheet(s) {', '.join(skipped)}, which have other columns")
    return parts


def pick_a_sheet(file: str, example: str) -> str:
    return f"name the sheet that you mean, as in {file}#{example}"


def _runs_over_time(layout: Layout) -> bool:
    rows = [cells for _, cells in layout.body[:20]]
    headers = list(filter(None, layout.headers))
    is_dated = 2 * sum(any(map(parse_stamp, cells)) for cells in rows) > len(rows)
    return is_dated or any(map(is_about_time, headers[:2])) or counts_hours(headers[1:])
