"""Adders that spread a unit's limits over each path of a batch, from what that path has left.

Let V(a) be what the remaining days earn on trial paths, net of adders a. Then V(a) + a × left
bounds what they earn within the limits, and a path takes the adders with the lowest bound. With no
limit to pace, V is that of the curve.
"""

from itertools import product

import numpy as np

from ...probability.common.arrays import Bools, Floats, Ints
from .path_batch import Paths, PathSolver

# The adders that are tried for a start and for a step on, in steps of sales at full output.
LADDERS = np.append(0, np.geomspace(0.05, 500, 11)), np.append(0, np.geomspace(0.01, 4, 11))
TRIAL_COLUMNS = 800
PROHIBITIVE = 2.0**30


class PathPacing:
    """Counts and adders are for starts and for steps on, along the first axis.

    Attributes
    ----------
    allowed
        A column of what the limits allow, which is 0 where there is none.
    """

    def __init__(self, solver: PathSolver, curve: Paths, trial: Paths) -> None:
        self._solver, unit = solver, solver.unit
        self._sales = max(unit.step_hours * unit.unit.p_max * np.abs(curve.power).mean(), 1.0)
        self.allowed, self._is_limited = np.zeros((2, 1), np.intp), np.zeros((2, 1), dtype=bool)
        ladders = [[adder] for adder in unit.adders.tolist()]
        for limit in unit.binding_limits:
            self.allowed[limit.column], self._is_limited[limit.column] = limit.allowed, True
            if getattr(unit.unit, f"{limit.counted}_adder") is None:
                ladders[limit.column] = (self._sales * LADDERS[limit.column]).tolist()
        self.has_limits = bool(self._is_limited.any())
        self._tried = np.array(list(product(*ladders))).T
        is_paced = self._tried.shape[1] > 1
        self._values = self._mean_values(trial if is_paced else curve, self._tried)
        self._needed = self._least_needed(curve)

    def rungs(self, day: int, rows: Ints, left: Ints) -> Ints:
        """For each path, which of the adders that are tried it is to take."""
        return np.asarray((self._values[day, rows] + left.T @ self._tried).argmin(axis=1))

    def adders(self, rungs: Ints) -> Floats:
        return self._tried[:, rungs]

    def values_before(self, day: int, rungs: Ints, adders: Floats) -> Floats:
        """V, as rows by paths. Any rise in ``adders`` falls on the least that is needed."""
        raised = adders - self._tried[:, rungs]
        values: Floats = self._values[day].take(rungs, axis=1)
        return values - self._needed[day] @ raised if raised.any() else values

    def uses(self, first_rows: Ints, rows: Ints) -> Ints:
        """Steps by counts by paths: what going through ``rows`` takes from the limits."""
        uses = self._solver.layout.graph.uses[self._solver.kinds_taken(first_rows, rows)]
        return np.asarray(uses.swapaxes(1, 2) * self._is_limited)

    def is_over(self, days: range, first_rows: Ints, rows: Ints, left: Ints) -> Bools:
        """Whether a plan for those days passes a limit, or leaves too little for later ones."""
        used = self.uses(first_rows, rows).sum(axis=0)
        # After a trip, more may be needed than is left. The plan must then need no more than that.
        most = np.maximum(left, self._needed[days.start, first_rows].T)
        return np.asarray((used > left) | (used + self._needed[days.stop, rows[-1]].T > most))

    def raised(self, adders: Floats, is_over: Bools) -> Floats:
        return np.where(is_over, 4 * adders + self._sales / 16, adders)

    def hindsight(self, paths: Paths, adders: Floats) -> Floats:
        """Perfect foresight; or with limits an upper bound on it, which any ``adders`` give."""
        best = self._solver.hindsight(paths, 0 * adders)
        if (prices := adders * self._is_limited).any():
            refund = (prices * self.allowed).sum(axis=0)
            best = np.minimum(best, self._solver.hindsight(paths, prices) + refund)
        return best

    def _mean_values(self, paths: Paths, adders: Floats) -> Floats:
        """V before each day and after the last, as rows by the columns of ``adders``."""
        tried = adders.shape[1]
        count = min(paths.power.shape[1], TRIAL_COLUMNS // tried)
        copies = paths.columns(np.tile(np.arange(count), tried))
        by_day = self._solver.values_by_day(copies, adders.repeat(count, axis=1))
        return np.array([values.reshape(-1, tried, count).mean(axis=2) for values in by_day][::-1])

    def _least_needed(self, curve: Paths) -> Floats:
        """Days by rows by counts: the least that the rules will take from the limits.

        A prohibitive adder leaves only that, which is then what doubling the adder costs.
        """
        if not self.has_limits:
            return np.zeros((*self._values.shape[:2], 2))
        adders = PROHIBITIVE * np.array([[1, 0, 2, 0], [0, 1, 0, 2]]) * self._is_limited
        values = self._mean_values(curve, adders)
        needed = np.round((values[..., :2] - values[..., 2:]) / PROHIBITIVE)
        return np.asarray(needed.clip(0, self._solver.unit.steps))
