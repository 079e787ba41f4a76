"""The compiled core of the DP over runs, which is exact with ramps where costs are convex.

Time runs backward. A *run* is a stretch of on-steps, known by its last step. For each run that
may be in progress, the profit still to come is a concave, piecewise quadratic function of the
present output, as in `piece_kernels`. Going back a step splits that function at its peak and
slides the halves apart by the ramps. A run is dropped once another is at least as good at every
output, which keeps the work linear in time.
A function with no rows stands for a run that the ramps cannot get through.
"""

from typing import NamedTuple

import numpy as np

from ...probability.common.arrays import Bools, Floats, Ints
from .compiling import kernel
from .piece_kernels import (
    SLIVER,
    VALUE,
    add_profit,
    exceeds,
    flat,
    maximum_within,
    peak_of,
    within_ramps,
)
from .values import IMPOSSIBLE, TIE


class RunRules(NamedTuple):
    """What the kernels need of a `SteppedUnit`, and the costs that `run_costs` gives."""

    minimum: Floats
    p_max: Floats
    may_be_on: Bools
    may_be_off: Bools
    min_up: int
    min_offline: int
    initially_on: bool
    initial_hold: int
    initial_output: float
    ramp_up: float
    ramp_down: float
    startup_limit: float
    shutdown_limit: float
    tier_steps: Ints
    initial_tier: Ints
    pieces: Floats
    terms: Floats
    start_costs: Floats
    stop_costs: Floats
    #: The first step from which the unit may stay off to the end.
    may_end_off_from: int


# Rows of a table over steps 0 to T: the best value, and the step that achieves it, of
STARTING = 0  # a run that begins now, before its start cost, and the run's last step;
STARTING_COLD = 1  # a cold start now or later, and its step;
STOPPING = 2  # a stop now, and the next start (T if there is none).


def new_tables(steps: int) -> tuple[Floats, Ints]:
    values = np.full((3, steps + 1), IMPOSSIBLE)
    values[STOPPING, steps] = 0.0
    return values, np.full((3, steps + 1), steps)


def _run_passes(unit: RunRules) -> float:
    """Those of one run in one step. A kink lasts until the ramps have slid it out of range."""
    span = (unit.p_max - unit.minimum).max(initial=0)
    ramp = max(min(unit.ramp_up, unit.ramp_down), SLIVER)
    kinks = len(unit.pieces) + unit.terms.shape[1]
    return float(30 + 8 * kinks * min(1 + span / ramp, len(unit.p_max)))


def close_step(unit: RunRules, values: Floats, choices: Ints, step: int) -> None:
    """Given the value of starting in ``step`` and later, find that of stopping in it."""
    steps = len(unit.p_max)
    values[STARTING_COLD, step] = values[STARTING, step] - unit.start_costs[-1, step]
    choices[STARTING_COLD, step] = step
    if not unit.may_be_off[step]:
        return
    if values[STARTING_COLD, step + 1] >= values[STARTING_COLD, step] - TIE:
        values[STARTING_COLD, step] = values[STARTING_COLD, step + 1]
        choices[STARTING_COLD, step] = choices[STARTING_COLD, step + 1]

    best, restart, tier = IMPOSSIBLE, steps, 0
    for start in range(step + 1, steps):
        while tier + 1 < len(unit.tier_steps) and start - step >= unit.tier_steps[tier + 1]:
            tier += 1
        if start - step >= unit.min_offline:
            is_coldest = tier + 1 == len(unit.tier_steps)
            value = values[STARTING, start] - unit.start_costs[tier, start]
            value = values[STARTING_COLD, start] if is_coldest else value
            if value >= best - TIE:
                best, restart = value, choices[STARTING_COLD, start] if is_coldest else start
            if is_coldest:
                break
        if not unit.may_be_off[start]:
            break
    if step >= unit.may_end_off_from and best <= TIE:
        best, restart = 0.0, steps
    values[STOPPING, step], choices[STOPPING, step] = best - unit.stop_costs[step], restart


@kernel(lambda unit, *_: len(unit.p_max))
def trace_schedule(
    unit: RunRules, values: Floats, choices: Ints, continuing: float, last_step: int
) -> tuple[float, Bools]:
    """The optimum and its schedule. ``continuing`` is the best value of the initial run, if on."""
    steps = len(unit.p_max)
    best, start = IMPOSSIBLE, steps
    if unit.initially_on:
        best, start = continuing, 0
        may_stop = unit.initial_hold == 0 and not unit.initial_output > unit.shutdown_limit + SLIVER
        if may_stop and values[STOPPING, 0] > best + TIE:
            best, start = values[STOPPING, 0], choices[STOPPING, 0]
    else:
        for step in range(steps + 1):
            value = 0.0
            if step < steps:
                value = values[STARTING, step] - unit.start_costs[unit.initial_tier[step], step]
            if step >= min(unit.initial_hold, steps) and value >= best - TIE:
                best, start = value, step
            if step < steps and not unit.may_be_off[step]:
                break

    on = np.zeros(steps, dtype=np.bool_)
    while start < steps and best > IMPOSSIBLE / 2:
        end = last_step if start == 0 and unit.initially_on else choices[STARTING, start]
        on[start : end + 1] = True
        start = choices[STOPPING, end + 1]
    return best, on


