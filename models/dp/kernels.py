"""The compiled core of the DP with ramps. Only a run with ramps imports this, and so numba.

Kernels that call each other share this file, because numba's cache on disk does not notice a
change in another one.

Time runs backward. A *run* is a stretch of on-steps, known by its last step. For each run that
may be in progress, the profit still to come is a concave, piecewise quadratic function of the
present output: an array with a row (left, right, value, slope, curvature) for each piece. Going
back a step splits that function at its peak and slides the halves apart by the ramps. A run is
dropped once another is at least as good at every output, which keeps the work linear in time.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba import njit

from ...probability.common.arrays import Bools, Floats, Ints

# Those of `values`, repeated so that the cache sees any change.
IMPOSSIBLE, TIE = -1e100, 1e-7
SLIVER = 1e-9
LEFT, RIGHT, VALUE, SLOPE, CURVATURE = range(5)

# Leaving out wrappers that nothing calls shortens the first run's compilation.
_inner = njit(error_model="numpy", no_cfunc_wrapper=True, no_cpython_wrapper=True)


def _kernel(function: Callable[..., Any]) -> Any:
    options = {"error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return njit(function, cache=True, **options)
    except RuntimeError:  # There is no folder that the cache can be written to.
        return njit(function, **options)


class Limits(NamedTuple):
    """The fields of a `SteppedUnit` that the kernels need."""

    p_min: float
    p_max: Floats
    may_be_on: Bools
    may_be_off: Bools
    min_up: int
    min_down: int
    initially_on: bool
    initial_hold: int
    initial_output: float
    ramp_up: float
    ramp_down: float
    startup_limit: float
    shutdown_limit: float
    tier_steps: Ints
    tier_costs: Floats
    initial_tier: Ints
    stop_cost: float
    pieces: Floats


# Rows of a table over steps 0 to T: the best value, and the step that achieves it, of
STARTING = 0  # a run that begins now, before its start cost, and the run's last step;
STARTING_COLD = 1  # a run that begins now or later, and its first step;
OFFLINE = 2  # a spell offline that begins now, and the next start (T if there is none).


def new_tables(steps: int) -> tuple[Floats, Ints]:
    values = np.full((3, steps + 1), IMPOSSIBLE)
    values[OFFLINE, steps] = 0.0
    return values, np.full((3, steps + 1), steps)


@_kernel
def close_step(unit: Limits, values: Floats, choices: Ints, step: int, may_end_off: bool) -> None:
    """Given the value of starting in ``step`` and later, find that of stopping in it."""
    steps = len(unit.p_max)
    values[STARTING_COLD, step], choices[STARTING_COLD, step] = values[STARTING, step], step
    if not unit.may_be_off[step]:
        return
    if values[STARTING_COLD, step + 1] >= values[STARTING, step] - TIE:
        values[STARTING_COLD, step] = values[STARTING_COLD, step + 1]
        choices[STARTING_COLD, step] = choices[STARTING_COLD, step + 1]

    best, restart, tier = IMPOSSIBLE, steps, 0
    for start in range(step + 1, steps):
        while tier + 1 < len(unit.tier_steps) and start - step >= unit.tier_steps[tier + 1]:
            tier += 1
        if start - step >= unit.min_down:
            is_coldest = tier + 1 == len(unit.tier_steps)
            value = values[STARTING_COLD if is_coldest else STARTING, start] - unit.tier_costs[tier]
            if value >= best - TIE:
                best, restart = value, choices[STARTING_COLD, start] if is_coldest else start
            if is_coldest:
                break
        if not unit.may_be_off[start]:
            break
    if may_end_off and best <= TIE:
        best, restart = 0.0, steps
    values[OFFLINE, step], choices[OFFLINE, step] = best, restart


@_kernel
def trace_schedule(
    unit: Limits, values: Floats, choices: Ints, continuing: float, last_step: int
) -> tuple[float, Bools]:
    """The optimum and its schedule. ``continuing`` is the best value of the initial run, if on."""
    steps = len(unit.p_max)
    best, start = IMPOSSIBLE, steps
    if unit.initially_on:
        best, start = continuing, 0
        may_stop = unit.initial_hold == 0 and not unit.initial_output > unit.shutdown_limit + SLIVER
        if may_stop and values[OFFLINE, 0] - unit.stop_cost > best + TIE:
            best, start = values[OFFLINE, 0] - unit.stop_cost, choices[OFFLINE, 0]
    else:
        for step in range(steps + 1):
            value = 0.0
            if step < steps:
                value = values[STARTING, step] - unit.tier_costs[unit.initial_tier[step]]
            if step >= min(unit.initial_hold, steps) and value >= best - TIE:
                best, start = value, step
            if step < steps and not unit.may_be_off[step]:
                break

    on = np.zeros(steps, dtype=np.bool_)
    while start < steps and best > IMPOSSIBLE / 2:
        end = last_step if start == 0 and unit.initially_on else choices[STARTING, start]
        on[start : end + 1] = True
        start = choices[OFFLINE, end + 1]
    return best, on


@_kernel
def value_runs(
    unit: Limits, margin: Floats, fuel_weight: Floats, values: Floats, choices: Ints
) -> tuple[float, int]:
    """Fill the tables exactly, and return the initial run's best value and last step.

    A step earns ``margin`` times output, less ``fuel_weight`` times the hourly fuel cost.
    """
    steps = len(margin)
    # The last steps of the live runs, longest first, and each run's function by its last step.
    # The fuel curve fills the places of all other runs.
    ends, live, functions = np.empty(steps, dtype=np.int64), 0, [unit.pieces] * steps
    may_end_off = True
    for step in range(steps - 1, -1, -1):
        may_end = values[OFFLINE, step + 1] > IMPOSSIBLE / 2
        candidates, live = (live + may_end) * unit.may_be_on[step], 0
        if may_end and candidates:
            ends[candidates - 1] = step
        for run in range(candidates):
            end = ends[run]
            if end > step:
                later = _slide(functions[end], unit.ramp_up, unit.ramp_down, unit.p_max[step])
            else:
                later = _run_end(unit, step, values[OFFLINE, step + 1])
            new = _add_profit(later, unit.pieces, margin[step], fuel_weight[step])
            functions[end] = unit.pieces
            # A shorter run can displace a longer one only once it meets the minimum up time.
            while (
                live
                and end - step >= unit.min_up - 1
                and _exceeds(new, functions[ends[live - 1]], TIE)
            ):
                live -= 1
                functions[ends[live]] = unit.pieces
            if not (live and _exceeds(functions[ends[live - 1]], new, -TIE)):
                functions[end], ends[live] = new, end
                live += 1
        for end in ends[:live]:
            if end - step >= unit.min_up - 1 or end == steps - 1:
                value = _best_within(functions[end], unit.p_min, unit.startup_limit)
                if value > values[STARTING, step] + TIE:
                    values[STARTING, step], choices[STARTING, step] = value, end
        may_end_off = may_end_off and unit.may_be_off[step]
        close_step(unit, values, choices, step, may_end_off)

    continuing, last_step = IMPOSSIBLE, 0
    low, high = _first_window(unit)
    for end in ends[:live]:
        if end + 1 >= min(unit.initial_hold, steps):
            value = _best_within(functions[end], low, high)
            if value > continuing + TIE:
                continuing, last_step = value, end
    return continuing, last_step


@_kernel
def best_outputs(unit: Limits, margin: Floats, fuel_weight: Floats, on: Bools) -> Floats:
    """For a feasible schedule: go as near to each step's peak as the ramps allow."""
    steps = len(margin)
    outputs, function = np.zeros(steps), unit.pieces
    for step in range(steps - 1, -1, -1):
        if on[step]:
            if step + 1 < steps and on[step + 1]:
                function = _slide(function, unit.ramp_up, unit.ramp_down, unit.p_max[step])
            else:
                function = _run_end(unit, step, 0.0)
            function = _add_profit(function, unit.pieces, margin[step], fuel_weight[step])
            outputs[step] = _peak(function)
    for step in range(steps):
        if step == 0 and unit.initially_on:
            low, high = _first_window(unit)
        elif step > 0 and on[step - 1]:
            low, high = outputs[step - 1] - unit.ramp_down, outputs[step - 1] + unit.ramp_up
        else:
            low, high = unit.p_min, unit.startup_limit
        outputs[step] = min(max(outputs[step], low), high) if on[step] else 0.0
    return outputs


