"""A unit, its conditions and the step length, turned into per-step limits and costs.

Both engines start from here, so the conventions on time and conditions live in one place.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...probability.common.arrays import Bools, Floats, Ints
from ..plant.unit import Unit
from ..problem import Problem
from .reward import StepReward

# Hours that differ by less than this are equal: 0.1 + 0.2 hours is not more than 0.3.
TIME_SLACK = 1e-9


@dataclass(frozen=True, eq=False)
class SteppedUnit:
    """A unit in units of steps. Arrays run over the steps, from 0; no limit is infinity."""

    unit: Unit
    step_hours: float
    p_min: float
    p_max: Floats
    may_be_on: Bools
    may_be_off: Bools
    min_up: int
    min_down: int
    initially_on: bool
    #: Steps for which a minimum time still holds the unit in its initial state.
    initial_hold: int
    #: NaN when the unit is off or its output was not given.
    initial_output: float
    ramp_up: float
    ramp_down: float
    startup_limit: float
    shutdown_limit: float
    #: The fewest steps off at which each start tier applies.
    tier_steps: Ints
    tier_costs: Floats
    #: The tier of a start in each step, for a unit that has been off since before step 1.
    initial_tier: Ints
    stop_cost: float
    reward: StepReward

    @property
    def steps(self) -> int:
        return len(self.p_max)

    @property
    def ramps_can_bind(self) -> bool:
        span = self.unit.p_max - self.p_min
        return (
            min(self.ramp_up, self.ramp_down) < span
            or min(self.startup_limit, self.shutdown_limit) < self.unit.p_max
        )

    def start_tier(self, steps_off: Ints) -> Ints:
        return np.searchsorted(self.tier_steps, steps_off, side="right") - 1


def step_unit(problem: Problem, unit: Unit) -> SteppedUnit:
    unit, conditions = problem.as_solved(unit), problem.conditions_of(unit)
    steps, step_hours = problem.prices.steps, problem.prices.step_hours

    def whole_steps(hours: float) -> int:
        return min(max(0, math.ceil(hours / step_hours - TIME_SLACK)), steps + 1)

    def limit(value: float | None, scale: float = 1.0) -> float:
        return math.inf if value is None else float(value * scale)

    on = bool(unit.initial_hours > 0)
    hold = whole_steps((unit.min_up if on else unit.min_down) - abs(unit.initial_hours))
    p_max = np.fmin(conditions.available, unit.p_max)
    may_be_on = (p_max >= unit.p_min) & (conditions.available != 0) & (conditions.status != 0)
    min_up, min_down = max(1, whole_steps(unit.min_up)), max(1, whole_steps(unit.min_down))
    may_be_off = conditions.status != 1
    if unit.must_run:
        may_be_off &= ~_must_run_steps(may_be_on, on, hold, min_up, min_down)

    after = np.array([tier.after + TIME_SLACK for tier in unit.start_costs])
    tier_steps = np.minimum(after // step_hours + 1, steps + 1).astype(np.int64)
    hours_off = abs(unit.initial_hours) + step_hours * np.arange(steps)
    initial_output = math.nan
    if on and unit.initial_output is not None:
        initial_output = float(min(max(unit.initial_output, unit.p_min), unit.p_max))
    p_max = np.maximum(p_max, unit.p_min)
    pieces = np.array(unit.cost.pieces(unit.p_min, unit.p_max), dtype=float)
    fuel_scale = _or_else(conditions.fuel_price / (unit.fuel_price or math.nan), 1.0)
    energy_cost = unit.variable_cost + unit.emission_rate * _or_else(conditions.carbon_price, 0)
    return SteppedUnit(
        unit=unit,
        step_hours=step_hours,
        p_min=float(unit.p_min),
        p_max=p_max,
        may_be_on=may_be_on,
        may_be_off=may_be_off,
        min_up=min_up,
        min_down=min_down,
        initially_on=on,
        initial_hold=hold,
        initial_output=initial_output,
        ramp_up=limit(unit.ramp_up, step_hours),
        ramp_down=limit(unit.ramp_down, step_hours),
        startup_limit=limit(unit.startup_limit),
        shutdown_limit=limit(unit.shutdown_limit),
        tier_steps=tier_steps,
        tier_costs=np.array([tier.cost for tier in unit.start_costs], dtype=float),
        initial_tier=after[1:].searchsorted(hours_off),
        stop_cost=float(unit.shutdown_cost),
        reward=StepReward(step_hours, p_max, pieces, fuel_scale, energy_cost),
    )


def _must_run_steps(may_be_on: Bools, on: bool, hold: int, min_up: int, min_down: int) -> Bools:
    """Between outages, from when ``min_down`` has passed, unless ``min_up`` would not fit."""
    running = np.zeros(len(may_be_on), dtype=bool)
    earliest = min_down if on else hold
    for first, end in np.flatnonzero(np.diff(may_be_on, prepend=False, append=False)).reshape(
        -1, 2
    ):
        continues = on and first == 0
        start = 0 if continues else max(first, earliest)
        if continues or end - start >= min_up or end == len(may_be_on):
            running[start:end], earliest = True, end + min_down
    return running


def _or_else(values: Floats, default: float) -> Floats:
    return np.where(np.isnan(values), default, values)
