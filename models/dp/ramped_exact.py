"""Known prices and Model 0 with ramps: exact, with no output grid."""

from operator import attrgetter

import numpy as np

from ...probability.common.arrays import Bools, Floats
from ...probability.process import PriceProcess
from ..operation.stepped import SteppedUnit
from ..policies.base import Policy
from ..policies.schedule import Schedule
from .kernels import Limits, best_outputs, new_tables, trace_schedule, value_runs

_fields = attrgetter(*Limits._fields[:-1], "reward.pieces")


def limits_of(unit: SteppedUnit) -> Limits:
    return Limits(*_fields(unit))


def model_0(unit: SteppedUnit, prices: PriceProcess) -> tuple[float, Policy]:
    limits, (margin, fuel_weight) = limits_of(unit), _earnings(unit, prices.expected_price)
    value, on = _best_schedule(limits, margin, fuel_weight)
    return value, Schedule(on, best_outputs(limits, margin, fuel_weight, on)[:, None])


def hindsight(unit: SteppedUnit, prices: Floats) -> Floats:
    """The best profit on each of many known paths, given as paths by steps."""
    limits, (margins, fuel_weight) = limits_of(unit), _earnings(unit, np.ascontiguousarray(prices))
    return np.array([_best_schedule(limits, margin, fuel_weight)[0] for margin in margins])


def _earnings(unit: SteppedUnit, prices: Floats) -> tuple[Floats, Floats]:
    return unit.reward.weights(slice(None), prices)


def _best_schedule(limits: Limits, margin: Floats, fuel_weight: Floats) -> tuple[float, Bools]:
    tables = new_tables(len(margin))
    value, on = trace_schedule(limits, *tables, *value_runs(limits, margin, fuel_weight, *tables))
    return value, on
