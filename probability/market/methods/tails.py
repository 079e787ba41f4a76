"""From tail probabilities to distributions (eqs. 22 to 28), for all the analytic methods."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from typing import ClassVar

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.errors import InputError
from ...common.limits import MAX_TABLE_CELLS, require_room
from ..load import Load
from ..supply import MIN_START_PROBABILITY, Market, unlikely_start
from .base import Method

CERTAIN = 1e-15
# The approximations rely on the load to blur the steps that outages make in supply.
MIN_SPREAD_PER_MW = 0.01


class TailMethod(Method):
    """A method that works through p_mn(r, t) = Pr[J(r) > m, J(t) > n], for m and n from 1 to N.

    J(t) > n exactly when X_n(t), the load less the first n units' available capacity, is
    positive (eqs. 28, 29).
    """

    is_approximate: ClassVar[bool] = True

    def __init__(self, market: Market, load: Load) -> None:
        super().__init__(market, load)
        largest_outage = market.capacity[market.outage_rate > 0].max(initial=0)
        if load.variance[0] <= (self.is_approximate * MIN_SPREAD_PER_MW * largest_outage) ** 2:
            raise self.too_little_variance()
        self._tails: dict[int, Floats] = {}

    @abstractmethod
    def marginal_tails(self, t: int) -> Floats:
        """Pr[J(t) > n] for n from 1 to N."""

    @abstractmethod
    def joint_tails(self, r: int, t: int, m: range, n: range) -> Floats:
        """p_mn(r, t) for r ≠ t."""

    def too_little_variance(self) -> InputError:
        return InputError(
            f"the load's sigma, {self.load.sigma:g} MW, is too small beside this market for the "
            f"{self.name} method; use `method='montecarlo'`, which takes any sigma, or a larger one"
        )

    def tails(self, t: int) -> Floats:
        """Pr[J(t) > n] for n from 0 to N + 1. J > 0 is certain even if net load is negative."""
        if t not in self._tails:
            self._tails[t] = np.concatenate([[1.0], self.marginal_tails(t), [0.0]])
        return self._tails[t]

    def distributions(self, marginal_unit: int | None) -> Floats:
        steps = range(1, len(self.load))
        if marginal_unit is None:
            return np.array([self._marginal(t) for t in steps])
        start = self._marginal(0)
        if start[marginal_unit - 1] < MIN_START_PROBABILITY:
            raise unlikely_start(marginal_unit, start)
        row, columns = range(marginal_unit - 1, marginal_unit), range(len(self.market) + 1)
        return np.array([self._repair(self._cells(0, t, row, columns)[0]) for t in steps])

    def joint(self, r: int, t: int) -> Floats:
        levels = range(len(self.market) + 1)
        require_room("table cells", len(levels) ** 2, MAX_TABLE_CELLS // 4, "merge market units")
        if r == t:
            return np.diag(self._marginal(t))
        return self._repair(self._cells(r, t, levels, levels))

    def consecutive(self, marginal_unit: int | None, supports: Sequence[Ints]) -> Iterator[Floats]:
        for t in range(1, len(supports)):
            rows, columns = supports[t - 1], supports[t]
            cells = self._cells(
                t, t + 1, range(rows[0], rows[-1] + 1), range(columns[0], columns[-1] + 1)
            )
            yield self._clip(cells[np.ix_(rows - rows[0], columns - columns[0])], total=1.0)

    def _marginal(self, t: int) -> Floats:
        return self._repair(-np.diff(self.tails(t)))

    def _cells(self, r: int, t: int, rows: range, columns: range) -> Floats:
        """Eq. 27 for a block of levels."""
        first = self.tails(r)[rows.start : rows.stop + 1]
        second = self.tails(t)[columns.start : columns.stop + 1]
        # Where either event is sure or impossible, the joint tail is the product.
        tails = np.outer(first, second)
        i, j = _in_doubt(first), _in_doubt(second)
        if i.start < i.stop and j.start < j.stop:
            m = range(rows.start + i.start, rows.start + i.stop)
            n = range(columns.start + j.start, columns.start + j.stop)
            tails[i, j] = self.joint_tails(r, t, m, n)
        return np.diff(np.diff(tails, axis=0), axis=1)

    def _repair(self, cells: Floats) -> Floats:
        """Differences of approximate tails can be negative: drop those, and rescale the rest."""
        kept = self._clip(cells, total=float(cells.sum()))
        return kept / float(kept.sum())

    def _clip(self, cells: Floats, total: float) -> Floats:
        self.repaired_mass = max(self.repaired_mass, float(-cells[cells < 0].sum()) / total)
        return np.maximum(cells, 0)


def _in_doubt(tails: Floats) -> slice:
    doubtful = np.flatnonzero((np.abs(tails) > CERTAIN) & (np.abs(1 - tails) > CERTAIN))
    return slice(int(doubtful[0]), int(doubtful[-1]) + 1) if len(doubtful) else slice(0, 0)
