"""Eq. 30 as printed. It has 2^(m + n) terms, so it serves only to check the other methods."""

import numpy as np
from scipy.special import ndtr

from selfcommit.probability.common.arrays import Floats
from selfcommit.probability.market.methods.bivariate_normal import bivariate_cdf
from selfcommit.probability.market.methods.tails import TailMethod


class Enumeration(TailMethod):
    name = "enumeration"
    is_approximate = False

    def marginal_tails(self, t: int) -> Floats:
        counts = range(1, len(self.market) + 1)
        return np.array([ndtr(self._scores(t, n)) @ self._chances(t, t, 0, n)[0] for n in counts])

    def joint_tails(self, r: int, t: int, m: range, n: range) -> Floats:
        rho = self.load.covariance(r, t) / np.sqrt(self.load.variance[r] * self.load.variance[t])

        def tail(i: int, j: int) -> float:
            given_states = bivariate_cdf(self._scores(r, i)[:, None], self._scores(t, j), rho)
            return float((given_states * self._chances(r, t, i, j)).sum())

        return np.array([[tail(i, j) for j in n] for i in m])

    def _scores(self, t: int, count: int) -> Floats:
        """Eqs. 31 and 32, for every state of the first ``count`` units."""
        supply: Floats = np.zeros(1)
        for capacity in self.market.capacity[:count]:
            supply = np.add.outer(supply, [0, capacity]).ravel()
        return np.asarray((self.load.mean[t] - supply) / np.sqrt(self.load.variance[t]))

    def _chances(self, r: int, t: int, m: int, n: int) -> Floats:
        """Eq. 34: states of m units at step r, by states of n units at step t."""
        fade = self.market.persistence((t - r) * self.load.step_hours)
        chances: Floats = np.ones((1, 1))
        for unit in range(max(m, n)):
            q, e = self.market.outage_rate[unit], fade[unit]
            p = 1 - q
            pair = np.array(  # Eq. 35
                [[q * (q + p * e), p * q * (1 - e)], [p * q * (1 - e), p * (p + q * e)]]
            )
            if unit >= min(m, n):
                pair = pair.sum(axis=0 if unit >= m else 1, keepdims=True)
            chances = np.kron(chances, pair)
        return chances
