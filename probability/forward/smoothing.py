"""Daily levels that keep the quotes' means, change smoothly, and do not overshoot.

Levels are parts by days. ``effects`` are quotes by parts by days: what each level adds to each
quote's mean. ``periods`` are quotes by days, and say which days each quote is for.
"""

import numpy as np

from ..common.arrays import Bools, Floats

# A step between two periods is spread over about this many days on each side.
SPREAD_DAYS = 15
# Unbounded, a cheap month would lift its neighbours above every quote, and so invent margin.
OVERSHOOT = 0.1
MAX_ROUNDS = 100
_HEAVY = 1e6


def flat_levels(effects: Floats, periods: Bools, prices: Floats) -> Floats:
    """A constant, plus the least shift over each quote's period that gives back all the quotes."""
    shifts = np.vstack([np.full(periods.shape[1], _HEAVY), periods])
    by_shift = (effects @ shifts.T).reshape(len(prices), -1)
    sizes = np.linalg.lstsq(by_shift, prices, rcond=None)[0]
    return np.asarray(sizes.reshape(-1, len(shifts)) @ shifts)


def smoothed(effects: Floats, periods: Bools, flat: Floats) -> Floats:
    """Minimise the squared daily changes, plus a pull to ``flat`` and a penalty on overshoot."""
    from scipy.linalg import solveh_banded

    lowest, highest = (bound.ravel() for bound in _bounds(periods, flat))
    means, start = effects.reshape(len(effects), -1), flat.ravel()
    # Each day is linked to the one before it in the same part.
    links = np.tile(np.arange(flat.shape[1]) > 0, len(flat)).astype(float)
    diagonal, levels = links + np.roll(links, -1) + SPREAD_DAYS**-2.0, start
    was_outside = np.ones(len(start), dtype=bool)
    for _ in range(MAX_ROUNDS):
        nearest = levels.clip(lowest, highest)
        if np.array_equal(is_outside := nearest != levels, was_outside):
            break
        penalty, was_outside = _HEAVY * is_outside, is_outside
        pulls = np.column_stack([start / SPREAD_DAYS**2 + penalty * nearest, means.T])
        solved = solveh_banded(np.array([-links, diagonal + penalty]), pulls)
        free, by_quote = solved[:, 0], solved[:, 1:]
        levels = free + by_quote @ np.linalg.solve(means @ by_quote, means @ (start - free))
    return levels.reshape(flat.shape)


def _bounds(periods: Bools, flat: Floats) -> tuple[Floats, Floats]:
    """A run of days with the same quotes may reach its neighbours' levels, or just pass its own."""
    begins_run = np.append(True, (periods[:, 1:] != periods[:, :-1]).any(axis=0))
    padded = np.pad(flat[:, begins_run], [(0, 0), (1, 1)], mode="edge")
    own, neighbours = padded[:, 1:-1], np.array([padded[:, :-2], padded[:, 2:]])
    room = OVERSHOOT * np.minimum(np.abs(neighbours - own).max(axis=0), np.abs(own)) + 1e-6
    run = begins_run.cumsum() - 1
    lowest = np.minimum(neighbours.min(axis=0), own - room)
    highest = np.maximum(neighbours.max(axis=0), own + room)
    return lowest[:, run], highest[:, run]
