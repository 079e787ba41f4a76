"""The Edgeworth approximation, to third-order cumulants (§3.5).

With Q(a, b) the normal upper orthant, the integral of φ₂·H_ij over it is (−∂/∂a)^i (−∂/∂b)^j Q.
Since ∂²Q/∂a∂b = φ₂, each term of eq. 42 has a closed form.
"""

import numpy as np
from scipy.special import ndtr

from ...common.arrays import Floats
from .bivariate_normal import normal_density
from .normal import Normal

# The terms divide by 1 − ρ², so below this they hold only rounding error.
MIN_INDEPENDENCE = 1e-12


class Edgeworth(Normal):
    name = "edgeworth"

    def marginal_tails(self, t: int) -> Floats:
        n = range(1, len(self.market) + 1)
        a, _ = self._standardised(t, n)
        return super().marginal_tails(t) + self._skewness(t, n) / 6 * (a**2 - 1) * normal_density(a)

    def joint_tails(self, r: int, t: int, m: range, n: range) -> Floats:
        """Eq. 42, whose last term should read K₀₃ / K₀₂^(3/2) · H₀₃."""
        (a, spread_a), (b, spread_b) = self._standardised(r, m), self._standardised(t, n)
        a, spread_a = a[:, None], spread_a[:, None]
        rho = self._correlation(r, t, m, n)
        if (1 - rho**2).min() < MIN_INDEPENDENCE:
            raise self.too_little_variance()
        # A unit's state is linear in its past, so K₂₁ and K₁₂ are equal and fade as K₁₁ does.
        mixed = self._shared(self._third_cumulants(), r, t, m, n)
        h30, h21 = hermite_integrals(a, b, rho)
        h03, h12 = hermite_integrals(b, a, rho)
        return (
            super().joint_tails(r, t, m, n)
            + self._skewness(r, m)[:, None] / 6 * h30
            + mixed / (2 * spread_a**2 * spread_b) * h21
            + mixed / (2 * spread_a * spread_b**2) * h12
            + self._skewness(t, n) / 6 * h03
        )

    def _third_cumulants(self) -> Floats:
        """Of −cY for each unit. The Gaussian load has none."""
        outage = self.market.outage_rate
        return self.market.capacity**3 * outage * (1 - outage) * (1 - 2 * outage)

    def _skewness(self, t: int, n: range) -> Floats:
        third = np.cumsum(self._third_cumulants())[n.start - 1 : n.stop - 1]
        return np.asarray(third / self._standardised(t, n)[1] ** 3)


def hermite_integrals(a: Floats, b: Floats, rho: Floats) -> tuple[Floats, Floats]:
    """The integrals of φ₂·H₃₀ and φ₂·H₂₁ over z₁ > a, z₂ > b."""
    spread = np.sqrt(1 - rho**2)
    w, lean = (b - rho * a) / spread, rho / spread
    h30 = (a**2 - 1) * ndtr(-w) + lean * (lean * w - 2 * a) * normal_density(w)
    h21 = normal_density(w) * (a - rho * b) / spread**3
    return normal_density(a) * h30, normal_density(a) * h21
