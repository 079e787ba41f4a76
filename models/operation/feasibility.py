"""Why a unit has no plan: the first step that it cannot get through, and the rule in the way."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...probability.common.arrays import Floats, Labels
from ...probability.common.errors import NoSolutionError
from ..plant.unit import Unit
from ..problem import Problem
from .graph import StateGraph
from .stepped import SteppedUnit, step_unit

POWER_SLACK = 1e-9


def require_feasible(unit: SteppedUnit, times: Labels) -> None:
    """Raise `NoSolutionError` if the unit cannot meet its conditions at any prices."""
    step = _first_dead_end(unit)
    if step is None:
        return
    if not unit.may_be_on[step]:
        demand = "be off (by its status, or its available capacity)"
    elif unit.may_be_off[step]:
        demand = f"be off or at no more than the {unit.p_max[step]:g} MW available"
    else:
        reason = "must_run" if unit.unit.must_run else "status"
        demand = f"be on ({reason}), at no more than {unit.p_max[step]:g} MW"
    if not unit.may_be_on[step] and not unit.may_be_off[step]:
        obstacle = "its status is on, while nothing, or less than p_min, is available"
    else:
        obstacle = f"{_rules_in_the_way(unit, step)} prevents that"
    remedy = "change the conditions up to that step, or that rule"
    if step == 0 and unit.initially_on and not unit.may_be_on[0] and unit.may_be_off[0]:
        remedy += (
            "; if it has tripped, enter it as off, with initial_output 0 and minus the hours "
            "since the trip as initial_hours, such as -0.1"
        )
    raise NoSolutionError(
        f"{unit.unit.label} has no feasible plan: in step {step + 1} ({times[step]}) it must "
        f"{demand}, but {obstacle}; {remedy}"
    )


def _rules_in_the_way(unit: SteppedUnit, step: int) -> str:
    up_hold, down_hold = (0, unit.initial_hold) if unit.initially_on else (unit.initial_hold, 0)
    relaxed = {
        "min_up": replace(unit, min_up=1, initial_hold=up_hold),
        "min_down": replace(unit, min_down=1, initial_hold=down_hold),
        "ramp_down": replace(unit, ramp_down=math.inf),
        "shutdown_limit": replace(unit, shutdown_limit=math.inf),
    }
    culprits = [
        f"{rule} = {getattr(unit.unit, rule):g}"
        for rule, freer in relaxed.items()
        if _first_dead_end(freer) != step
    ]
    return " with ".join(culprits) or "its minimum times, with ramp_down and shutdown_limit,"


def _first_dead_end(unit: SteppedUnit) -> int | None:
    """Track the lowest output at which each state can be reached; lower is never worse."""
    graph = StateGraph(unit)
    lowest = {0: unit.p_min if math.isnan(unit.initial_output) else unit.initial_output}
    for step in range(unit.steps):
        before, lowest = lowest, {}
        for state, last in before.items():
            for _, target, _ in graph.edges(step, state):
                is_on = graph.is_on[target]
                output = max(unit.p_min, last - unit.ramp_down) if is_on else unit.p_min
                excess = output - unit.p_max[step] if is_on else last - unit.shutdown_limit
                if excess <= POWER_SLACK:
                    lowest[target] = min(output, lowest.get(target, math.inf))
        if not lowest:
            return step
    return None


def horizons(problem: Problem, unit: Unit, joins: Sequence[int], look_ahead: int) -> list[int]:
    """For plans that hand over at ``joins``, the step up to which each one must look.

    That is ``look_ahead`` further, or as much more as it takes for no later condition to rule out
    a state that the plan may hand over. It does not depend on prices.
    """
    steps, conditions = problem.prices.steps, problem.conditions_of(unit)
    ends = [min(join + look_ahead, steps) for join in joins]
    if np.isnan(conditions.available).all() and np.isnan(conditions.status).all():
        return ends
    # A must-run unit also needs to see the outage that is too near for it to start.
    for variant in dict.fromkeys([unit, replace(unit, must_run=False)]):
        graph = StateGraph(step_unit(problem, variant))
        require_feasible(graph.unit, problem.prices.times)
        needed = _highest_outputs(graph, 0, steps)
        for at, join in enumerate(joins):
            while (_highest_outputs(graph, join, ends[at])[0] > needed[join] + POWER_SLACK).any():
                ends[at] = min(ends[at] + max(1, (ends[at] - join) // 4), steps)
    return ends


def _highest_outputs(graph: StateGraph, first: int, end: int) -> Floats:
    """By step and state, the highest last output from which all up to ``end`` can be met."""
    unit, leads_on = graph.unit, graph.is_on[graph.targets]
    highest = np.full((end - first + 1, len(graph)), float(unit.unit.p_max))
    for step in reversed(range(first, end)):
        reached = np.minimum(highest[step - first + 1], unit.p_max[step])[graph.targets]
        is_open = (graph.costs[step, graph.kinds] < np.inf) & (reached >= unit.p_min - POWER_SLACK)
        last = np.where(leads_on, reached + unit.ramp_down, unit.shutdown_limit)
        last = np.where(is_open, np.where(graph.is_on, last, np.inf), -np.inf)
        highest[step - first] = last.max(axis=0).clip(max=unit.unit.p_max)
    return highest
