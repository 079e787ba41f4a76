"""One kind of limit: what is counted, how much of it, and in what period."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from ...probability.common.arrays import Bools, Ints

#: What a limit can count, and the unit's field that limits it. Adders are kept in this order.
COUNTED = {"start": "max_starts", "run_hour": "max_run_hours"}
_SLACK = 1e-7


class Limit(NamedTuple):
    """At most ``most`` starts or run hours in the steps of ``period``.

    The recursions count whole starts and whole steps on, and ``each`` is what one of those uses.
    """

    counted: str
    most: float
    period: range
    each: float = 1.0

    @property
    def allowed(self) -> int:
        """The starts or steps on that fit. It rounds down, since a limit may not be passed."""
        return math.floor(self.most / self.each + _SLACK)

    @property
    def column(self) -> int:
        """Its place in `COUNTED`."""
        return list(COUNTED).index(self.counted)

    def less(self, amount: float) -> Limit:
        return self._replace(most=self.most - amount)

    def used(self, on: Bools, initially_on: bool) -> Ints:
        """The starts or steps on that a schedule takes, along its last axis."""
        if self.counted == "start":
            on = np.diff(on.astype(np.int8), prepend=np.int8(initially_on)) > 0
        return np.asarray(on[..., self.period.start : self.period.stop].sum(axis=-1))


def tightest(
    sources: Iterable[Mapping[str, float]], period: range, step_hours: float
) -> tuple[Limit, ...]:
    """A limit for each thing that any of the ``sources`` sets a most on."""
    given = [pair for source in sources for pair in source.items()]
    return tuple(
        Limit(counted, min(mosts), period, step_hours if counted == "run_hour" else 1.0)
        for counted in COUNTED
        if (mosts := [most for name, most in given if name == counted])
    )
