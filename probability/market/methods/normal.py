"""The normal approximation (§3.4)."""

import numpy as np
from scipy.special import ndtr

from ...common.arrays import Floats
from .bivariate_normal import bivariate_cdf
from .tails import TailMethod


class Normal(TailMethod):
    name = "normal"

    def marginal_tails(self, t: int) -> Floats:
        threshold, _ = self._standardised(t, range(1, len(self.market) + 1))
        return np.asarray(ndtr(-threshold))

    def joint_tails(self, r: int, t: int, m: range, n: range) -> Floats:
        """Eq. 36."""
        (a, _), (b, _) = self._standardised(r, m), self._standardised(t, n)
        return bivariate_cdf(-a[:, None], -b, self._correlation(r, t, m, n))

    def _standardised(self, t: int, n: range) -> tuple[Floats, Floats]:
        """The thresholds a_n(t), and the standard deviations of X_n(t) (eqs. 37 to 39)."""
        supply = np.cumsum(self.market.capacity * (1 - self.market.outage_rate))
        spread = np.sqrt(self.load.variance[t] + np.cumsum(self._unit_variances()))
        units = slice(n.start - 1, n.stop - 1)
        return ((supply - self.load.mean[t]) / spread)[units], spread[units]

    def _correlation(self, r: int, t: int, m: range, n: range) -> Floats:
        """Eqs. 40 and 41."""
        covariance = self.load.covariance(r, t) + self._shared(self._unit_variances(), r, t, m, n)
        return covariance / np.outer(self._standardised(r, m)[1], self._standardised(t, n)[1])

    def _shared(self, cumulants: Floats, r: int, t: int, m: range, n: range) -> Floats:
        """A joint cumulant: the first min(m, n) units' own, each faded over the time between."""
        faded = cumulants * self.market.persistence((t - r) * self.load.step_hours)
        return np.asarray(np.cumsum(faded)[np.minimum.outer(np.array(m), np.array(n)) - 1])

    def _unit_variances(self) -> Floats:
        outage = self.market.outage_rate
        return self.market.capacity**2 * outage * (1 - outage)
