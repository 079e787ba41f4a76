"""Run the backward pass a stretch of steps at a time, and follow its decisions forward."""

from collections.abc import Iterator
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
        sizes = [len(move.support) for move in chain]
        if min(sizes) == levels.shape[1] and isinstance(chain[0].matrix, np.ndarray):
            return cls(levels, chain)
        prices = np.zeros((len(chain), max(sizes)))
        for row, own, move in zip(prices, levels, chain, strict=True):
            row[: len(move.support)] = own[move.support]
        return cls(prices, chain)

    def stretches(self, cells_a_column: int) -> Iterator[tuple[slice, Moves]]:
        """From the last steps back."""
        steps, width = self.prices.shape
        length = 1 + CELLS_AT_ONCE // (width * cells_a_column)
        for first in sharing_allowance(range(0, steps, length)[::-1]):
            stretch = slice(first, min(first + length, steps))
            yield stretch, _moves(self.chain[stretch] if self.chain and width > 1 else [], width)


def _moves(chain: Chain, width: int) -> Moves:
    distinct = {id(move): move.matrix for move in chain}
    number = dict(zip(distinct, range(len(distinct)), strict=True))
    dense = [matrix for matrix in distinct.values() if isinstance(matrix, np.ndarray)]
    trees = [matrix.tocsc() for matrix in distinct.values() if not isinstance(matrix, np.ndarray)]
    matrices, shares = np.zeros((len(dense), width, width)), np.zeros((len(trees), width))
    parents = np.zeros(shares.shape, dtype=np.intp)
    for padded, matrix in zip(matrices, dense, strict=True):
        padded[: matrix.shape[1], : matrix.shape[0]] = matrix.T
    for parent, share, tree in zip(parents, shares, trees, strict=True):
        parent[: tree.nnz], share[: tree.nnz] = tree.indices, tree.data
    which = np.array([number[id(move)] for move in chain], dtype=np.intp)
    return Moves(which, matrices, parents, shares)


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
    (steps, width), costs = (
        columns.prices.shape,
        edge_costs(layout.graph) if costs is None else costs,
    )
    choices = np.zeros((steps, rows.deciding.max() + 1, width), dtype=np.uint8)
    entries, kind = layout.entries_on * (grid is not None), np.min_scalar_type(rows.points - 1)
    points = np.empty((steps, entries, width), dtype=kind)
    values = np.zeros((len(layout.state), width))
    for stretch, moves in columns.stretches(rows.points + width * bool(columns.chain) // 8):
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
