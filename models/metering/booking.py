"""Meter readings as moves, so that the ledger books them as it books a plan."""

from dataclasses import fields

import numpy as np

from ...probability.common.arrays import Bools, Floats, Ints
from ..accounts.ledger import MONEY_TOLERANCE, running_margin
from ..accounts.moves import Moves, moves_along
from ..plant.costs import PiecewiseCost
from ..plant.unit import Unit
from ..problem import Problem

#: A unit is on from this share of ``p_min``, since real output often sags below the minimum.
SHARE_ON = 0.5
_MW_TOLERANCE = 1e-6


class MeteredMoves(Moves):
    """Unlike a plan's, their output may be outside the unit's range, and need not be 0 when off."""

    @property
    def running_energy(self) -> Floats:
        return self.energy * self.on

    @property
    def on_the_curve(self) -> Floats:
        """Outside the curve, each MWh costs what one does at the nearest end."""
        curve, ends = self.unit._curve, (self.unit.p_min, self.unit.p_max)
        if isinstance(curve, PiecewiseCost):
            ends = curve.points[0][0], curve.points[-1][0]
        nearest = self.output.clip(*ends)
        return np.asarray(curve(nearest) * self.output / np.where(nearest, nearest, 1))


def metered_moves(problem: Problem, unit: Unit, readings: Floats) -> Moves:
    """The unit's state holds through a step with no reading."""
    is_read, output = ~np.isnan(readings), np.nan_to_num(readings)
    on = (output > 0) & (output >= SHARE_ON * unit.p_min)
    modes = _cheapest_modes(problem, unit, output, on, is_read) if unit.modes else on * 1
    last_read = np.maximum.accumulate(is_read * np.arange(1, len(on) + 1))
    return _along(problem, unit, np.append(unit._initial_mode, modes)[last_read], output)


def _along(problem: Problem, unit: Unit, modes: Ints, output: Floats) -> Moves:
    moves = moves_along(problem, unit, modes, output, problem.prices.expected_price)
    return MeteredMoves(**{field.name: getattr(moves, field.name) for field in fields(moves)})


def _cheapest_modes(
    problem: Problem, unit: Unit, output: Floats, on: Bools, is_read: Bools
) -> Ints:
    """Of the modes that hold each reading, or else of the nearest. A tie changes no mode."""
    distances, margins = [], []
    for place, mode in enumerate(unit._by_mode, 1):
        highest = np.fmin(problem.conditions_of(mode).available, mode.p_max)
        distances.append(np.maximum(mode.p_min - output, output - highest).clip(min=0))
        moves = _along(problem, unit, np.full(len(output), place), output)
        margins.append(running_margin(moves))
    holds = np.array(distances) <= np.min(distances, axis=0) + _MW_TOLERANCE
    margin = np.where(holds, margins, -np.inf)
    is_cheapest = margin >= margin.max(axis=0) - MONEY_TOLERANCE
    modes, last = on * (1 + is_cheapest.argmax(axis=0)), unit._initial_mode
    for step in np.flatnonzero(is_read):
        if on[step] and last and is_cheapest[last - 1, step]:
            modes[step] = last
        last = modes[step]
    return np.asarray(modes)
