"""Model 2 with ramps: eq. 25 over the state (price level, x, output)."""

import numpy as np

from ...probability.common.arrays import Floats
from ...probability.process import PriceProcess
from ..operation.graph import StateGraph
from ..policies.base import Policy
from ..policies.output_rules import GridMoves
from ..policies.table import Table
from .graph_kernels import take_best_edges
from .grid import OutputGrid
from .values import edge_costs


def model_2(grid: OutputGrid, graph: StateGraph, prices: PriceProcess) -> tuple[float, Policy]:
    """Values are rows by levels. A state that is on has a row for each last output, in turn.

    Those that are off have one each, after them. Between the two, the values of entering a step
    have the rows of a start, one for each state that is on.
    """
    chain, on, costs = prices.chain, graph.is_on, edge_costs(graph)
    count, rank = int(on.sum()), np.where(on, on.cumsum(), (~on).cumsum()) - 1
    running = len(grid) * count
    state = np.append(np.tile(np.flatnonzero(on), len(grid)), np.flatnonzero(~on))
    last = np.minimum(np.arange(len(state)) // count, len(grid))
    leads_on = on[graph.targets]
    targets = rank[graph.targets].take(state, axis=1)
    targets += count * np.where(leads_on.take(state, axis=1), last, len(grid) + 1)
    is_barred = ~np.insert(grid.may_stop, len(grid), True, axis=1)[:, None, last]
    kinds = np.where(is_barred & ~leads_on[:, state], 0, graph.kinds[:, state]).copy()

    values: Floats = np.zeros((len(state), len(chain[-1].support)))
    choices, moves = [], []
    for step, profits in grid.profits_back(prices.levels, chain):
        move, levels = chain[step], values.shape[1]
        if grid.unit.unit._has_profiles:
            sales = prices.step_hours * prices.levels[step, move.support]
            values[running:] += np.outer(graph.profile_output(step)[~on], sales)
        earned = values[:running].reshape(len(grid), count, levels) + profits[:, None]
        moved, places = grid.best_moves(step, earned)
        entered = move.expect(np.concatenate([moved.reshape(-1, levels), values[running:]]))
        moves.append(places.reshape(-1, levels))
        choices.append(np.empty((len(state), entered.shape[1]), dtype=np.uint8))
        values = take_best_edges(entered, targets, kinds[min(step, 1)], costs[step], choices[-1])

    first_rows = np.where(on, rank, running + rank)
    rows = (first_rows[:, None] + count * np.arange(len(grid)) * on[:, None]).ravel()
    move_rows = (rank[graph.targets] + running * ~on) * leads_on
    rule = GridMoves(grid.points, moves[::-1], chain, count)
    return float(values[rows[0], 0]), Table(graph, choices[::-1], chain, rule, rows, move_rows)