@_kernel
def window_maxima(values: Floats, low: Ints, high: Ints) -> tuple[Floats, Ints]:
    """For each row, the largest of values[low[g]:high[g]] and its place. Windows only advance."""
    best = np.empty((len(values), len(low)))
    place = np.empty((len(values), len(low)), dtype=np.int16)
    queue = np.empty(values.shape[1], dtype=np.int64)  # Places with falling values.
    for r in range(len(values)):
        row, head, tail, entered = values[r], 0, 0, 0
        for g in range(len(low)):
            while entered < high[g]:
                while tail > head and row[queue[tail - 1]] < row[entered]:
                    tail -= 1
                queue[tail] = entered
                tail, entered = tail + 1, entered + 1
            while queue[head] < low[g]:
                head += 1
            best[r, g], place[r, g] = row[queue[head]], queue[head]
    return best, place


@_kernel
def best_edges(
    alike: Floats, switched: Floats, rows: Ints, kinds: Ints, costs: Floats
) -> tuple[Floats, Ints]:
    """By level, state and output: the best value over a state's edges, and the choice that has it.

    Each edge leads to one of ``rows``, which count through ``alike`` and then ``switched``.
    """
    best, choices = np.empty(alike.shape), np.zeros(alike.shape, dtype=np.uint8)
    levels, states, outputs = alike.shape
    for level in range(levels):
        for x in range(states):
            for c in range(len(rows)):
                row, cost = rows[c, x], costs[kinds[c, x]]
                later = alike[level, row] if row < states else switched[level, row - states]
                for g in range(outputs):
                    value = later[g] - cost
                    if c and value > best[level, x, g] + TIE:
                        choices[level, x, g] = c
                    best[level, x, g] = max(value, best[level, x, g]) if c else value
    return best, choices


