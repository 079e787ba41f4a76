"""Known prices and Model 0 with ramps, where costs are convex: exact, with no output grid."""

import numpy as np

from ...probability.common.arrays import Bools, Floats
from ..operation.stepped import SteppedUnit
from ..policies.base import Policy
from ..policies.schedule import Schedule
from . import kernels
from .compiling import foreseeing
from .run_costs import run_costs
from .scheduler import ALIKE, RampedScheduler, unramped_links


class ExactRamps(RampedScheduler[Floats]):
    def __init__(self, unit: SteppedUnit, price: Floats) -> None:
        super().__init__(unit, price)
        self._limits, self._constant = run_costs(unit, price)
        self._weights = unit.reward.weights(slice(None), price)

    def best(self) -> tuple[float, Policy]:
        value, on = _best_schedule(self._limits, *self._weights)
        return value + self._constant, self.dispatch(on)

    def dispatch(self, on: Bools) -> Policy:
        outputs = kernels.best_outputs(self._limits, *self._weights, on)
        return Schedule(on, self.unit.profile_output(on), outputs[:, None])

    def links(self) -> Floats:
        if self.unit.ramps_can_bind:
            return super().links()
        return unramped_links(self.unit.reward.best(self.price[:, None])[:, 0])

    def _step_back(self, step: int, later: Floats | None) -> tuple[Floats, float]:
        unit, (margin, fuel_weight) = self.unit, self._weights
        low, high = unit.minimum[step], unit.p_max[step]
        if later is None:
            later = np.array([[low, high, 0.0, 0.0, 0.0]])
            high = min(high, unit.shutdown_limit) if step + 1 < unit.steps else high
        costs = unit.reward.pieces, unit.reward.reserves[step]
        shape, gain = kernels.step_back(
            later,
            (unit.ramp_up, unit.ramp_down),
            (low, high),
            costs,
            (margin[step], fuel_weight[step]),
        )
        return shape, gain

    def _entry(self, step: int, shape: Floats, is_start: bool) -> float:
        unit, low, high = self.unit, 0.0, self.unit.startup_limit if is_start else np.inf
        if not (is_start or np.isnan(unit.initial_output)):
            low, high = unit.initial_output - unit.ramp_down, unit.initial_output + unit.ramp_up
        return float(kernels.best_within(shape, low, high))

    def _are_alike(self, first: Floats, second: Floats) -> bool:
        return bool(kernels.are_alike(first, second, ALIKE))


def hindsight(unit: SteppedUnit, prices: Floats) -> Floats:
    """The best profit on each of many known paths, given as paths by steps."""
    margins, fuel_weight = unit.reward.weights(slice(None), np.ascontiguousarray(prices))
    (limits, constant), profits = run_costs(unit, prices[0]), np.empty(len(prices))
    for path, margin in enumerate(foreseeing(margins)):
        if unit.unit._has_profiles:
            limits, constant = run_costs(unit, prices[path])
        profits[path] = _best_schedule(limits, margin, fuel_weight)[0] + constant
    return profits


def _best_schedule(
    limits: kernels.Limits, margin: Floats, fuel_weight: Floats
) -> tuple[float, Bools]:
    tables = kernels.new_tables(len(margin))
    initial_run = kernels.value_runs(limits, margin, fuel_weight, *tables)
    value, on = kernels.trace_schedule(limits, *tables, *initial_run)
    return value, on
