"""The inner loops of the recursions that only read the state graph.

A table of values has a row for each state, and a column for each price level or each path.
"""

import numpy as np

from ...probability.common.arrays import Bools, Floats, Ints
from .compiling import kernel

# Those of `values`, repeated so that the cache sees any change.
IMPOSSIBLE, TIE = -1e100, 1e-7


@kernel(lambda values, *_: values.size)
def add_earnings(values: Floats, rewards: Floats, sales: Floats, is_on: Bools, mw: Floats) -> None:
    """By column, ``rewards`` is what running earns, and ``sales`` what a MW of profile does."""
    for x in range(len(values)):
        for j in range(values.shape[1]):
            values[x, j] += rewards[j] if is_on[x] else sales[j] * mw[x]


@kernel(lambda entered, targets, *_: entered.shape[1] * targets.size)
def take_best_edges(
    entered: Floats, targets: Ints, kinds: Ints, costs: Floats, choices: Ints
) -> Floats:
    """The value of leaving each state, given that of entering each. ``choices`` is filled in."""
    values: Floats = np.empty(choices.shape)
    for x in range(len(values)):
        y, cost = targets[0, x], costs[kinds[0, x]]
        for j in range(values.shape[1]):
            values[x, j], choices[x, j] = entered[y, j] - cost, 0
        for c in range(1, len(targets)):
            y, cost = targets[c, x], costs[kinds[c, x]]
            for j in range(values.shape[1] if cost < np.inf else 0):
                value, best = entered[y, j] - cost, values[x, j]
                # Between two dead ends, rounding is far larger than a tie, and must not choose.
                if value > best + (TIE if best > IMPOSSIBLE / 2 else -IMPOSSIBLE / 2):
                    choices[x, j] = c
                values[x, j] = value if value > best else best
    return values


@kernel(lambda rewards, _, __, edges: 1.5 * rewards.size * edges[0].size)
def best_schedules(
    rewards: Floats, sales: Floats, states: tuple[Bools, Floats], edges: tuple[Ints, Ints, Floats]
) -> tuple[Floats, Bools]:
    """Eqs. 17 and 21, for earnings that are steps by paths: each optimum, and its schedule."""
    (is_on, mw), (targets, kinds, costs), (steps, paths) = states, edges, rewards.shape
    values: Floats = np.zeros((len(is_on), paths))
    choices = np.empty((steps, len(is_on), paths), dtype=np.uint8)
    for step in range(steps - 1, -1, -1):
        add_earnings(values, rewards[step], sales[step], is_on, mw)
        values = take_best_edges(values, targets, kinds, costs[step], choices[step])
    best, on = np.empty(paths), np.empty((paths, steps), dtype=np.bool_)
    for path in range(paths):
        best[path], x = values[0, path], 0
        for step in range(steps):
            x = targets[choices[step, x, path], x]
            on[path, step] = is_on[x]
    return best, on
