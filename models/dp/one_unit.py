"""Which recursion solves one unit."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from ...probability.common.arrays import Floats
from ...probability.common.limits import MAX_TABLE_CELLS, require_room
from ...probability.process import PriceProcess
from ..operation.graph import TOO_MANY_STATES, StateGraph
from ..operation.stepped import SteppedUnit
from ..policies.base import Policy
from . import ramped_policy, unramped
from .grid import OutputGrid
from .limits import LimitedPaths
from .ramped_exact import ExactRamps
from .ramped_nonconvex import KnownPriceGrid
from .ramped_schedule import GridRamps
from .scheduler import Scheduler
from .values import IMPOSSIBLE

_SMALLER = "use fewer steps or units at a time, or raise `output_step`"
_FEWER_STATES = "use fewer steps, or shorten its minimum times, start tiers, notice or profiles"


class Found(NamedTuple):
    """``value`` is net of the adders, and ``gap`` is how much more a plan might earn."""

    value: float
    policy: Policy
    gap: float = 0.0

    @property
    def is_feasible(self) -> bool:
        return self.value > IMPOSSIBLE / 2


#: Gives one unit's optimum within any limits on starts and steps on.
Solver: TypeAlias = Callable[[Floats], Found]


class Method(NamedTuple):
    """``fleet_size`` is the number of units whose tables must be kept at once."""

    prices: PriceProcess
    model: int
    ramps: bool
    output_step: float | None = None
    fleet_size: int = 1

    def solve(self, unit: SteppedUnit) -> Found:
        return self.solver(unit)(unit.limits) if self.model < 2 else Found(*self._model_2(unit))

    def solver(self, unit: SteppedUnit) -> Solver:
        if self.model < 2:
            return ScheduleSolver(self.scheduler(unit))
        return lambda limits: self.solve(replace(unit, limits=limits))

    def scheduler(self, unit: SteppedUnit) -> Scheduler:
        prices = self.prices
        if self.model == 0 and self.ramps and unit.reward.is_concave:
            return ExactRamps(unit, prices.expected_price)
        if not unit.ramps_can_bind:
            graph = unit.its(StateGraph)
            _require_decisions_fit(unit, unit.steps * len(graph), MAX_TABLE_CELLS, _FEWER_STATES)
            return unramped.Unramped(graph, prices, self.model)

        grid = unit.its(OutputGrid, self.output_step, self.model == 0)
        if self.model == 0:
            cells = len(grid) * unit.steps * len(graph := unit.its(StateGraph))
            _require_decisions_fit(unit, cells, MAX_TABLE_CELLS, _SMALLER)
            return KnownPriceGrid(grid, graph, prices.expected_price)
        cells = len(grid) * sum(len(move.support) for move in prices.consistent_chain)
        _require_decisions_fit(unit, cells * self.fleet_size, 10 * MAX_TABLE_CELLS, _SMALLER)
        return GridRamps(grid, prices)

    def _model_2(self, unit: SteppedUnit) -> tuple[float, Policy]:
        graph = unit.its(StateGraph).with_counters()
        levels = sum(len(move.support) for move in self.prices.chain)
        remedy = _SMALLER if unit.ramps_can_bind else _FEWER_STATES
        remedy = TOO_MANY_STATES if any(unit.limits_can_bind) else remedy
        if not unit.ramps_can_bind:
            _require_decisions_fit(unit, levels * len(graph), MAX_TABLE_CELLS, remedy)
            return unramped.model_2(graph, self.prices)

        grid = unit.its(OutputGrid, self.output_step, False)
        cells = len(grid) * levels * (1 + graph.is_on.sum())
        # Every unit's tables are kept, so this one may take only its share.
        share = max(self.fleet_size, 5) if any(unit.limits_can_bind) else self.fleet_size
        _require_decisions_fit(unit, cells * share, 10 * MAX_TABLE_CELLS, remedy)
        return ramped_policy.model_2(grid, graph, self.prices)


def _require_decisions_fit(unit: SteppedUnit, cells: int, maximum: int, remedy: str) -> None:
    require_room(f"{unit.unit.label}: the DP's decisions", cells, maximum, remedy)


class ScheduleSolver:
    """A `Solver` for a fixed schedule, which keeps the work that does not depend on the limits."""

    def __init__(self, scheduler: Scheduler) -> None:
        self._scheduler, self._free = scheduler, Found(*scheduler.best())
        self._paths: LimitedPaths | None = None

    def __call__(self, limits: Floats) -> Found:
        unit, free = self._scheduler.unit, self._free
        if min(limits.tolist()) >= unit.steps or not free.is_feasible:
            return free
        if (counts_of(unit, free.policy) <= limits).all():
            return free

        self._paths = self._paths or LimitedPaths(self._scheduler)
        value, on, gap = self._paths.best(limits)
        return Found(value, self._scheduler.dispatch(on) if len(on) else free.policy, gap)


def counts_of(unit: SteppedUnit, policy: Policy) -> Floats:
    """The starts and the steps on of a fixed schedule, within the horizon."""
    on = np.asarray(policy.schedule)[: unit.horizon]
    return np.array([(np.diff(on * 1, prepend=unit.initially_on) > 0).sum(), on.sum()])
