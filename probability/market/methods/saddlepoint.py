"""The paper's large deviation approximation (§3.6), for all pairs (m, n) at once."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import erfcx

from ...common.arrays import Floats, Ints
from .bivariate_normal import bivariate_cdf
from .tails import TailMethod

CELLS_PER_CHUNK = 50_000
MAX_ITERATIONS = 300
# Newton's method stops once K can fall by less than this.
CONVERGED = 1e-18
# A tail whose Chernoff bound is below e to this is 0 whatever the saddlepoint.
LOG_NEGLIGIBLE = -60.0


class Saddlepoint(TailMethod):
    name = "saddlepoint"

    def marginal_tails(self, t: int) -> Floats:
        # With no units at the second step and no covariance, K separates and s₁ is the
        # one-dimensional saddlepoint.
        m = np.arange(1, len(self.market) + 1)
        covariance = np.diag([self.load.variance[t], 1.0])
        s, level, curvature = self._saddlepoints(
            np.array([self.load.mean[t], 0.0]), covariance, 0.0, m, np.zeros_like(m)
        )
        far_side = np.exp(level) * erfcx(np.abs(s[0]) * np.sqrt(curvature[0] / 2)) / 2
        return np.asarray(np.where(s[0] >= 0, far_side, 1 - far_side))

    def joint_tails(self, r: int, t: int, m: range, n: range) -> Floats:
        load = self.load
        covariance = np.array([[load.covariance(i, j) for j in (r, t)] for i in (r, t)])
        first, second = (grid.ravel() for grid in np.meshgrid(m, n, indexing="ij"))
        hours = (t - r) * load.step_hours
        s, level, curvature = self._saddlepoints(
            load.mean[[r, t]], covariance, hours, first, second
        )

        # Eqs. 50 to 54 give the orthant on the side that s points to, with G = ½ sᵀΣs.
        spread = np.sqrt(curvature[:2])
        rho, scaled = curvature[2] / (spread[0] * spread[1]), s * spread
        alpha = scaled + rho * scaled[::-1]
        side = np.where(s >= 0, 1, -1)
        normal = bivariate_cdf(-side[0] * alpha[0], -side[1] * alpha[1], side[0] * side[1] * rho)
        with np.errstate(divide="ignore"):
            # Φ₂'s rounding error is multiplied by up to e⁵³; Chernoff's bound, e^K, contains it.
            log_ratio = (scaled * alpha).sum(axis=0) / 2 + np.log(normal)
        orthant = np.exp(level + np.minimum(log_ratio, 0))

        # Eqs. 55 to 57, by inclusion and exclusion.
        tail_r, tail_t, flipped = self.tails(r)[first], self.tails(t)[second], side < 0
        tails = flipped[1] * tail_r + flipped[0] * tail_t - (flipped[0] & flipped[1])
        return np.asarray(tails + side[0] * side[1] * orthant).reshape(len(m), len(n))

    @cached_property
    def _kinds(self) -> tuple[Ints, Floats]:
        """A unit of each distinct kind, and how many of that kind are among the first n."""
        traits = [(unit.capacity, unit.mttf, unit.mttr) for unit in self.market.units]
        _, examples, kind = np.unique(traits, axis=0, return_index=True, return_inverse=True)
        counts = np.zeros((len(kind) + 1, len(examples)), dtype=np.float32)
        counts[np.arange(1, len(kind) + 1), kind] = 1
        return examples, np.cumsum(counts, axis=0)

    def _saddlepoints(
        self, mean: Floats, covariance: Floats, hours: float, m: Ints, n: Ints
    ) -> tuple[Floats, Floats, Floats]:
        """For each pair: s where ∇K = 0, K there, and K₂₀, K₀₂ and K₁₁."""
        examples, counts = self._kinds
        outage = self.market.outage_rate[examples]
        shared = outage * (1 - outage) * self.market.persistence(hours)[examples]
        size, found = max(1, CELLS_PER_CHUNK // len(examples)), []
        for start in range(0, len(m), size):
            first, second = counts[m[start : start + size]], counts[n[start : start + size]]
            both = np.minimum(first, second)
            cumulants = _Cumulants(
                mean,
                covariance,
                self.market.capacity[examples],
                outage,
                shared,
                np.stack([both, first - both, second - both]),
            )
            if (solution := _minimise(cumulants)) is None:
                raise self.too_little_variance()
            found.append(solution)
        s, values = (np.concatenate(part, axis=1) for part in zip(*found, strict=True))
        return s, values[0], values[3:]


@dataclass(frozen=True)
class _Cumulants:
    """K of eq. 44 for many pairs. ``counts`` has the units in both sums, or in only one."""

    mean: Floats
    covariance: Floats
    capacity: Floats
    outage: Floats
    shared: Floats
    counts: Floats

    def subset(self, pairs: Ints) -> _Cumulants:
        return replace(self, counts=self.counts[:, pairs])

    def __call__(self, s: Floats) -> Floats:
        """Rows of K, K₁₀, K₀₁, K₂₀, K₀₂ and K₁₁ at ``s``."""
        c, q, p = self.capacity, self.outage, 1 - self.outage
        # Weights of "up" and "down", scaled so that the larger is 1 and nothing overflows.
        tilt = s[:, :, None] * c
        shift = np.minimum(tilt, 0)
        up, down = np.exp(-np.minimum(tilt - shift, 300)), np.exp(np.maximum(shift, -300))
        shift = np.where(q == 0, tilt, shift)
        up = np.where(q == 0, 1, up)

        single = q * down + p * up
        apart = p * q - self.shared  # Eq. 35
        up_up = (p - apart) * up[0] * up[1]
        only_up = apart * up * down[::-1]
        pair = (q - apart) * down[0] * down[1] + only_up.sum(axis=0) + up_up
        in_pair, alone = (up_up + only_up) / pair, p * up / single

        both, extra = self.counts[0], self.counts[1:]
        logs = both * np.log(pair) + (extra * np.log(single) - (both + extra) * shift).sum(axis=0)
        slope = self.covariance @ s
        level = self.mean @ s + (s * slope).sum(axis=0) / 2 + logs.sum(axis=1)
        gradient = self.mean[:, None] + slope - (both * in_pair + extra * alone) @ c
        variance = (both * in_pair * (1 - in_pair) + extra * alone * (1 - alone)) @ c**2
        cross = (both * (up_up / pair - in_pair[0] * in_pair[1])) @ c**2
        variance = np.maximum(variance, 0) + np.diag(self.covariance)[:, None]
        return np.vstack([level, gradient, variance, cross + self.covariance[0, 1]])


def _minimise(cumulants: _Cumulants) -> tuple[Floats, Floats] | None:
    """Damped Newton on the convex K, in place of eqs. 47 and 48. None if it does not converge."""
    s = np.zeros((2, cumulants.counts.shape[1]))
    values, damping = cumulants(s), np.ones(s.shape[1])
    for _ in range(MAX_ITERATIONS):
        level, g1, g2, h11, h22, h12 = values
        determinant = h11 * h22 - h12**2
        if not (determinant > 0).all():
            return None
        step = np.array([h12 * g2 - h22 * g1, h12 * g1 - h11 * g2]) / determinant
        fall = -(step[0] * g1 + step[1] * g2)
        active = np.flatnonzero((fall > CONVERGED) & (level > LOG_NEGLIGIBLE))
        if not len(active):
            return s, values
        trial = s[:, active] + damping[active] * step[:, active]
        tried = cumulants.subset(active)(trial)
        # Close to the minimum K's own rounding hides the fall, and a full step is safe.
        better = (tried[0] <= level[active] - (damping * fall)[active] / 4) | (fall[active] < 1e-8)
        s[:, active[better]], values[:, active[better]] = trial[:, better], tried[:, better]
        damping[active] = np.where(better, np.minimum(1, 2 * damping[active]), damping[active] / 4)
    return None
