"""Adders that spread a limit over a long operation, found from past prices alone."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...probability.common.arrays import Floats
from ..operation.graph import StateGraph
from ..operation.layout import Layout
from ..operation.stepped import SteppedUnit, step_unit
from ..plant.unit import LONG_OFF, Unit
from ..problem import Problem
from .limits import LimitedPaths
from .unramped import Unramped

WEEK, YEAR = 168, 8760


class Pacing:
    """Each week, the adders that would have held the past year to the pace that is left.

    ``history`` ends with the ``steps`` that are operated. Without one, no adder is changed.
    """

    def __init__(self, history: Problem | None, unit: Unit, steps: int) -> None:
        self._history, self._unit, self._steps = history, unit, steps
        self._is_paced = [getattr(unit, f"{counted}_adder") is None for counted in unit._limits]
        self._week, self._adders = -1, dict[int, Floats]()

    def steered(self, unit: SteppedUnit, step: int, strategy: int) -> SteppedUnit:
        """``unit``, whose limits are what a strategy has left at ``step``, with its adders."""
        if self._history is None or not any(self._is_paced):
            return unit
        # An hour's grace, for a week with a clock change.
        if (week := int((step * unit.step_hours + 1) // WEEK)) != self._week:
            self._week, self._adders = week, {}
            self._past, self._past_steps = self._past_year(self._history, step)
        if strategy not in self._adders:
            pace = np.array([limit.allowed for limit in unit.limits]) * self._past_steps
            pace = np.where(self._is_paced, pace / (self._steps - step), np.inf)
            self._adders[strategy] = adders = np.zeros(2)
            adders[[limit.column for limit in unit.limits]] = self._past.prices(pace.tolist())
        return replace(unit, adders=unit.adders + self._adders[strategy])

    def _past_year(self, history: Problem, step: int) -> tuple[LimitedPaths, int]:
        """The unit's schedules on those prices, with no ramps and no outages."""
        now = history.prices.steps - self._steps + step
        first = max(0, now - round(YEAR / history.prices.step_hours))
        conditions = history.conditions.only(self._unit.name)._prices_alone(now)
        past = replace(
            history,
            prices=history.prices.window(first, now),
            conditions=conditions.window(first, now - first),
            ramps=False,
        )
        unit = replace(
            self._unit, initial_hours=LONG_OFF, initial_output=None, start_due=None, must_run=False
        )
        scheduler = Unramped(Layout(StateGraph(step_unit(past, unit))), past.prices, 0)
        return LimitedPaths(scheduler), now - first
