"""What an auction allows, and a unit as it can be offered there."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ...probability.common.arrays import Floats
from ...probability.common.errors import InputError, refuse
from ...probability.common.limits import require_count, require_room
from ..operation.outlook import Window
from ..operation.stepped import SteppedUnit
from ..plant.costs import number_errors
from ..plant.fleet import Fleet
from ..problem import Problem

FORMS = ("blocks", "three-part")
# So that a figure which is a whole tenth but for rounding error stays as it is.
SLACK = 1e-6
MAX_OFFERED_STEPS = 3_000


@dataclass(frozen=True, kw_only=True)
class MarketRules:
    """An auction's limits on offers. They vary, so check the defaults against your own market's.

    Parameters
    ----------
    max_blocks
        The most blocks in a unit's exclusive group.
    max_block_mw
        The most MW that a block may have in any step.
    max_points
        The most points in a step's energy curve, in a three-part offer.
    price_floor
        The lowest price a MWh that may be asked. None is no limit.
    price_cap
        The highest.
    """

    max_blocks: int = 24
    max_block_mw: float = 900.0
    max_points: int = 10
    price_floor: float | None = None
    price_cap: float | None = None

    def __post_init__(self) -> None:
        require_count("`max_blocks`", self.max_blocks, 1000)
        require_count("`max_points`", self.max_points, 1000)
        refuse(number_errors("`max_block_mw`", self.max_block_mw, minimum=0.1))
        refuse(number_errors("`price_floor`", self.price_floor or 0))
        refuse(number_errors("`price_cap`", self.price_cap or 0))
        low, high = self._price_range()
        if low > high:
            raise InputError(
                "`price_floor` is above `price_cap`, in whole cents; swap or correct them"
            )

    def _price_range(self) -> tuple[float, float]:
        """In whole cents."""
        floor, cap = self.price_floor, self.price_cap
        return (
            -math.inf if floor is None else math.ceil(100 * floor - SLACK) / 100,
            math.inf if cap is None else math.floor(100 * cap + SLACK) / 100,
        )


def require_offerable(day: int, look_ahead: int) -> None:
    """Hundreds of scenarios are solved over both, so they have a limit of their own."""
    require_room("the steps to offer", day, MAX_OFFERED_STEPS, "use fewer hours or longer steps")
    remedy = "shorten `look_ahead`"
    require_room("the steps that an offer looks ahead", look_ahead, MAX_OFFERED_STEPS, remedy)


def day_ahead(problem: Problem) -> Problem:
    """An award comes long enough ahead to need no notice. Reserves clear in the same auction."""
    if source := problem.conditions._reserve_source():
        raise InputError(
            f"{source}: reserves clear in the same auction as energy, so their prices are not "
            "known when offers close; leave the reserve prices out"
        )
    return replace(problem, fleet=Fleet(replace(unit, start_notice=0.0) for unit in problem.fleet))


def tenths(megawatts: ArrayLike) -> Floats:
    """To the nearest 0.1 MW. Outputs that are whole tenths apart stay just as far apart."""
    return np.asarray(np.floor(np.multiply(megawatts, 10) + 0.5 + SLACK) / 10)


def tenths_below(megawatts: ArrayLike) -> Floats:
    return np.asarray(np.floor(np.multiply(megawatts, 10) + SLACK) / 10)


def tenths_above(megawatts: ArrayLike) -> Floats:
    return 0.0 - tenths_below(np.negative(megawatts))


def as_offered(window: Window) -> list[SteppedUnit]:
    """The unit with its limits rounded inward to 0.1 MW, so that a rounded plan still keeps them.

    In the first, no start profile runs over the end of the day. The second allows that, for a day
    whose conditions leave no other way.
    """
    unit, day = window.unit, window.steps
    low, high = tenths_above(unit.minimum), tenths_below(unit.p_max)
    may_be_on = unit.may_be_on & (low <= high)
    low, high = (np.where(may_be_on, x, unit.p_min) for x in (low, high))
    ramps = ("ramp_up", "ramp_down", "startup_limit", "shutdown_limit")
    up, down, first, last = tenths_below([getattr(unit, name) for name in ramps]).tolist()
    rounded = replace(
        with_bounds(replace(unit, may_be_on=may_be_on), low, high),
        ramp_up=up,
        ramp_down=down,
        startup_limit=first,
        shutdown_limit=last,
    )
    if not (rising := len(unit.start_stop.start_profile)):
        return [rounded]
    step = np.arange(unit.steps)
    fits = (step < day) | (step >= day + rising) | (step == unit.start_stop.due)
    rules = replace(unit.start_stop, may_start=unit.start_stop.may_start & fits)
    return [replace(rounded, start_stop=rules), rounded]


def from_initial_output(unit: SteppedUnit, window: Window) -> SteppedUnit:
    """The first step's ramps as bounds in whole tenths, since the initial output may not be one."""
    true, low, high = window.unit, unit.minimum.copy(), unit.p_max.copy()
    low[0] = np.fmax(low[0], tenths_above(true.initial_output - true.ramp_down))
    high[0] = np.fmin(high[0], tenths_below(true.initial_output + true.ramp_up))
    return with_bounds(unit, low, high)


def with_bounds(unit: SteppedUnit, low: Floats, high: Floats) -> SteppedUnit:
    """Where ``low`` is above ``high``, the unit is off."""
    may_be_on, high = unit.may_be_on & (low <= high + SLACK), np.maximum(low, high)
    reward = replace(unit.reward, minimum=low, p_max=high)
    return replace(unit, minimum=low, p_max=high, may_be_on=may_be_on, reward=reward)
