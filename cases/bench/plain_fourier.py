"""The Fourier inversion of eq. 30 as plain NumPy, with none of the exact method's economies.

It covers the whole merit order and both signs of each frequency, and goes row by row.
"""

import math

import numpy as np

from ...probability.common.arrays import Floats
from ...probability.market.methods.exact import LOG_PRECISION, Complexes, Exact


class PlainFourier(Exact):
    def joint_tails(self, r: int, t: int, m: range, n: range) -> Floats:
        market, load = self.market, self.load
        var_r, var_t, covariance = load.variance[r], load.variance[t], load.covariance(r, t)
        u, weight_u = self._both_signs(r, var_r - covariance**2 / var_t)
        v, weight_v = self._both_signs(t, var_t - covariance**2 / var_r)
        exponent = var_r * u[:, None] ** 2 + 2 * covariance * np.outer(u, v) + var_t * v**2
        product = np.outer(weight_u, weight_v) * np.exp(-exponent / 2)

        (phase_u, single_u), (phase_v, single_v) = (
            self._unit_factors(frequency, len(market)) for frequency in (u, v)
        )
        outage = market.outage_rate
        shared = outage * (1 - outage) * market.persistence((t - r) * load.step_hours)
        over_u, over_v = np.zeros_like(single_v), np.zeros_like(single_u)
        waves = np.zeros((len(market), len(market)))
        for k in range(len(market)):
            both = shared[k] * np.outer(1 - phase_u[k], 1 - phase_v[k])
            product *= np.outer(single_u[k], single_v[k]) + both
            over_u[:k] *= single_v[k]
            over_v[:k] *= single_u[k]
            over_u[k], over_v[k] = product.sum(axis=0), product.sum(axis=1)
            waves[: k + 1, k] = over_u[: k + 1].sum(axis=1).real
            waves[k, : k + 1] = over_v[: k + 1].sum(axis=1).real
        tails = (self.tails(r)[1:-1, None] + self.tails(t)[1:-1]) / 2 - 0.25 + waves
        return tails[m.start - 1 : m.stop - 1, n.start - 1 : n.stop - 1]

    def _both_signs(self, t: int, variance: float) -> tuple[Floats, Complexes]:
        mean = self.load.mean[t]
        spread = math.sqrt(2 * LOG_PRECISION * self.load.variance[t])
        half_period = max(mean, self.market.capacity.sum() - mean) + spread
        top = math.sqrt(2 * LOG_PRECISION / variance) * half_period / math.pi
        odd = np.arange(1, top + 2, 2)
        odd = np.concatenate([odd, -odd])
        frequency = odd * math.pi / half_period
        return frequency, np.exp(1j * frequency * mean) / (1j * math.pi * odd)
