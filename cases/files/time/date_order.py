"""Whether a date has its day or its month first.

Dates are kept by each order that is possible, "dmy" and "mdy", until one is chosen. Where the two
agree they are kept once, under "".
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeVar

import numpy as np

from ....probability.common.arrays import Ints
from ....probability.common.errors import InputError
from ..tables.options import ReadOptions
from ..tables.stamps import NO_DATE, Stamp

Reading = TypeVar("Reading")


def days_by_order(stamps: Sequence[Stamp]) -> dict[str, Ints]:
    """Days since 1970, by each order in which all of ``stamps`` are dates."""
    dmy, mdy = np.array([stamp[:2] for stamp in stamps]).T
    both = {"": dmy} if (dmy == mdy).all() else {"dmy": dmy, "mdy": mdy}
    return {order: days for order, days in both.items() if (days != NO_DATE).all()}


def common_orders(parts: Iterable[Mapping[str, object]]) -> list[str]:
    """The orders that every part of a table allows."""
    doubtful = [set(readings) for readings in parts if "" not in readings]
    return sorted(set.intersection(*doubtful)) if doubtful else [""]


def choose_order(
    readings: Mapping[str, Reading],
    options: ReadOptions,
    cell: str,
    fit: Callable[[Reading], int] = lambda _: 0,
) -> tuple[Reading, str | None]:
    """The only reading, or the one asked for, or else the best fit; and its order if guessed.

    ``cell`` names a place and a date, for the error if both fit alike.
    """
    if len(readings) == 1:
        return next(iter(readings.values())), None
    if "date_order" in options:
        return readings[options["date_order"]], None
    scores = {order: fit(reading) for order, reading in readings.items()}
    if scores["dmy"] == scores["mdy"]:
        raise InputError(
            f"{cell} could have the day or the month first; "
            "give `date_order='dmy'` or `date_order='mdy'`"
        )
    order = max(scores, key=scores.__getitem__)
    return readings[order], order
