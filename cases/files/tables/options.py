"""How to read a file, where the file itself does not say."""

import logging
from collections.abc import Sequence
from typing import Literal, TypedDict, get_args, get_origin

from ....probability.common.errors import InputError, refuse

#: Takes one line for each series read. The command line shows it on stderr.
log = logging.getLogger("selfcommit")


class ReadOptions(TypedDict, total=False):
    """The keyword arguments of every reader. ``docs/files.md`` describes them."""

    column: str | Sequence[str]
    start: str | float
    end: str | float
    sheet: str | Sequence[str]
    time_column: str
    date_order: Literal["dmy", "mdy"]
    timezone: str
    decimal: Literal[".", ","]
    encoding: str
    fill_gaps: bool
    hold_gaps: bool
    stamps: Literal["begin", "end"]
    date: str
    resample: str | float
    duplicates: Literal["first", "last", "mean"]
    ignore_column: str | Sequence[str]


def check_options(options: ReadOptions) -> None:
    known: dict[str, object] = ReadOptions.__annotations__
    refuse(
        f"{name} is not an option; there are {', '.join(known)}"
        for name in options
        if name not in known
    )
    refuse(
        f"{name} is {value!r}; choose from {' '.join(get_args(known[name]))}"
        for name, value in options.items()
        if get_origin(known[name]) is Literal and value not in get_args(known[name])
    )
    if options.get("fill_gaps") and options.get("hold_gaps"):
        raise InputError("give `fill_gaps=True` or `hold_gaps=True`, not both")


def listed(value: str | Sequence[str] | None) -> list[str]:
    if value is None:
        return []
    return [str(value)] if isinstance(value, str | int) else list(map(str, value))
