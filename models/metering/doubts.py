"""Signs that a gap is no fault of the operators: an outage, or a meter that was misread."""

from collections.abc import Iterator

import numpy as np

from ...probability.common.arrays import Bools, Floats, Ints, stretches
from ..accounts.ledger import fuel_burnt, running_margin
from ..accounts.moves import Moves
from ..operation.stepped import SteppedUnit

#: A step is deep in the money if its margin is at least this share of its revenue.
DEEP = 0.2
#: A rest is a likely outage if it has this many hours deep in the money.
OUTAGE_HOURS = 24
LONGEST_SHIFT = 12


def likely_outages(unit: SteppedUnit, plan: Moves, actual: Moves, is_read: Bools) -> Ints:
    """As `stretches`. None begins before the unit's initial state lets it stop."""
    is_deep = plan.on & is_read & (running_margin(plan) > DEEP * np.abs(plan.price * plan.energy))
    rests = stretches(~actual.on)
    if unit.initially_on:
        winding_down = np.ceil(unit.unit.p_max / (unit.slowest_ramp or np.inf))
        held = max(unit.initial_hold, unit.changes.initial_hold)
        rests = rests.clip(min=held + int(winding_down))
    deep_hours = np.append(0, is_deep.cumsum())[rests.clip(max=len(is_deep))] * plan.step_hours
    return np.asarray(rests[np.diff(deep_hours)[:, 0] >= OUTAGE_HOURS])


def meter_doubts(plan: Moves, actual: Moves, readings: Floats, fuel: Floats) -> Iterator[str]:
    unit, highest = actual.unit, np.nanmax(readings)
    if highest > 1.5 * unit.p_max or 0.05 * unit.p_max < highest < max(
        0.3 * unit.p_max, 0.8 * unit.p_min
    ):
        yield (
            f"its highest reading is {highest:,.6g} MW, against a p_max of {unit.p_max:g}; if the "
            "meter is in kW, or in MWh for each interval, say so in its header or with `metered_in`"
        )
    if (lowest := np.nanmin(readings)) < -0.25 * unit.p_max:
        yield (
            f"its lowest reading is {lowest:,.6g} MW, which is booked as power bought; if that "
            "marks a missing reading, blank it, and if generation is negative, turn its sign"
        )
    if steps := (actual.on & ~np.isnan(readings) & (actual.conditions.available == 0)).sum():
        yield f"it is on in {steps:,} step(s) in which it is said to be out; check those outages"
    is_compared = actual.on & ~np.isnan(readings + fuel)
    booked = fuel_burnt(actual)[is_compared].sum()
    if booked and not 0.7 < (ratio := fuel[is_compared].sum() / booked) < 1.5:
        yield (
            f"its metered fuel is {ratio:.3g} times what its heat rate gives; check that the "
            "header of the fuel names the right unit"
        )
    if shift := _shift(plan, readings):
        yield (
            f"its output follows the prices best if it is moved about {abs(shift):g} h "
            f"{'earlier' if shift > 0 else 'later'}; if the meter has a clock of its own, give "
            "`metered_timezone`, and if its times are the ends of intervals, say so in its header"
        )


def _shift(plan: Moves, readings: Floats) -> float:
    """The hours by which the meter runs late, if its moves fit the plan's far better that way."""
    steps_an_hour = max(round(1 / plan.step_hours), 1)
    planned, metered = (
        np.nan_to_num(output[steps_an_hour:] - output[:-steps_an_hour])
        for output in (plan.output, readings)
    )
    lags = steps_an_hour * np.arange(-LONGEST_SHIFT, LONGEST_SHIFT + 1)
    scale = np.linalg.norm(planned) * np.linalg.norm(metered)
    if not scale or len(planned) < 3 * lags[-1]:
        return 0.0
    fits = np.array([planned @ np.roll(metered, -lag) for lag in lags]) / scale
    beyond_chance = 5 * np.sqrt(steps_an_hour / len(planned))
    is_shifted = fits.max() > max(2 * fits[LONGEST_SHIFT], beyond_chance)
    return float(is_shifted * lags[fits.argmax()] * plan.step_hours)
