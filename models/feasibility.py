"""Why a unit has no plan: the first step that it cannot get through, and the rule in the way."""

import math
from dataclasses import replace

from ..probability.errors import NoSolutionError
from ..probability.process import Labels
from .states import UnitStates
from .stepped import SteppedUnit

POWER_SLACK = 1e-9


def require_feasible(unit: SteppedUnit, times: Labels) -> None:
    """Raise `NoSolutionError` if the unit cannot meet its conditions at any prices."""
    step = _first_dead_end(unit)
    if step is None:
        return
    if not unit.can_run[step]:
        demand = "be off (by its status, or its available capacity)"
    elif unit.can_rest[step]:
        demand = f"be off or at no more than the {unit.p_max[step]:g} MW available"
    else:
        reason = "must_run" if unit.unit.must_run else "status"
        demand = f"be on ({reason}), at no more than {unit.p_max[step]:g} MW"
    if not unit.can_run[step] and not unit.can_rest[step]:
        obstacle = "its status is on, while less than p_min is available"
    else:
        obstacle = f"{_rules_in_the_way(unit, step)} prevents that"
    raise NoSolutionError(
        f"{unit.unit.label} has no feasible plan: in step {step + 1} ({times[step]}) it must "
        f"{demand}, but {obstacle}; change the conditions up to that step, or that rule"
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
    states = UnitStates(unit)
    lowest = {0: unit.p_min if math.isnan(unit.initial_output) else unit.initial_output}
    for step in range(unit.steps):
        cost, allowed = states.switch_cost(step), states.allowed(step)
        moves = []
        for state, output in lowest.items():
            moves.append((states.after_staying[state], max(unit.p_min, output - unit.ramp_down)))
            if cost[state] < math.inf and output <= unit.shutdown_limit + POWER_SLACK:
                moves.append((states.after_switching[state], unit.p_min))
        lowest = {}
        for state, output in moves:
            if allowed[state] and output <= unit.p_max[step] + POWER_SLACK:
                lowest[state] = min(output, lowest.get(state, math.inf))
        if not lowest:
            return step
    return None