@_inner
def _first_window(unit: Limits) -> tuple[float, float]:
    if np.isnan(unit.initial_output):
        return unit.p_min, np.inf
    low = max(unit.p_min, unit.initial_output - unit.ramp_down)
    return low, unit.initial_output + unit.ramp_up


@_inner
def _run_end(unit: Limits, step: int, offline: float) -> Floats:
    """What follows a run's last step: a stop and a spell offline, unless the horizon ends first."""
    function = np.zeros((1, 5))
    function[0, LEFT], function[0, RIGHT] = unit.p_min, unit.p_max[step]
    if step + 1 < len(unit.p_max):
        function[0, RIGHT] = min(unit.p_max[step], unit.shutdown_limit)
        function[0, VALUE] = offline - unit.stop_cost
    return function


@_inner
def _at(function: Floats, piece: int, x: float) -> tuple[float, float, float]:
    """The value, slope and curvature of one piece at ``x``."""
    d, slope = x - function[piece, LEFT], function[piece, SLOPE]
    curvature = function[piece, CURVATURE]
    return (
        function[piece, VALUE] + d * (slope + curvature * d),
        slope + 2 * curvature * d,
        curvature,
    )


@_inner
def _set(
    function: Floats, piece: int, left: float, right: float, shape: tuple[float, float, float]
) -> None:
    function[piece, LEFT], function[piece, RIGHT] = left, right
    function[piece, VALUE], function[piece, SLOPE], function[piece, CURVATURE] = shape


