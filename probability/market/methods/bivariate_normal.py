"""The standard bivariate normal distribution, for whole arrays at once."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, owens_t

from ...common.arrays import Floats

# Beyond this many standard deviations Φ is 0 or 1 in floating point.
FAR = 40.0


def normal_density(x: Floats) -> Floats:
    return np.asarray(np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi))


def bivariate_cdf(x: ArrayLike, y: ArrayLike, rho: ArrayLike) -> Floats:
    """Φ₂(x, y; ρ) through Owen's T function, with an absolute error near 1e-16.

    Examples
    --------
    >>> round(float(bivariate_cdf(0, 0, 0.5)), 12)
    0.333333333333
    """
    h, k, r = np.broadcast_arrays(_off_zero(x), _off_zero(y), np.clip(np.asarray(rho), -1, 1))
    with np.errstate(divide="ignore", invalid="ignore"):
        spread = np.sqrt((1 - r) * (1 + r))
        owen = owens_t(h, (k / h - r) / spread) + owens_t(k, (h / k - r) / spread)
    # For opposite signs, ½Φ(h) + ½Φ(k) − ½ is written with small terms so that nothing cancels.
    halves = np.where(
        (h > 0) == (k > 0),
        ndtr(h) + ndtr(k),
        ndtr(np.minimum(h, k)) - ndtr(-np.maximum(h, k)),
    )
    lower, upper = np.maximum(ndtr(h) - ndtr(-k), 0), ndtr(np.minimum(h, k))
    inside = np.clip(halves / 2 - owen, lower, upper)
    return np.asarray(np.select([r == 1, r == -1], [upper, lower], inside))


def _off_zero(x: ArrayLike) -> Floats:
    """Owen's formula divides by its arguments, but is continuous at 0."""
    clipped = np.clip(np.asarray(x, dtype=float), -FAR, FAR)
    return np.asarray(np.where(np.abs(clipped) < 1e-100, 1e-100, clipped))
