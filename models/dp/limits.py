"""The best schedule within one limit, or two.

Counting both in every state would be exact, but a year has too many states. So each limit is first
given a price, at which the best path with no limits bounds the optimum from above (a Lagrangian
relaxation). The counting then follows only those paths that lose little at these prices. The loss
that is allowed grows until the best path found is provably the best of all.

See J. E. Beasley and N. Christofides (1989), "An algorithm for the resource constrained shortest
path problem", Networks 19(4).
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...probability.common.arrays import Bools, Floats, Ints
from ...probability.common.errors import InputError
from .network import network_of
from .path_kernels import best_path, count_forward, trace_back
from .scheduler import Scheduler
from .values import IMPOSSIBLE

MAX_CELLS = 40_000_000
# Up to this many cells, counting everything is quicker than finding prices.
FEW_CELLS = 1_000_000
MAX_CUTS = 200
MONEY_SLACK = 1e-4
MAX_LOSS = 1e30


class Relaxation(NamedTuple):
    """A price for each limit, and by step the counts of the mix of paths that is best at them."""

    prices: Floats
    pace: Floats


class Limited(NamedTuple):
    """``gap`` is how much more a schedule might earn, which is 0 unless the states did not fit."""

    value: float
    on: Bools
    gap: float = 0.0


class LimitedPaths:
    """One unit's schedules, to be searched within any counts for its limits."""

    def __init__(self, scheduler: Scheduler) -> None:
        self._unit, network = scheduler.unit, network_of(scheduler)
        # The kernels count two things, so a single limit is given an idle partner.
        self._idle = 2 - len(self._unit.limits)
        self._network = network._replace(uses=np.pad(network.uses, [(0, 0), (self._idle, 0)]))
        self._nodes = len(self._network.first_arc) - 1
        #: Paths found so far. Each is a cut on the bound, whatever the limits are.
        self._paths: list[Ints] = []

    def best(self, allowed: Sequence[float]) -> Limited:
        limits = self._padded(allowed)
        steps, is_counted = self._unit.steps, limits < self._unit.steps
        most = np.where(is_counted, limits, 0).astype(np.intp)
        is_small = self._nodes * (most + 1.0).prod() <= FEW_CELLS
        to_go, path = self._best_at(np.zeros(2))
        if to_go[0] == -np.inf:
            return self._limited(path[:0])
        relaxed = Relaxation(np.zeros(2), np.zeros((1, 2))) if is_small else self._relax(limits)
        to_go, _ = self._best_at(relaxed.prices)
        bound = to_go[0] + relaxed.prices @ most

        network, cells = self._network, np.empty(FEW_CELLS if is_small else MAX_CELLS)
        gains, uses = network.gains - network.uses @ relaxed.prices, network.uses * is_counted
        arcs = network.first_arc, network.tails, network.steps, gains, uses
        found, reach = self._limited(path[:0]), float(most.max())
        loss = MAX_LOSS if is_small else MONEY_SLACK + 1e-6 * abs(bound)
        while True:
            ends = relaxed.pace * is_counted + np.zeros((steps + 1, 2))
            corridor = np.stack([ends - reach, np.minimum(ends + reach, most)], 1).astype(np.intp)
            floors = to_go[0] - loss - to_go
            rows, nearest = count_forward(arcs, floors, corridor, cells)
            if np.isnan(nearest):
                reach //= 2
                if reach < 1:
                    break
                continue
            path = trace_back(arcs, rows, cells, relaxed.prices, steps)
            found = max(found, self._limited(path), key=lambda one: one.value)
            if is_small or bound - found.value <= loss + nearest:
                break
            loss = min(
                max(4 * loss, loss + nearest + MONEY_SLACK), bound - found.value + MONEY_SLACK
            )
        if reach == most.max() or bound - found.value <= MONEY_SLACK:
            return found
        if found.value == IMPOSSIBLE:
            raise InputError(
                f"{self._unit.unit.label}: its limits need more states than the DP has room for; "
                "use fewer steps, or give start_adder and run_hour_adder in place of the limits"
            )
        return found._replace(gap=float(bound - found.value))

    def prices(self, allowed: Sequence[float]) -> Floats:
        """For each limit, the price that holds a schedule to it."""
        return self._relax(self._padded(allowed)).prices[self._idle :]

    def _padded(self, allowed: Sequence[float]) -> Floats:
        return np.array([*[np.inf] * self._idle, *allowed])

    def _relax(self, limits: Floats) -> Relaxation:
        """Kelley's cutting planes: the lowest bound that the paths so far allow, then its path."""
        from scipy.optimize import linprog

        network, is_counted = self._network, limits < self._unit.steps
        # No start or step can be worth more than this.
        ceiling = 1 + 2 * self._unit.steps * float(np.abs(network.gains).max())
        bounds = [*((0, ceiling * counted) for counted in is_counted), (None, None)]
        # Of prices that serve equally well, the lowest are taken.
        weights = [*(np.where(is_counted, limits, 0) + 1e-6), 1]
        self._paths = self._paths or [self._best_at(np.full(2, price))[1] for price in (0, ceiling)]
        values = [network.gains[path].sum() for path in self._paths]
        counts = [[*network.uses[path].sum(axis=0), 1] for path in self._paths]
        for _ in range(MAX_CUTS):
            master = linprog(weights, -np.array(counts), -np.array(values), bounds=bounds)
            found = np.asarray(master.x)
            to_go, path = self._best_at(found[:2])
            if to_go[0] <= found[2] + MONEY_SLACK + 1e-9 * abs(to_go[0]):
                break
            self._paths.append(path)
            values.append(network.gains[path].sum())
            counts.append([*network.uses[path].sum(axis=0), 1])
        mix = zip(-master.ineqlin.marginals, self._paths, strict=False)
        pace = np.sum(
            [share * network.uses[path].cumsum(0) for share, path in mix if share], axis=0
        )
        return Relaxation(found[:2].clip(min=0), pace)

    def _best_at(self, prices: Floats) -> tuple[Floats, Ints]:
        network = self._network
        gains = network.gains - network.uses @ prices
        to_go, path = best_path(network.tails, network.heads, gains, self._nodes, self._unit.steps)
        return to_go, path

    def _limited(self, path: Ints) -> Limited:
        value = float(self._network.gains[path].sum()) if len(path) else IMPOSSIBLE
        return Limited(value, self._network.is_on[path[:-1]])
