"""The inner loops of the recursions on an output grid.

Output is the first axis of each table, so that the innermost loops are long and can be vectorised.
``windows`` has a row (low, high) of the points within a ramp of each last output, and then one of
the points that a start can reach.
"""

import numpy as np

from ...probability.common.arrays import Bools, Floats, Ints
from .compiling import kernel

# Those of `values`, repeated so that the cache sees any change.
IMPOSSIBLE, TIE = -1e100, 1e-7


@kernel(lambda values, _: 3 * values.size)
def window_maxima(values: Floats, windows: Ints) -> tuple[Floats, Ints]:
    """For each window and column, the largest of values[low:high] and the first place that has it.

    Maxima are kept outward from a split, to the left and to the right, so each window that spans
    the split takes one comparison (van Herk's method).
    """
    columns = values.shape[1]
    outward, at = np.empty(values.shape), np.empty(values.shape, dtype=np.int16)
    best, place = np.empty((len(windows), columns)), np.empty((len(windows), columns), np.int16)
    first = split = end = 0
    for w in range(len(windows)):
        low, high = windows[w, 0], windows[w, 1]
        if not first <= low < split <= high:
            first, split, end = low, high, high
            for g in range(split - 1, low - 1, -1):
                _reach(values, outward, at, g, min(g + 1, split - 1))
        for g in range(end, high):
            _reach(values, outward, at, g, max(g - 1, split))
        end, right = max(end, high), high - 1 if high > split else low
        for j in range(columns):
            left_value, right_value = outward[low, j], outward[right, j]
            left_place, right_place = at[low, j], at[right, j]
            best[w, j] = right_value if right_value > left_value else left_value
            place[w, j] = right_place if right_value > left_value else left_place
    return best, place


def _reach(values: Floats, outward: Floats, at: Ints, g: int, inner: int) -> None:
    """Take the maxima out to point ``g`` from its neighbour, or begin them if that is itself."""
    if inner == g:
        for j in range(values.shape[1]):
            outward[g, j], at[g, j] = values[g, j], g
        return
    for j in range(values.shape[1]):
        own, known, known_place = values[g, j], outward[inner, j], at[inner, j]
        wins = (own > known) | ((own == known) & (g < inner))
        outward[g, j], at[g, j] = own if wins else known, g if wins else known_place


@kernel(lambda later, _, profits, *__: 2 * (later.size + profits.size))
def extend_runs(
    later: Floats, ends: Ints, profits: Floats, ending: Floats, step: int, min_up: int
) -> tuple[Floats, Ints]:
    """Model 1: the runs that take in ``step`` and that no other displaces, and their last steps.

    ``later`` is outputs by runs by levels, the longest run first. A run that ends in this step
    joins them, and what follows it is worth ``ending``.
    """
    (size, levels), count = profits.shape, len(ends) + int(ending.max() > IMPOSSIBLE / 2)
    runs, last_steps = np.empty((count, size, levels)), np.empty(count, dtype=np.int64)
    live = 0
    for run in range(count):
        end = ends[run] if run < len(ends) else step
        for g in range(size):
            for j in range(levels):
                value = profits[g, j] + (later[g, run, j] if end > step else ending[g])
                runs[live, g, j] = IMPOSSIBLE if value < IMPOSSIBLE / 2 else value
        # A shorter run can displace a longer one only once it meets the minimum up time.
        while live and end - step + 1 >= min_up and _exceeds(runs, live, live - 1, TIE):
            live -= 1
            for g in range(size):
                for j in range(levels):
                    runs[live, g, j] = runs[live + 1, g, j]
        if not (live and _exceeds(runs, live - 1, live, -TIE)):
            last_steps[live], live = end, live + 1
    kept = np.empty((size, live, levels))
    for run in range(live):
        for g in range(size):
            for j in range(levels):
                kept[g, run, j] = runs[run, g, j]
    return kept, last_steps[:live]


def _exceeds(runs: Floats, first: int, second: int, margin: float) -> bool:
    for g in range(runs.shape[1]):
        for j in range(runs.shape[2]):
            if runs[first, g, j] < runs[second, g, j] + margin:
                return False
    return True


@kernel(lambda earnings, graph, *_: 3 * earnings[0].size * graph[0].size)
def best_known_path(
    earnings: tuple[Floats, Floats, Floats],
    graph: tuple[Ints, Ints, Bools, Floats],
    windows: Ints,
    may_stop: Bools,
) -> tuple[float, Ints, Ints]:
    """Eq. 25 with one price a step: the optimum, and by step its state and its point on the grid.

    ``earnings`` are by step what running earns at each point, what a MW of profile does, and what
    each kind of edge costs. ``graph`` holds the targets and kinds of edges, and for each state
    whether it is on and its profile's MW. ``windows`` and ``may_stop`` are for step 1 and then for
    later steps.
    """
    (profits, per_mw, costs), (targets, kinds, is_on, profile) = earnings, graph
    (steps, size), states = profits.shape, len(is_on)
    values = np.zeros((size, states))
    choices = np.zeros((steps, size, states), dtype=np.uint8)
    places = np.zeros((steps, size, states), dtype=np.int16)
    for step in range(steps - 1, -1, -1):
        for g in range(size):
            for x in range(states):
                values[g, x] += profits[step, g] if is_on[x] else per_mw[step] * profile[x]
        later = min(step, 1)
        moved, moves = window_maxima(values, windows[later])
        for x in range(states):
            for c in range(len(targets)):
                y, cost = targets[c, x], costs[step, kinds[c, x]]
                if c and cost == np.inf:
                    continue
                for g in range(size):
                    if is_on[x] and not is_on[y] and not may_stop[later, g]:
                        continue
                    last = g if is_on[x] else size
                    value = moved[last, y] - cost
                    if c == 0 or value > values[g, x] + TIE:
                        values[g, x], choices[step, g, x] = value, c
                        places[step, g, x] = moves[last, y]
    path, points, x, g = np.empty(steps, dtype=np.int64), np.empty(steps, dtype=np.int64), 0, 0
    for step in range(steps):
        x, g = targets[choices[step, g, x], x], places[step, g, x]
        path[step], points[step] = x, g
    return values[0, 0], path, points
