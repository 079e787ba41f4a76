"""Concave, piecewise quadratic functions of output, as the DP over runs carries them.

A function is an array with a row (left, right, value, slope, curvature) for each piece. To
allocate one takes longer than to compute it, so a new one is written to the first rows of ``out``,
and their number is returned.
"""

import numpy as np

from ...probability.common.arrays import Floats
from .compiling import in_place
from .values import IMPOSSIBLE

Pair = tuple[float, float]
SLIVER = 1e-9
LEFT, RIGHT, VALUE, SLOPE, CURVATURE = range(5)


def _at(function: Floats, piece: int, x: float) -> tuple[float, float, float]:
    """The value, slope and curvature of one piece at ``x``."""
    d, slope = x - function[piece, LEFT], function[piece, SLOPE]
    curvature = function[piece, CURVATURE]
    return (
        function[piece, VALUE] + d * (slope + curvature * d),
        slope + 2 * curvature * d,
        curvature,
    )


def set_piece(
    function: Floats, piece: int, left: float, right: float, shape: tuple[float, float, float]
) -> None:
    function[piece, LEFT], function[piece, RIGHT] = left, right
    function[piece, VALUE], function[piece, SLOPE], function[piece, CURVATURE] = shape


@in_place
def peak_within(function: Floats, low: float, high: float) -> tuple[float, float]:
    """The lowest of the best outputs from ``low`` to ``high``, and its value."""
    if low > function[-1, RIGHT] + 100 * SLIVER or high < function[0, LEFT] - 100 * SLIVER:
        return low, IMPOSSIBLE
    piece = 0
    while piece + 1 < len(function) and function[piece, RIGHT] < high:
        if function[piece, RIGHT] >= low and function[piece + 1, SLOPE] <= 0:
            break
        piece += 1
    peak, slope = function[piece, RIGHT], function[piece, SLOPE]
    if slope <= 0:
        peak = function[piece, LEFT]
    elif _at(function, piece, peak)[1] < 0:
        peak = function[piece, LEFT] - slope / (2 * function[piece, CURVATURE])
    peak = min(max(peak, low), high)
    return peak, _at(function, piece, peak)[0]


@in_place
def step_profit(costs: tuple[Floats, Floats], weights: Pair, bounds: Pair, out: Floats) -> int:
    """A margin on each MW, less a weight times the fuel, plus the other terms."""
    (fuel, terms), (margin, fuel_weight) = costs, weights
    first = len(out) - len(fuel) if len(terms) else 0
    for piece in range(len(fuel)):
        left = fuel[piece, LEFT]
        value, slope, curvature = _at(fuel, piece, left)
        value, slope = margin * left - fuel_weight * value, margin - fuel_weight * slope
        shape = value, slope, -fuel_weight * curvature
        set_piece(out, first + piece, left, fuel[piece, RIGHT], shape)
    return _add(terms, (0.0, 0.0), bounds, out[first:], out) if len(terms) else len(fuel)


def room_for(fuel: Floats, terms: Floats) -> int:
    """Rows enough to work out a step's profit, and no fewer than a step adds to a run."""
    return 2 * len(fuel) + len(terms) + 2


@in_place
def run_back(later: Floats, ramps: Pair, bounds: Pair, profit: Floats, out: Floats) -> int:
    """A run's function one step earlier. It has no rows if the ramps cannot get through."""
    low, high = bounds
    left, right = max(later[0, LEFT] - ramps[0], low), min(later[-1, RIGHT] + ramps[1], high)
    if low > high + SLIVER or left > right + 100 * SLIVER:
        return 0
    return _add(later, ramps, (min(left, high), right), profit, out)


@in_place
def _add(later: Floats, ramps: Pair, bounds: Pair, profit: Floats, out: Floats) -> int:
    """``profit``, plus the best of ``later`` that is within a ramp up or down of each output."""
    (up, down), (left, end), (peak, top) = ramps, bounds, peak_within(later, -np.inf, np.inf)
    count = i = j = 0
    while count == 0 or left < end - SLIVER:
        if peak - up - SLIVER <= left < peak + down - SLIVER:
            right, a = min(peak + down, end), (top, 0.0, 0.0)
        else:
            move, right = (up, min(peak - up, end)) if left < peak - up - SLIVER else (-down, end)
            while i + 1 < len(later) and later[i, RIGHT] - move <= left + SLIVER:
                i += 1
            right = min(right, later[i, RIGHT] - move) if i + 1 < len(later) else right
            a = _at(later, i, left + move)
        while j + 1 < len(profit) and profit[j, RIGHT] <= left + SLIVER:
            j += 1
        right = min(right, profit[j, RIGHT]) if j + 1 < len(profit) else right
        b = _at(profit, j, left)
        set_piece(out, count, left, max(left, right), (a[0] + b[0], a[1] + b[1], a[2] + b[2]))
        count, left = count + 1, right
    return count


@in_place
def exceeds(first: Floats, second: Floats, margin: float) -> bool:
    """Whether ``first`` is at least ``margin`` above ``second`` wherever that is defined."""
    if first[-1, RIGHT] < second[-1, RIGHT] - SLIVER:
        return False
    if first[0, LEFT] > second[0, LEFT] + SLIVER:
        return False
    i, j, left = 0, 0, second[0, LEFT]
    while i + 1 < len(first) and first[i, RIGHT] <= left + SLIVER:
        i += 1
    while i < len(first) and j < len(second):
        right = min(first[i, RIGHT], second[j, RIGHT])
        a, b, width = _at(first, i, left), _at(second, j, left), right - left
        gap, slope, curvature = a[0] - b[0], a[1] - b[1], a[2] - b[2]
        lowest = min(max(-slope / (2 * curvature), 0.0), width) if curvature > 0 else width
        if min(gap, gap + lowest * (slope + curvature * lowest)) < margin:
            return False
        i += first[i, RIGHT] <= right + SLIVER
        j += second[j, RIGHT] <= right + SLIVER
        left = right
    return True
