"""Eq. 30 in polynomial time, by Fourier inversion.

On |x| < L the indicator of x > 0 is the square wave ½ + Σ over odd k of e^(ikπx/L) / (iπk).
So p_mn is a double sum over frequencies of the characteristic function of (X_m(r), X_n(t)),
which is the Gaussian load's factor times one factor for each unit. The Gaussian factor cuts
the series off, and capacities need no common grid.
"""

import math
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...common.arrays import Floats
from .tails import TailMethod

Complexes: TypeAlias = NDArray[np.complex128]

# Whatever is cut off, in frequency or in the range of X, is smaller than e to the minus this.
LOG_PRECISION = 37.0
MAX_FREQUENCIES = 1_000
BLOCK = 32


class Exact(TailMethod):
    name = "exact"
    is_approximate = False

    def marginal_tails(self, t: int) -> Floats:
        lowest, highest = self._range_of_x(t)
        tails = (lowest > 0).astype(float)
        doubtful = np.flatnonzero((lowest <= 0) & (highest >= 0))
        if len(doubtful):
            n = range(doubtful[0] + 1, doubtful[-1] + 2)
            frequency, weight = self._series(t, n, self.load.variance[t])
            gaussian = np.exp(-self.load.variance[t] * frequency**2 / 2)
            factors = np.cumprod(self._unit_factors(frequency, n[-1])[1], axis=0)[n[0] - 1 :]
            tails[n[0] - 1 : n[-1]] = 0.5 + 2 * (factors @ (weight * gaussian)).real
        return tails

    def joint_tails(self, r: int, t: int, m: range, n: range) -> Floats:
        var_r, var_t = self.load.variance[r], self.load.variance[t]
        covariance = self.load.covariance(r, t)
        u, weight_u = self._series(r, m, var_r - covariance**2 / var_t)
        v, weight_v = self._series(t, n, var_t - covariance**2 / var_r)
        # Negative frequencies of one step mirror the positive ones, so only t needs both signs.
        v, weight_v = np.concatenate([v, -v]), np.concatenate([weight_v, weight_v.conj()])
        exponent = var_r * u[:, None] ** 2 + 2 * covariance * np.outer(u, v) + var_t * v**2
        # Where the two loads move together, most frequencies of one sign carry no weight.
        kept = exponent.min(axis=0) <= max(2 * LOG_PRECISION, exponent.min())
        v, weight_v, exponent = v[kept], weight_v[kept], exponent.compress(kept, axis=1)
        product = np.outer(weight_u, weight_v) * np.exp(-exponent / 2)

        last = max(m[-1], n[-1])
        phase_u, single_u = self._unit_factors(u, last)
        phase_v, single_v = self._unit_factors(v, last)
        outage = self.market.outage_rate
        shared = outage * (1 - outage) * self.market.persistence((t - r) * self.load.step_hours)
        # Eq. 35 makes a unit's two-step factor a matrix of rank two.
        left = np.stack([single_u, shared[:last, None] * (1 - phase_u)], axis=2)
        right = np.stack([single_v, 1 - phase_v], axis=1)

        over_v = np.zeros((last + 1, len(u)), dtype=complex)
        over_u = np.zeros((last + 1, len(v)), dtype=complex)
        ones_u, ones_v = np.ones_like(over_v[0]), np.ones_like(over_u[0])  # Quicker than `sum`.
        for count in range(1, min(m[-1], n[-1]) + 1):
            product *= left[count - 1] @ right[count - 1]
            if count in m:
                over_u[count] = ones_u @ product
            if count in n:
                over_v[count] = product @ ones_v

        first, second = self.tails(r)[m.start : m.stop], self.tails(t)[n.start : n.stop]
        tails = np.add.outer(first / 2, second / 2 - 0.25)
        _add_carried(2 * over_u, single_v, m, n, tails)
        _add_carried(2 * over_v, single_u, n, m, tails.T)
        return tails

    def _series(self, t: int, n: range, variance: float) -> tuple[Floats, Complexes]:
        """Positive frequencies, and the square wave's weights shifted by the mean load."""
        lowest, highest = (bound[n[0] - 1 : n[-1]] for bound in self._range_of_x(t))
        half_period = max(highest.max(), -lowest.min())
        top = math.sqrt(2 * LOG_PRECISION / variance) * half_period / math.pi
        if top > 2 * MAX_FREQUENCIES:
            raise self.too_little_variance()
        odd = np.arange(1, top + 2, 2)
        frequency = odd * math.pi / half_period
        return frequency, np.exp(1j * frequency * self.load.mean[t]) / (1j * math.pi * odd)

    def _unit_factors(self, frequency: Floats, count: int) -> tuple[Complexes, Complexes]:
        """e^(−iωc) for the first units, and their one-step factors q + p·e^(−iωc)."""
        sizes, size_of = np.unique(self.market.capacity[:count], return_inverse=True)
        phase = np.exp(-1j * np.outer(sizes, frequency))[size_of]
        outage = self.market.outage_rate[:count, None]
        return phase, outage + (1 - outage) * phase

    def _range_of_x(self, t: int) -> tuple[Floats, Floats]:
        """Chernoff's bounds on X_n(t) for each n, outside which it has no mass worth keeping."""
        tilt, cumulants = self._supply_cumulants
        bounds = (cumulants + self.load.variance[t] * tilt**2 / 2 + LOG_PRECISION) / tilt
        mean = self.load.mean[t]
        return mean + bounds[:, tilt < 0].max(axis=1), mean + bounds[:, tilt > 0].min(axis=1)

    @cached_property
    def _supply_cumulants(self) -> tuple[Floats, Floats]:
        """log E[e^(−s·available capacity)] for each n, on a grid of tilts s."""
        capacity, outage = self.market.capacity[:, None], self.market.outage_rate[:, None]
        widest = math.sqrt(self.load.variance.max() + (capacity**2).sum())
        sizes = np.geomspace(1 / widest, 10 / math.sqrt(self.load.variance[0]), 32)
        tilt = np.concatenate([sizes, -sizes])
        with np.errstate(divide="ignore"):
            terms = np.logaddexp(np.log(outage), np.log1p(-outage) - tilt * capacity)
        return tilt, np.cumsum(terms, axis=0)


