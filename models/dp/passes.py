"""Run the backward pass a stretch of steps at a time, and follow its decisions forward."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...probability.chain import Chain
from ...probability.common.arrays import Bools, Floats, Ints
from ...probability.process import PricePaths
from ..operation.layout import Layout
from ..operation.output_grid import OutputGrid
from ..policies.table import Table
from . import pass_kernels
from .compiling import sharing_allowance
from .pass_kernels import Moves
from .values import IMPOSSIBLE, edge_costs

# Few enough to stay in the processor's cache.
CELLS_AT_ONCE = 100_000


class Columns(NamedTuple):
    """Prices as steps by columns, which follow ``chain``; without one, each is a known path."""

    prices: Floats
    chain: Chain | None = None

    @classmethod
    def of(cls, levels: Floats, chain: Chain) -> "Columns":
        """The levels that can occur in each step. A step with fewer is padded, at no chance."""
        supports, every = (
            [move.support for move in dict.fromkeys(chain)],
            np.arange(levels.shape[1]),
        )
        if all(np.array_equal(support, every) for support in supports):
            return cls(levels, chain)
        prices = np.zeros((len(chain), max(map(len, supports))))
        for row, own, move in zip(prices, levels, chain, strict=True):
            row[: len(move.support)] = own[move.support]
        return cls(prices, chain)

    def stretches(self, points: int) -> Iterator[tuple[slice, Moves]]:
        """From the last steps back, each short enough for a grid of that many ``points``."""
        steps, width = self.prices.shape
        length = 1 + CELLS_AT_ONCE // (width * (points + width * bool(self.chain)))
        for first in sharing_allowance(range(0, steps, length)[::-1]):
            stretch = slice(first, min(first + length, steps))
            chain = tuple(self.chain[stretch]) if self.chain and width > 1 else ()
            # Every unit of a fleet, and both passes of Model 1, ask for the same short chain.
            yield stretch, (_moves if length < steps else _recent_moves)(chain, width)


def _moves(chain: Chain, width: int) -> Moves:
    number = {move: count for count, move in enumerate(dict.fromkeys(chain))}
    is_tree = not all(isinstance(move.matrix, np.ndarray) for move in number)
    matrices = np.zeros((len(number) * (not is_tree), width, width))
    shares = np.zeros((len(number) * is_tree, width))
    parents = np.zeros(shares.shape, dtype=np.intp)
    for move, at in number.items():
        if is_tree:
            before, after = move.matrix.nonzero()
            parents[at, after], shares[at, after] = before, move.matrix[before, after]
        else:
            matrix = np.asarray(move.matrix).T
            matrices[at, : matrix.shape[0], : matrix.shape[1]] = matrix
    return Moves(
        np.array([number[move] for move in chain], dtype=np.intp), matrices, parents, shares
    )


_recent_moves = lru_cache(maxsize=4)(_moves)


def grid_earnings(grid: OutputGrid, steps: slice, prices: Floats) -> Floats:
    """What running earns, as steps by points by the columns of ``prices``."""
    # Sales and costs as one product of matrices, which is far quicker than broadcasting.
    by_point = grid.earnings(steps.start, steps.stop, IMPOSSIBLE)
    return np.asarray(by_point @ np.stack([prices, np.ones(prices.shape)], axis=1))


class Decisions(NamedTuple):
    """A backward pass's result: the optimum in each column, and the tables that `Table` takes."""

    layout: Layout
    values: Floats
    choices: Ints
    points: Ints

    def rows_along(self, columns: Ints) -> Ints:
        """The row in which each step ends, on paths of columns that begin before step 1."""
        layout, decisions = self.layout, (self.choices, self.points)
        return pass_kernels.forward(layout.rows, decisions, columns, layout.first_row)


def backward(
    layout: Layout,
    columns: Columns,
    running: Floats | None = None,
    costs: Floats | None = None,
) -> Decisions:
    """By default what ``running`` earns is the reward's, and the edges' ``costs`` the graph's.

    The values leave out the profiles that were settled before step 1.
    """
    rows, grid, unit = layout.rows, layout.grid, layout.graph.unit
    steps, width = columns.prices.shape
    costs = unit.cached(edge_costs, layout.graph) if costs is None else costs
    choices = np.zeros((steps, rows.deciding.max() + 1, width), dtype=np.uint8)
    entries, kind = layout.entries_on * (grid is not None), np.min_scalar_type(rows.points - 1)
    points = np.empty((steps, entries, width), dtype=kind)
    values = np.zeros((len(layout.state), width))
    for stretch, moves in columns.stretches(rows.points):
        prices = columns.prices[stretch]
        if running is not None:
            earned = running[stretch, None]
        elif grid is None:
            earned = unit.reward.best(prices, stretch.start)[:, None]
        else:
            earned = grid_earnings(grid, stretch, prices)
        earnings = np.ascontiguousarray(earned), unit.step_hours * prices, costs[stretch]
        decisions = choices[stretch], points[stretch]
        pass_kernels.backward(rows, earnings, moves, values, decisions, stretch.start)
    return Decisions(layout, values[layout.first_row], choices, points)


class DecisionTable(Table):
    """The policy of a backward pass, which the forward pass follows along many paths at once."""

    def __init__(self, found: Decisions, chain: Chain, schedule: Bools | None = None) -> None:
        points = None if found.layout.grid is None else found.points
        super().__init__(found.layout, chain, found.choices, points, schedule)
        self._found = found

    def operate(self, paths: PricePaths) -> tuple[Bools, Floats, Ints]:
        count, steps = paths.levels.shape
        columns = np.zeros((count, steps + 1), dtype=np.intp)
        columns[:, 1:] = np.array(self._positions[:steps])[np.arange(steps), paths.levels]
        rows = self._found.rows_along(columns)
        on = self._layout.is_on(rows)
        output = self._layout.generation(np.arange(steps), rows, paths.prices, self._settled)
        if self.schedule is not None:
            return on, output, self.planned_starts[steps - 1].repeat(count)
        return on, output, self._layout.graph.due[self._layout.state[rows[:, -1]]]
