"""One unit on many paths of known prices, each solved by itself. Paths are rows."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ...probability.common.arrays import Floats
from ..operation.graph import StateGraph
from ..operation.stepped import SteppedUnit
from . import ramped_exact, unramped
from .compiling import foreseeing
from .grid import OutputGrid
from .one_unit import Found, ScheduleSolver
from .ramped_exact import ExactRamps
from .ramped_nonconvex import KnownPriceGrid
from .scheduler import Scheduler

CELLS_AT_ONCE = 100_000_000


def solve_paths(
    unit: SteppedUnit, prices: Floats, output_step: float | None = None
) -> Iterator[Found]:
    """Each policy is a schedule with fixed output."""
    scheduler: Callable[[Floats], Scheduler] = partial(ExactRamps, unit)
    if not unit.reward.is_concave:
        scheduler = partial(KnownPriceGrid, OutputGrid(unit, output_step, True), StateGraph(unit))
    paths = foreseeing(np.ascontiguousarray(prices))
    return (ScheduleSolver(scheduler(path))(unit.limits) for path in paths)


def hindsight(unit: SteppedUnit, prices: Floats, output_step: float | None = None) -> Floats:
    """The best profit on each path. No adder steers it."""
    unit = replace(unit, adders=np.zeros(2))
    if not unit.ramps_can_bind:
        graph = StateGraph(unit).with_counters()
        count = 1 + len(prices) * len(graph) * unit.steps // CELLS_AT_ONCE
        batches = np.array_split(prices, min(count, len(prices)))
        return np.concatenate([unramped.hindsight(graph, batch) for batch in batches])
    if any(unit.limits_can_bind) or not unit.reward.is_concave:
        return np.array([found.value for found in solve_paths(unit, prices, output_step)])
    return ramped_exact.hindsight(unit, prices)
