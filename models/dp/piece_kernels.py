"""Concave, piecewise quadratic functions of output, as the DP over runs carries them.

A function is an array with a row (left, right, value, slope, curvature) for each piece.
"""

import numpy as np

from ...probability.common.arrays import Floats
from .values import IMPOSSIBLE

SLIVER = 1e-9
LEFT, RIGHT, VALUE, SLOPE, CURVATURE = range(5)


def flat(low: float, high: float, stopping: float) -> Floats:
    """What follows a run's last step, for the outputs from which it may end."""
    function = np.empty((1 if low <= high + SLIVER else 0, 5))
    if len(function):
        _set(function, 0, low, max(low, high), (stopping, 0.0, 0.0))
    return function


def _at(function: Floats, piece: int, x: float) -> tuple[float, float, float]:
    """The value, slope and curvature of one piece at ``x``."""
    d, slope = x - function[piece, LEFT], function[piece, SLOPE]
    curvature = function[piece, CURVATURE]
    return (
        function[piece, VALUE] + d * (slope + curvature * d),
        slope + 2 * curvature * d,
        curvature,
    )


def _set(
    function: Floats, piece: int, left: float, right: float, shape: tuple[float, float, float]
) -> None:
    function[piece, LEFT], function[piece, RIGHT] = left, right
    function[piece, VALUE], function[piece, SLOPE], function[piece, CURVATURE] = shape


def peak_of(function: Floats) -> float:
    for piece in range(len(function)):
        left, slope = float(function[piece, LEFT]), float(function[piece, SLOPE])
        if slope <= 0:
            return left
        if _at(function, piece, function[piece, RIGHT])[1] < 0:
            return left - slope / (2 * float(function[piece, CURVATURE]))
    return float(function[-1, RIGHT])


def maximum_within(function: Floats, low: float, high: float) -> float:
    if low > function[-1, RIGHT] + 100 * SLIVER or high < function[0, LEFT] - 100 * SLIVER:
        return IMPOSSIBLE
    x, piece = min(max(peak_of(function), low), high), 0
    while piece + 1 < len(function) and function[piece, RIGHT] < x:
        piece += 1
    return float(_at(function, piece, x)[0])


def within_ramps(function: Floats, up: float, down: float, p_min: float, p_max: float) -> Floats:
    """The best value within a ramp of each output from ``p_min`` to ``p_max``."""
    peak = peak_of(function)
    slid, count = np.empty((len(function) + 2, 5)), 0
    for piece in range(len(function)):
        left = max(function[piece, LEFT] - up, p_min)
        right = min(min(function[piece, RIGHT], peak) - up, p_max)
        if right - left > SLIVER:
            _set(slid, count, left, right, _at(function, piece, left + up))
            count += 1
    left, right = max(peak - up, p_min), min(peak + down, p_max)
    if right - left > SLIVER:
        _set(slid, count, left, right, (maximum_within(function, peak, peak), 0.0, 0.0))
        count += 1
    for piece in range(len(function)):
        left = max(max(function[piece, LEFT], peak) + down, p_min)
        right = min(function[piece, RIGHT] + down, p_max)
        if right - left > SLIVER:
            _set(slid, count, left, right, _at(function, piece, left - down))
            count += 1
    if count == 0:  # One output is left, or none.
        left = min(max(function[0, LEFT] - up, p_min), p_max)
        value = maximum_within(function, left - down, left + up)
        _set(slid, 0, left, left, (value, 0.0, 0.0))
        count = int(value > IMPOSSIBLE / 2 and p_min <= p_max + SLIVER)
    return slid[:count]


def add_profit(function: Floats, fuel: Floats, margin: float, scale: float) -> Floats:
    total, count = np.empty((len(function) + len(fuel), 5)), 0
    i, j, left = 0, 0, function[0, LEFT]
    while i < len(function):
        while j + 1 < len(fuel) and fuel[j, RIGHT] <= left + SLIVER:
            j += 1
        right = (
            function[i, RIGHT] if j + 1 == len(fuel) else min(function[i, RIGHT], fuel[j, RIGHT])
        )
        later, cost = _at(function, i, left), _at(fuel, j, left)
        value, slope = (
            later[0] + margin * left - scale * cost[0],
            later[1] + margin - scale * cost[1],
        )
        _set(total, count, left, right, (value, slope, later[2] - scale * cost[2]))
        i += function[i, RIGHT] <= right + SLIVER
        count, left = count + 1, right
    return total[:count]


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
