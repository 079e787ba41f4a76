"""Paths of the marginal unit, drawn from the true outage and load process (§3.7)."""

import numpy as np

from ..common.arrays import Floats, Ints
from .load import Load
from .start import draw_start_given
from .supply import Market, unlikely_start

CELLS_PER_CHUNK = 1_000_000


def chunk_sizes(market: Market, load: Load, paths: int) -> list[int]:
    """Split ``paths`` into chunks whose working arrays have a bounded size."""
    size = max(1, CELLS_PER_CHUNK // max(len(market), len(load)))
    return [min(size, paths - done) for done in range(0, paths, size)]


def draw_levels(
    market: Market, load: Load, marginal_unit: int | None, paths: int, rng: np.random.Generator
) -> Ints:
    """J(t) − 1 for steps 0 to T on each path, given J(0) if ``marginal_unit`` is not None."""
    if marginal_unit is None:
        up = rng.random((paths, len(market))) >= market.outage_rate
        error = np.sqrt(load.variance[0]) * rng.standard_normal(paths)
    elif start := draw_start_given(market, load, marginal_unit, paths, rng):
        up, error = start
    else:
        free = draw_levels(market, load, None, chunk_sizes(market, load, 10_000)[0], rng)[:, 0]
        raise unlikely_start(marginal_unit, np.bincount(free) / len(free))

    # Eq. 35 gives the chance of being found in the other state a step later. Such changes are
    # rare, so each unit keeps the step of its next one and only those paths are recomputed.
    mixing = 1 - market.persistence(load.step_hours)
    change_chance = np.stack([(1 - market.outage_rate) * mixing, market.outage_rate * mixing])
    with np.errstate(divide="ignore"):
        mean_wait = 1 / np.abs(np.log1p(-change_chance))
    next_change = np.where(up, mean_wait[1], mean_wait[0]) * rng.standard_exponential(up.shape)
    supply = np.cumsum(up * market.capacity, axis=1)

    levels = np.empty((paths, len(load)), dtype=np.intp)
    levels[:, 0] = _units_exhausted(supply, load.mean[0] + error)
    decay = load.phi**load.step_hours
    for step in range(1, len(load)):
        innovation = max(load.variance[step] - decay**2 * load.variance[step - 1], 0)
        error = decay * error + np.sqrt(innovation) * rng.standard_normal(paths)
        path, unit = np.divmod(np.flatnonzero(next_change <= step), len(market))
        up[path, unit] ^= True
        wait = mean_wait[up[path, unit].astype(np.intp), unit]
        next_change[path, unit] = step + wait * rng.standard_exponential(len(path))
        changed = np.unique(path)
        supply[changed] = np.cumsum(up[changed] * market.capacity, axis=1)
        levels[:, step] = _units_exhausted(supply, load.mean[step] + error)
    return levels


def _units_exhausted(supply: Floats, demand: Floats) -> Ints:
    """How many entries of each rising row are below its demand: a binary search on every row."""
    paths, units = supply.shape
    cells, row_start = supply.ravel(), units * np.arange(paths)
    position, span = row_start.copy(), units
    while span > 1:
        position += (cells[position + span // 2] < demand) * (span // 2)
        span -= span // 2
    return np.asarray(position - row_start + (cells[position] < demand))
