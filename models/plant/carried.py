"""All that one solve hands to the next."""

import math
import operator
from dataclasses import replace

from ...probability.common.arrays import Bools, Floats
from ...probability.common.errors import warn
from .unit import Unit


def carry_state(unit: Unit, on: Bools, output: Floats, due: int, step_hours: float) -> Unit:
    """``unit`` with the initial state in which these steps leave it.

    ``due`` is the steps from the last of them to a start that has been ordered, or 0. Rolling
    plans, backtests and the end fleet all take their state from here, so a rule with a memory
    needs only a field of `Unit` and a line below.
    """
    is_on, was_on = bool(on[-1]), [unit.initial_hours > 0, *on.tolist()]
    if (not is_on) in was_on:
        hours = was_on[::-1].index(not is_on) * step_hours
    else:
        hours = len(on) * step_hours + abs(unit.initial_hours)
    starts = sum(map(operator.lt, was_on, was_on[1:]))
    return unit._with(
        initial_hours=float(hours if is_on else -hours),
        initial_output=min(max(float(output[-1]), unit.p_min), unit.p_max) if is_on else 0.0,
        start_due=(due - 1) * step_hours if due else None,
        max_starts=_left(unit.max_starts, starts),
        max_run_hours=_left(unit.max_run_hours, sum(was_on[1:]) * step_hours),
    )


def remembered(unit: Unit, ramps: bool) -> Unit:
    """``unit`` with no more of its past than a rule can ask for, so that like states are equal."""
    longest_off = 1 + max(unit.min_down, unit.start_costs[-1].after, len(unit.stop_profile))
    return unit._with(
        initial_hours=min(max(unit.initial_hours, -longest_off), unit.min_up + 1),
        initial_output=unit.initial_output if ramps and unit.has_ramps else None,
    )


def with_hours_to_stop(unit: Unit, step_hours: float) -> Unit:
    """A horizon cuts its last run short, so the run hours left may be too few to finish that."""
    if unit.max_run_hours is None or unit.initial_hours < 0:
        return unit
    excess = (unit.initial_output or 0.0) - (unit.shutdown_limit or math.inf)
    ramping = excess / unit.ramp_down if unit.ramp_down else 0.0
    hours = max(unit.min_up - unit.initial_hours, ramping, 0.0)
    if (needed := math.ceil(hours / step_hours - 1e-9) * step_hours) <= unit.max_run_hours + 1e-9:
        return unit
    warn(
        f"{unit.label} ends the plan with {unit.max_run_hours:g} run hour(s) left, but needs "
        f"{needed:g} more before it can stop; the end fleet's max_run_hours is raised to that"
    )
    return replace(unit, max_run_hours=needed)


def _left(limit: float | None, used: float) -> float | None:
    return None if limit is None else max(round(limit - used, 10), 0)