@_inner
def _peak(function: Floats) -> float:
    for piece in range(len(function)):
        left, slope = float(function[piece, LEFT]), float(function[piece, SLOPE])
        if slope <= 0:
            return left
        if _at(function, piece, function[piece, RIGHT])[1] < 0:
            return left - slope / (2 * float(function[piece, CURVATURE]))
    return float(function[-1, RIGHT])


@_inner
def _best_within(function: Floats, low: float, high: float) -> float:
    if low > function[-1, RIGHT] + 100 * SLIVER:
        return IMPOSSIBLE
    x, piece = min(max(_peak(function), low), high), 0
    while piece + 1 < len(function) and function[piece, RIGHT] < x:
        piece += 1
    return float(_at(function, piece, x)[0])


@_inner
def _slide(function: Floats, up: float, down: float, p_max: float) -> Floats:
    """The best value within a ramp of each output, for outputs up to ``p_max``."""
    peak, p_min = _peak(function), function[0, LEFT]
    slid, count = np.empty((len(function) + 2, 5)), 0
    for piece in range(len(function)):
        left = max(function[piece, LEFT] - up, p_min)
        right = min(min(function[piece, RIGHT], peak) - up, p_max)
        if right - left > SLIVER:
            _set(slid, count, left, right, _at(function, piece, left + up))
            count += 1
    left, right = max(peak - up, p_min), min(peak + down, p_max)
    if right - left > SLIVER:
        _set(slid, count, left, right, (_best_within(function, peak, peak), 0.0, 0.0))
        count += 1
    for piece in range(len(function)):
        left = max(function[piece, LEFT], peak) + down
        right = min(function[piece, RIGHT] + down, p_max)
        if right - left > SLIVER:
            _set(slid, count, left, right, _at(function, piece, left - down))
            count += 1
    if count == 0:  # Only p_min is left.
        _set(slid, 0, p_min, p_min, (_best_within(function, p_min, p_min + up), 0.0, 0.0))
    return slid[: max(count, 1)]


@_inner
def _add_profit(function: Floats, fuel: Floats, margin: float, scale: float) -> Floats:
    total, count = np.empty((len(function) + len(fuel), 5)), 0
    i, j, left = 0, 0, function[0, LEFT]
    while i < len(function) and j < len(fuel):
        right = min(function[i, RIGHT], fuel[j, RIGHT])
        later, cost = _at(function, i, left), _at(fuel, j, left)
        value, slope = (
            later[0] + margin * left - scale * cost[0],
            later[1] + margin - scale * cost[1],
        )
        _set(total, count, left, right, (value, slope, later[2] - scale * cost[2]))
        i += function[i, RIGHT] <= right + SLIVER
        j += fuel[j, RIGHT] <= right + SLIVER
        count, left = count + 1, right
    return total[:count]


@_inner
def _exceeds(first: Floats, second: Floats, margin: float) -> bool:
    """Whether ``first`` is at least ``margin`` above ``second`` wherever that is defined."""
    if first[-1, RIGHT] < second[-1, RIGHT] - SLIVER:
        return False
    i, j, left = 0, 0, second[0, LEFT]
    while i < len(first) and j < len(second):
        right = min(first[i, RIGHT], second[j, RIGHT])
        a, b, width = _at(first, i, left), _at(second, j, left), right - left
        gap, slope, curvature = a[0] - b[0], a[1] - b[1], a[2] - b[2]
        lowest = min(max(-slope / (2 * curvature), 0.0), width) if curvature > 0 else width
        if min(gap, gap + lowest * (slope + curvature * lowest)) < margin:
            return False
        i += first[i, RIGHT] <= right + SLIVER
        j += second[j, RIGHT] <= right + SLIVER
        left = right
    return True