def _add_carried(
    sums: Complexes, factors: Complexes, rows: range, columns: range, out: Floats
) -> None:
    """Add to out[a, b], for a ≤ b, Re Σ sums[a] · (the factors of units a + 1 to b).

    Sums are carried up the merit order a block at a time, so that most of the work is matrix
    products. Dividing running products would be simpler, but they may be zero. Each of the two
    calls for a table adds half of what lies on a = b.
    """
    first, height = rows.start, min(rows.stop, columns.stop) - rows.start
    if height <= 0:
        return
    carried, steps = (
        _in_blocks(sums[first:], height),
        _in_blocks(factors[first:], columns.stop - first),
    )
    inside = np.zeros((len(carried), BLOCK, BLOCK))
    for place in range(BLOCK):
        inside[:, : place + 1, place] = carried[:, : place + 1].real.sum(axis=2)
        carried[:, : place + 1] *= steps[: len(carried), place, None]
    inside[:, range(BLOCK), range(BLOCK)] /= 2

    carried, reach = carried.reshape(-1, sums.shape[1]), np.cumprod(steps, axis=1)
    within = np.insert(reach[:, :-1], 0, 1, axis=1).conj().view(float)
    for block, start in enumerate(range(first, columns.stop, BLOCK)):
        earlier = carried[: start - first]
        if start + BLOCK > columns.start:
            strip = np.vstack([earlier.view(float) @ within[block].T, *inside[block : block + 1]])
            left, right = max(start, columns.start), min(start + BLOCK, columns.stop)
            strip = strip[:height, left - start : right - start]
            out[: len(strip), left - columns.start : right - columns.start] += strip
        earlier *= reach[block, -1]


def _in_blocks(table: Complexes, count: int) -> Complexes:
    """That many of its rows, padded with zeros to whole blocks."""
    padded = np.zeros((math.ceil(count / BLOCK) * BLOCK, table.shape[1]), dtype=complex)
    padded[: min(count, len(table))] = table[:count]
    return padded.reshape(-1, BLOCK, table.shape[1])
