"""Known prices and Model 0 with ramps, where costs are not convex: on the output grid."""

from functools import cached_property

import numpy as np

from ...probability.common.arrays import Bools, Floats
from ...probability.process import PricePaths
from ...probability.scenarios import known_prices
from ..operation.graph import StateGraph
from ..policies.base import Policy
from ..policies.schedule import Schedule
from .grid import OutputGrid
from .grid_kernels import best_known_path
from .ramped_schedule import GridRamps
from .scheduler import Scheduler
from .values import edge_costs


class KnownPriceGrid(Scheduler):
    """With one price a step all three models are the same, and Model 2's recursion is quickest."""

    def __init__(self, grid: OutputGrid, graph: StateGraph, price: Floats) -> None:
        super().__init__(grid.unit, price)
        self._grid, self._graph = grid, graph

    def best(self) -> tuple[float, Policy]:
        unit, grid, graph = self.unit, self._grid, self._graph
        per_mw = unit.step_hours * self.price
        profits = grid.profits(np.arange(unit.steps), self.price[:, None])[:, 0]
        value, states, places = best_known_path(
            (profits, per_mw, edge_costs(graph)),
            (graph.targets, graph.kinds, graph.is_on, graph.output),
            grid.windows,
            grid.may_stop,
        )
        on = graph.is_on[states]
        schedule = Schedule(on, unit.profile_output(on), grid.points[places, None])
        return value + float(per_mw @ unit.start_stop.pending), schedule

    def dispatch(self, on: Bools) -> Policy:
        path = PricePaths(self.price[None], np.zeros((1, len(on)), dtype=np.intp))
        _, (output,) = self._by_runs.dispatch(on).follow(path)
        return Schedule(on, output, output[:, None])

    def links(self) -> Floats:
        return self._by_runs.links()

    @cached_property
    def _by_runs(self) -> GridRamps:
        return GridRamps(self._grid, known_prices(self.price))
