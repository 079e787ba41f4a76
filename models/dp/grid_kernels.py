"""Model 1's recursion over runs, on the output grid.

Output is the first axis of each table, so that the innermost loops are long and can be vectorised.
"""

import numpy as np

from ...probability.common.arrays import Bools, Floats, Ints
from .compiling import in_place, kernel
from .kernels import STARTING, STOPPING, RunRules, close_step
from .pass_kernels import Moves, expectation, fill_window_maxima
from .values import IMPOSSIBLE, TIE


@kernel(lambda values, _: 3 * values.size)
def window_maxima(values: Floats, windows: Ints) -> Floats:
    """For each window and column, the largest of values[low:high]."""
    best = np.empty((len(windows), values.shape[1]))
    fill_window_maxima(values, windows, best, np.empty((0, 0), dtype=np.uint8))
    return best


@kernel(lambda unit, _, earnings, *__: 5 * earnings[0].size * (1 + min(unit.min_up, 8)))
def value_runs(
    unit: RunRules,
    reach: tuple[Ints, Bools],
    earnings: tuple[Floats, Floats],
    moves: Moves,
    tables: tuple[Floats, Ints],
    runs: tuple[Floats, Ints],
    first: int,
) -> tuple[Floats, Ints]:
    """Take the runs in progress back over a stretch of steps, and fill in the ``tables``.

    ``reach`` is the grid's windows and the points from which the unit may stop. ``earnings`` are
    by step what running earns at each point and level, and the chance of each level. ``runs`` are
    their values, as points by runs by levels with the longest first, and their last steps.
    """
    (windows, may_stop), (running, chances), (values, choices) = reach, earnings, tables
    (later, ends), steps, (_, size, levels) = runs, len(unit.p_max), running.shape
    for at in range(len(running) - 1, -1, -1):
        step = first + at
        if unit.may_be_on[step]:
            ending = np.full(size, values[STOPPING, step + 1])
            for g in range(size if step + 1 < steps else 0):
                ending[g] = ending[g] if may_stop[g] else IMPOSSIBLE
            later, ends = _extend_runs(later, ends, running[at], ending, step, unit.min_up)
        else:
            later, ends = np.empty((size, 0, levels)), ends[:0]
        if len(ends):
            moved = window_maxima(later.reshape(size, -1), windows[min(step, 1)])
            starting = (moved[size].reshape(-1, levels) * chances[at]).sum(axis=1)
            earliest = min(step + unit.min_up, steps) - 1
            values[STARTING, step], choices[STARTING, step] = best_run(starting, ends, earliest)
            later = expectation(moved[:size].reshape(-1, levels), moves, at).reshape(later.shape)
        close_step(unit, values, choices, step)
    return later, ends


def best_run(values: Floats, ends: Ints, earliest: int) -> tuple[float, int]:
    """Of the runs that reach step ``earliest``: the best value, and the longest that has it."""
    best, end = IMPOSSIBLE, 0
    for run in range(len(ends)):
        if ends[run] >= earliest and values[run] > best + TIE:
            best, end = values[run], ends[run]
    return best, end


def _extend_runs(
    later: Floats, ends: Ints, profits: Floats, ending: Floats, step: int, min_up: int
) -> tuple[Floats, Ints]:
    """The runs that take in ``step`` and that no other displaces, and their last steps.

    A run that ends in this step joins them, and what follows it is worth ``ending``.
    """
    (size, levels), count = profits.shape, len(ends) + int(ending.max() > IMPOSSIBLE / 2)
    kept, last_steps = np.empty(count, dtype=np.int64), np.empty(count, dtype=np.int64)
    live, runs = 0, (later, ending, profits)
    for run in range(count):
        end = ends[run] if run < len(ends) else step
        # A shorter run can displace a longer one only once it meets the minimum up time.
        while live and end - step + 1 >= min_up and _exceeds(runs, run, kept[live - 1], TIE):
            live -= 1
        if not (live and _exceeds(runs, kept[live - 1], run, -TIE)):
            kept[live], last_steps[live], live = run, end, live + 1
    extended = np.empty((size, live, levels))
    for place in range(live):
        run = kept[place]
        for g in range(size):
            for j in range(levels):
                rest = later[g, run, j] if run < len(ends) else ending[g]
                extended[g, place, j] = profits[g, j] + rest
    return extended, last_steps[:live]


@in_place
def _exceeds(runs: tuple[Floats, Floats, Floats], first: int, second: int, margin: float) -> bool:
    """At every output that the step allows. Its own profit is the same in both runs."""
    later, ending, profits = runs
    for g in range(len(later)):
        for j in range(later.shape[2] if profits[g, 0] > IMPOSSIBLE / 2 else 0):
            own = later[g, first, j] if first < later.shape[1] else ending[g]
            other = later[g, second, j] if second < later.shape[1] else ending[g]
            if own < other + margin and other > IMPOSSIBLE / 2:
                return False
    return True
