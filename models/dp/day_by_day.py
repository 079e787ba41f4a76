"""A batch of paths, run as an owner could run it: a day at a time, with no sight of later prices.

Each day is planned on its own prices and a look-ahead. That is the expected curve, scaled by how
the path has stood against the curve for the last week. Past the look-ahead, each state is worth
what `path_pacing` finds it to be.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...probability.common.arrays import Floats, Ints
from ...probability.common.errors import NoSolutionError
from .compiling import sharing_allowance
from .path_batch import Operation, Paths, PathSolver
from .path_pacing import PathPacing

DAYS_COMPARED = 7
MAX_DAYS_AHEAD = 7
MAX_REPLANS = 24


class Run(NamedTuple):
    """Beside the operation, what perfect foresight earns on each path at most, or NaN."""

    operation: Operation
    hindsight: Floats


class Operator:
    """``power`` and ``fuel`` are the expected prices by step. The unit's costs are at the latter.

    Limits are paced on the ``trial`` paths, which have no trips and are not among those run.
    """

    def __init__(self, solver: PathSolver, power: Floats, fuel: Floats, trial: Paths) -> None:
        self._solver, self._power, self._fuel = solver, power[:, None], fuel[:, None]
        unit, no_trips = solver.unit, np.zeros((len(solver.days), 1), dtype=bool)
        self._pacing = PathPacing(solver, Paths(self._power, 0 * self._fuel, no_trips), trial)
        rules = unit.start_stop
        hours = unit.step_hours * (rules.notice + max(unit.min_up, rules.min_offline))
        self._days_ahead = min(1 + int(hours // 24), MAX_DAYS_AHEAD)

    def run(self, paths: Paths, with_hindsight: bool = True) -> Run:
        solver, count = self._solver, paths.power.shape[1]
        rows = np.empty((1 + solver.unit.steps, count), dtype=np.int32)
        rows[0] = solver.layout.first_row
        steps_off = np.full(count, 0.0 if solver.unit.initially_on else -np.inf)
        left, adders = self._pacing.allowed.repeat(count, axis=1), []
        for number, day in sharing_allowance(list(enumerate(solver.days))):
            rungs = self._pacing.rungs(number, rows[day.start], left)
            adders.append(self._pacing.adders(rungs))
            ends = self._day(number, paths, rows[day.start], rungs, left)
            used = self._pacing.uses(rows[day.start], ends).sum(axis=0)
            is_tripped = paths.is_tripped[number]
            elapsed = np.arange(1, len(ends) + 1)[:, None]
            ends[:, is_tripped] = solver.rows_off(steps_off[is_tripped] + elapsed)
            on = solver.layout.is_on(ends)
            steps_off = np.where(on.any(axis=0), on[::-1].argmax(axis=0), steps_off + len(on))
            rows[1 + day.start : 1 + day.stop], left = ends, left - used * ~is_tripped
        hindsight = np.full(count, np.nan)
        if with_hindsight:
            hindsight = self._pacing.hindsight(paths, np.median(adders, axis=0))
        return Run(solver.booked(paths, rows[1:]), hindsight)

    def _day(self, number: int, paths: Paths, first_rows: Ints, rungs: Ints, left: Ints) -> Ints:
        """The rows in which the day's steps end.

        A plan that would pass a limit is made again with higher adders, until it does not.
        """
        solver, pacing, day = self._solver, self._pacing, self._solver.days[number]
        last = min(number + self._days_ahead, len(solver.days) - 1)
        power, dearer = self._seen(number, solver.days[last].stop, paths)
        ends = np.empty((len(power), len(first_rows)), dtype=np.int32)
        adders = pacing.adders(rungs)
        chosen: slice | Ints = slice(None)
        for _ in range(MAX_REPLANS):
            own = adders[:, chosen]
            later = pacing.values_before(last + 1, rungs[chosen], own)
            found = solver.plan(day.start, power[:, chosen].copy(), dearer[:, chosen], own, later)
            columns = np.arange(own.shape[1]).repeat(len(ends) + 1).reshape(-1, len(ends) + 1)
            ends[:, chosen] = found.rows_along(columns, first_rows[chosen]).T
            is_over = pacing.is_over(range(number, last + 1), first_rows, ends, left)
            is_over &= ~paths.is_tripped[number]
            if not is_over.any():
                return ends[: day.stop - day.start]
            adders, chosen = pacing.raised(adders, is_over), np.flatnonzero(is_over.any(axis=0))
        raise NoSolutionError(
            f"{solver.unit.unit.label} cannot keep its limits on day {number + 1} of a path, "
            "since its conditions force it on after a trip; raise the limits"
        )

    def _seen(self, number: int, end: int, paths: Paths) -> tuple[Floats, Floats]:
        """The power price and the dearer fuel that the day's plan takes, up to step ``end``."""
        days = self._solver.days
        day, ahead = days[number], slice(days[number].stop, end)
        week = slice(days[max(0, number + 1 - DAYS_COMPARED)].start, day.stop)
        power_ratio = _ratio(np.abs(paths.power[week]), self._power[week], 1.0)
        fuel_ratio = _ratio(paths.dearer_fuel[week], self._fuel[week], 0.0)
        return (
            np.vstack([paths.power[day], self._power[ahead] * power_ratio]),
            np.vstack([paths.dearer_fuel[day], self._fuel[ahead] * fuel_ratio]),
        )


def _ratio(paths: Floats, curve: Floats, default: float) -> Floats:
    total = np.abs(curve).sum()
    return np.asarray(paths.sum(axis=0) / total) if total else np.full(paths.shape[1], default)
