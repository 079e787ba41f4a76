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
        for count in range(1, min(m[-1], n[-1]) + 1):
            product *= left[count - 1] @ right[count - 1]
            if count in m:
                over_u[count] = product.sum(axis=0)
            if count in n:
                over_v[count] = product.sum(axis=1)

        waves = np.zeros((len(m), len(n)))
        _carry(over_u, single_v, m, n, waves)
        _carry(over_v, single_u, n, m, waves.T)
        marginals = self.tails(r)[m.start : m.stop, None] + self.tails(t)[n.start : n.stop]
        return marginals / 2 - 0.25 + 2 * waves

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
        phase = np.exp(-1j * np.outer(self.market.capacity[:count], frequency))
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


def _carry(sums: Complexes, factors: Complexes, rows: range, columns: range, out: Floats) -> None:
    """Set out[a, b], for a ≤ b, to Re Σ sums[a] · (the factors of units a + 1 to b).

    Rows up to a split and columns from it make one matrix product. Halving the rest avoids
    dividing running products, which may be zero.
    """
    pending = [(rows.start, rows.stop, columns.start, columns.stop)]
    while pending:
        top, bottom, left, right = pending.pop()
        bottom, left = min(bottom, right), max(left, top)
        if top >= bottom or left >= right:
            continue
        if bottom - 1 > left:
            split = (left + bottom) // 2
            pending += [(split, bottom, split, right), (top, split, left, split)]
            bottom, left = split, split
        up_to_split = sums[top:bottom].copy()
        if left > top:
            reach = np.cumprod(factors[top:left][::-1], axis=0)[::-1][: bottom - top]
            up_to_split[: len(reach)] *= reach
        from_split = np.ones((right - left, sums.shape[1]), dtype=complex)
        np.cumprod(factors[left : right - 1], axis=0, out=from_split[1:])
        block = up_to_split.view(float) @ from_split.conj().view(float).T
        out[
            top - rows.start : bottom - rows.start, left - columns.start : right - columns.start
        ] = block