def _value_runs(
    unit: RunRules, margin: Floats, fuel_weight: Floats, values: Floats, choices: Ints
) -> tuple[float, int]:
    """Fill the tables exactly, and return the initial run's best value and last step.

    A step earns ``margin`` times output, less ``fuel_weight`` times the hourly fuel cost, and its
    other terms.
    """
    steps = len(margin)
    # The last steps of the live runs, longest first, and each run's function by its last step.
    # The fuel curve fills the places of all other runs.
    ends, live, functions = np.empty(steps, dtype=np.int64), 0, [unit.pieces] * steps
    for step in range(steps - 1, -1, -1):
        may_end = values[STOPPING, step + 1] > IMPOSSIBLE / 2
        candidates, live = (live + may_end) * unit.may_be_on[step], 0
        if may_end and candidates:
            ends[candidates - 1] = step
        low, high = unit.minimum[step], unit.p_max[step]
        for run in range(candidates):
            end = ends[run]
            if end > step:
                later = within_ramps(functions[end], unit.ramp_up, unit.ramp_down, low, high)
            else:
                last = min(high, unit.shutdown_limit) if step + 1 < steps else high
                later = flat(low, last, values[STOPPING, step + 1])
            functions[end] = unit.pieces
            if not len(later):
                continue
            new = add_profit(later, unit.pieces, margin[step], fuel_weight[step])
            if unit.terms.shape[1]:
                new = add_profit(new, unit.terms[step], 0.0, -1.0)
            # A shorter run can displace a longer one only once it meets the minimum up time.
            while (
                live
                and end - step >= unit.min_up - 1
                and exceeds(new, functions[ends[live - 1]], TIE)
            ):
                live -= 1
                functions[ends[live]] = unit.pieces
            if not (live and exceeds(functions[ends[live - 1]], new, -TIE)):
                functions[end], ends[live] = new, end
                live += 1
        for end in ends[:live]:
            if end - step >= unit.min_up - 1 or end == steps - 1:
                value = maximum_within(functions[end], low, unit.startup_limit)
                if value > values[STARTING, step] + TIE:
                    values[STARTING, step], choices[STARTING, step] = value, end
        close_step(unit, values, choices, step)

    continuing, last_step = IMPOSSIBLE, 0
    low, high = _first_window(unit)
    for end in ends[:live]:
        if end + 1 >= min(unit.initial_hold, steps):
            value = maximum_within(functions[end], low, high)
            if value > continuing + TIE:
                continuing, last_step = value, end
    return continuing, last_step


@kernel(lambda unit, margins, *_: margins.size * (4 * _run_passes(unit) + 30 * unit.min_up))
def best_schedules(
    unit: RunRules, margins: Floats, fuel_weight: Floats, with_output: bool
) -> tuple[Floats, Bools, Floats]:
    """For each path of ``margins``: its optimum, its schedule, and if wanted its output when on."""
    best, on = np.empty(len(margins)), np.empty(margins.shape, dtype=np.bool_)
    output = np.zeros(margins.shape)
    for path in range(len(margins)):
        values, choices = new_tables(margins.shape[1])
        continuing, last_step = _value_runs(unit, margins[path], fuel_weight, values, choices)
        best[path], on[path] = trace_schedule(unit, values, choices, continuing, last_step)
        if with_output and best[path] > IMPOSSIBLE / 2:
            output[path] = best_outputs(unit, margins[path], fuel_weight, on[path])
    return best, on, output


@kernel(lambda unit, *_: len(unit.p_max) * _run_passes(unit))
def best_outputs(unit: RunRules, margin: Floats, fuel_weight: Floats, on: Bools) -> Floats:
    """For a feasible schedule: go as near to each step's peak as the ramps allow."""
    steps = len(margin)
    outputs, function = np.zeros(steps), unit.pieces
    for step in range(steps - 1, -1, -1):
        if on[step]:
            low, high = unit.minimum[step], unit.p_max[step]
            if step + 1 < steps and on[step + 1]:
                function = within_ramps(function, unit.ramp_up, unit.ramp_down, low, high)
            else:
                last = min(high, unit.shutdown_limit) if step + 1 < steps else high
                function = flat(low, last, 0.0)
            function = add_profit(function, unit.pieces, margin[step], fuel_weight[step])
            if unit.terms.shape[1]:
                function = add_profit(function, unit.terms[step], 0.0, -1.0)
            outputs[step] = peak_of(function)
    for step in range(steps):
        if step == 0 and unit.initially_on:
            low, high = _first_window(unit)
        elif step > 0 and on[step - 1]:
            low, high = outputs[step - 1] - unit.ramp_down, outputs[step - 1] + unit.ramp_up
        else:
            low, high = 0.0, unit.startup_limit
        outputs[step] = min(max(outputs[step], low), high) if on[step] else 0.0
    return outputs


@kernel(lambda *_: 100)
def step_back(
    later: Floats,
    ramps: tuple[float, float],
    bounds: tuple[float, float],
    costs: tuple[Floats, Floats],
    weights: tuple[float, float],
) -> tuple[Floats, float]:
    """One step of `_value_runs`, from Python: a function that peaks at 0, and what it lacks."""
    function = within_ramps(later, ramps[0], ramps[1], bounds[0], bounds[1])
    if not len(function):
        return function, IMPOSSIBLE
    function = add_profit(function, costs[0], weights[0], weights[1])
    if len(costs[1]):
        function = add_profit(function, costs[1], 0.0, -1.0)
    lift = maximum_within(function, 0.0, np.inf)
    for piece in range(len(function)):
        function[piece, VALUE] -= lift
    return function, lift


@kernel(lambda *_: 10)
def best_within(function: Floats, low: float, high: float) -> float:
    return float(maximum_within(function, low, high))


@kernel(lambda *_: 20)
def are_alike(first: Floats, second: Floats, tolerance: float) -> bool:
    return bool(exceeds(first, second, -tolerance) and exceeds(second, first, -tolerance))


def _first_window(unit: RunRules) -> tuple[float, float]:
    if np.isnan(unit.initial_output):
        return 0.0, np.inf
    return unit.initial_output - unit.ramp_down, unit.initial_output + unit.ramp_up
