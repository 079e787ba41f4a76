"""The compiled searches for the best path through a `Network`, with and without counting."""

import numpy as np

from ...probability.common.arrays import Floats, Ints
from .compiling import kernel
from .values import TIE

# A node's row: where its table begins, how wide it is, the counts of its first cell, and the lowest
# and highest counts that are still worth following.
OFFSET, WIDTH, ORIGIN, LOW, HIGH = 0, 1, 2, 4, 6


@kernel(lambda tails, *_: len(tails))
def best_path(
    tails: Ints, heads: Ints, gains: Floats, nodes: int, steps: int
) -> tuple[Floats, Ints]:
    """The best value from each node to the last, and the arcs of the best path from node 0."""
    to_go, best_arc = np.full(nodes, -np.inf), np.zeros(nodes, dtype=np.int64)
    to_go[-1] = 0.0
    for arc in range(len(gains) - 1, -1, -1):
        value = gains[arc] + to_go[heads[arc]]
        if value > to_go[tails[arc]]:
            to_go[tails[arc]], best_arc[tails[arc]] = value, arc
    path, node = np.zeros(steps + 1, dtype=np.int64), 0
    for step in range(steps + 1 if to_go[0] > -np.inf else 0):
        path[step] = best_arc[node]
        node = heads[path[step]]
    return to_go, path


@kernel(lambda arcs, _, corridor, __: len(arcs[1]) * (corridor[-1, 1] + 3.0).prod())
def count_forward(
    arcs: tuple[Ints, Ints, Ints, Floats, Ints], floors: Floats, corridor: Ints, cells: Floats
) -> tuple[Ints, float]:
    """For each node, a table of the best value by which it is reached with each pair of counts.

    A value below its node's floor is dropped, and so are counts outside ``corridor``, which holds
    the lowest and highest for each step. The tables go in ``cells``. Beside the nodes' rows comes
    the least by which a dropped value missed its floor, which is NaN if ``cells`` ran out.
    """
    first_arc, tails, steps, gains, uses = arcs
    rows, peaks = np.zeros((len(floors), 8), dtype=np.int64), np.full(len(floors), -np.inf)
    cells[0], peaks[0], filled, nearest = 0.0, 0.0, 1, np.inf
    for node in range(1, len(floors)):
        row, floor = rows[node], floors[node]
        row[LOW], row[LOW + 1], row[HIGH], row[HIGH + 1] = 2**40, 2**40, -1, -1
        for arc in range(first_arc[node], first_arc[node + 1]):
            value, before = peaks[tails[arc]] + gains[arc], rows[tails[arc]]
            if value < floor:
                nearest = min(nearest, floor - value)
                continue
            for i in range(2):
                low = max(before[LOW + i] + uses[arc, i], corridor[steps[arc], 0, i])
                high = min(before[HIGH + i] + uses[arc, i], corridor[steps[arc], 1, i])
                row[LOW + i], row[HIGH + i] = min(row[LOW + i], low), max(row[HIGH + i], high)
        height, width = row[HIGH] - row[LOW] + 1, row[HIGH + 1] - row[LOW + 1] + 1
        if height <= 0 or width <= 0:
            continue
        if filled + height * width > len(cells):
            return rows, np.nan
        row[OFFSET], row[WIDTH], row[ORIGIN], row[ORIGIN + 1] = (
            filled,
            width,
            row[LOW],
            row[LOW + 1],
        )
        for cell in range(filled, filled + height * width):
            cells[cell] = -np.inf
        for arc in range(first_arc[node], first_arc[node + 1]):
            if peaks[tails[arc]] + gains[arc] >= floor:
                _follow(cells, rows[tails[arc]], row, uses[arc, 0], uses[arc, 1], gains[arc])
        peaks[node], missed = _shrink(cells, row, floor)
        filled, nearest = filled + height * width, min(nearest, missed)
    for node in range(len(floors)):
        if peaks[node] == -np.inf:
            rows[node, HIGH] = -1
    return rows, nearest


@kernel(lambda _, rows, *__: len(rows))
def trace_back(
    arcs: tuple[Ints, Ints, Ints, Floats, Ints],
    rows: Ints,
    cells: Floats,
    prices: Floats,
    steps: int,
) -> Ints:
    """The arcs of the best path, once each count is refunded at its price. None if it is empty."""
    first_arc, tails, _, gains, uses = arcs
    node, best, starts, steps_on = len(rows) - 1, -np.inf, 0, 0
    for i in range(rows[node, LOW], rows[node, HIGH] + 1):
        for j in range(rows[node, LOW + 1], rows[node, HIGH + 1] + 1):
            value = cells[_cell(rows[node], i, j)] + prices[0] * i + prices[1] * j
            if value > best + TIE:
                best, starts, steps_on = value, i, j
    path = np.zeros(steps + 1 if best > -np.inf else 0, dtype=np.int64)
    for step in range(len(path) - 1, -1, -1):
        best = -np.inf
        for arc in range(first_arc[node], first_arc[node + 1]):
            row, i, j = rows[tails[arc]], starts - uses[arc, 0], steps_on - uses[arc, 1]
            if row[LOW] <= i <= row[HIGH] and row[LOW + 1] <= j <= row[HIGH + 1]:
                value = cells[_cell(row, i, j)] + gains[arc]
                if value > best:
                    best, path[step] = value, arc
        node = tails[path[step]]
        starts, steps_on = starts - uses[path[step], 0], steps_on - uses[path[step], 1]
    return path


def _cell(row: Ints, i: int, j: int) -> int:
    return int(row[OFFSET] + (i - row[ORIGIN]) * row[WIDTH] + j - row[ORIGIN + 1])


def _follow(
    cells: Floats, before: Ints, row: Ints, starts: int, steps_on: int, gain: float
) -> None:
    low = max(row[LOW + 1], before[LOW + 1] + steps_on)
    count = min(row[HIGH + 1], before[HIGH + 1] + steps_on) - low + 1
    for i in range(max(row[LOW], before[LOW] + starts), min(row[HIGH], before[HIGH] + starts) + 1):
        source, target = _cell(before, i - starts, low - steps_on), _cell(row, i, low)
        for j in range(count):
            cells[target + j] = max(cells[target + j], cells[source + j] + gain)


def _shrink(cells: Floats, row: Ints, floor: float) -> tuple[float, float]:
    """Narrow the row to the cells that reach the floor. Return the best, and the nearest miss."""
    peak, missed, top, bottom, left, right = -np.inf, np.inf, 2**40, -1, 2**40, -1
    for i in range(row[LOW], row[HIGH] + 1):
        for j in range(row[LOW + 1], row[HIGH + 1] + 1):
            value = cells[_cell(row, i, j)]
            if value >= floor:
                peak, top, bottom = max(peak, value), min(top, i), i
                left, right = min(left, j), max(right, j)
            else:
                missed = min(missed, floor - value)
    row[LOW], row[HIGH], row[LOW + 1], row[HIGH + 1] = top, bottom, left, right
    return peak, missed
