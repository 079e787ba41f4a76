"""All that one solve hands to the next."""

from dataclasses import replace

import numpy as np

from ...probability.common.arrays import Bools, Floats
from .unit import Unit


def carry_state(unit: Unit, on: Bools, output: Floats, step_hours: float) -> Unit:
    """``unit`` with the initial state in which these steps leave it.

    Rolling plans, backtests and the end fleet all take their state from here, so a rule with a
    memory needs only a field of `Unit` and a line below.
    """
    changes = np.flatnonzero(on != on[-1])
    hours = (len(on) - 1 - changes[-1] if len(changes) else len(on)) * step_hours
    if not len(changes) and (unit.initial_hours > 0) == on[-1]:
        hours += abs(unit.initial_hours)
    return replace(
        unit,
        initial_hours=float(hours if on[-1] else -hours),
        initial_output=min(max(float(output[-1]), unit.p_min), unit.p_max) if on[-1] else 0.0,
    )
