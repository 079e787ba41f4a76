"""The state of the market at step 0, given which unit is marginal then."""

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from ..common.arrays import Bools, Floats
from .load import Load
from .supply import MIN_START_PROBABILITY, Market

MAX_PROPOSALS_PER_PATH = 2_000


def draw_start_given(
    market: Market, load: Load, marginal_unit: int, paths: int, rng: np.random.Generator
) -> tuple[Bools, Floats] | None:
    """Unit states and load errors at step 0, drawn exactly from their law given J(0).

    With C the capacity available ahead of the marginal unit, the load must fall in
    (C, C + c]. That chance is log-concave in C, so any tangent to its logarithm bounds it.
    Tilting the units by the tangent's slope and rejecting against it is exact, and stays quick
    when the marginal unit is a rare one. Returns None if it is too rare.
    """
    ahead = marginal_unit - 1
    capacity, outage = market.capacity[:ahead], market.outage_rate[:ahead]
    window = _LoadWindow(market, load, marginal_unit)
    touch, height, slope, log_bound = window.best_tangent(capacity, outage)
    if log_bound < np.log(MIN_START_PROBABILITY):
        return None
    with np.errstate(divide="ignore", over="ignore"):
        tilted_outage = 1 / (1 + np.exp(np.log1p(-outage) - np.log(outage) + slope * capacity))

    accepted, count, proposed = [], 0, 0
    batch = max(paths, 1_000)
    while count < paths:
        if proposed > MAX_PROPOSALS_PER_PATH * max(count, 100):
            return None
        states = rng.random((batch, ahead)) >= tilted_outage
        supply = states @ capacity
        log_ratio = window.log_chance(supply) - height - slope * (supply - touch)
        accepted.append(states[-rng.standard_exponential(batch) < log_ratio])
        count, proposed = count + len(accepted[-1]), proposed + batch

    up = rng.random((paths, len(market))) >= market.outage_rate
    up[:, :ahead] = np.concatenate(accepted)[:paths]
    if 0 < ahead < len(market):
        up[:, ahead] = True
    elif ahead == 0:
        # Unit 1 is also marginal, whatever its state, when the net load is not positive.
        if_down = market.outage_rate[0] * window.chance_of_no_load()
        if_up = (1 - market.outage_rate[0]) * np.exp(window.log_chance(np.zeros(1)))
        up[:, 0] = rng.random(paths) * (if_down + if_up) >= if_down
    supply = up[:, :ahead] @ capacity
    width = market.capacity[ahead] * up[:, ahead] if ahead < len(market) else np.inf
    return up, window.draw_errors(supply, width, rng)


class _LoadWindow:
    """The range that the load at step 0 must fall in for a given unit to be marginal."""

    def __init__(self, market: Market, load: Load, marginal_unit: int) -> None:
        self.mean = float(load.mean[0])
        self.spread = float(np.sqrt(load.variance[0]))
        self.open_below = marginal_unit == 1
        self.width = market.capacity[marginal_unit - 1] if marginal_unit <= len(market) else np.inf

    def _scores(self, supply: Floats, width: Floats | float) -> tuple[Floats, Floats]:
        low = np.full_like(supply, -np.inf) if self.open_below else supply - self.mean
        high = supply + width - self.mean
        if self.spread == 0:
            return np.where(low < 0, -np.inf, np.inf), np.where(high < 0, -np.inf, np.inf)
        return low / self.spread, high / self.spread

    def log_chance(self, supply: Floats) -> Floats:
        return _log_normal_mass(*self._scores(supply, self.width))

    def chance_of_no_load(self) -> float:
        return float(np.exp(_log_normal_mass(*self._scores(np.zeros(1), 0.0)))[0])

    def best_tangent(self, capacity: Floats, outage: Floats) -> tuple[float, ...]:
        """The tangent with the fewest rejections.

        That is where it touches, its height and slope, and the logarithm of the bound that it
        puts on the marginal unit's probability.
        """
        if self.spread == 0:
            return 0.0, 0.0, 0.0, 0.0
        touch = np.linspace(0, capacity.sum(), 257)
        low, high = self._scores(touch, self.width)
        height = _log_normal_mass(low, high)
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            densities = np.exp(-(high**2) / 2 - height) - np.exp(-(low**2) / 2 - height)
            slope = densities / (self.spread * np.sqrt(2 * np.pi))
            tilt = np.logaddexp(np.log(outage), np.log1p(-outage) + np.outer(slope, capacity))
            envelope = tilt.sum(axis=1) + height - slope * touch
        envelope[~np.isfinite(envelope) | (height < -1e4)] = np.inf
        best = int(np.argmin(envelope))
        if envelope[best] > 0:
            return 0.0, 0.0, 0.0, 0.0
        return float(touch[best]), float(height[best]), float(slope[best]), float(envelope[best])

    def draw_errors(
        self, supply: Floats, width: Floats | float, rng: np.random.Generator
    ) -> Floats:
        if self.spread == 0:
            return np.zeros(len(supply))
        low, high = self._scores(supply, width)
        sign = np.where(low > 0, -1.0, 1.0)
        below = log_ndtr(np.minimum(sign * low, sign * high))
        inside = _log_normal_mass(low, high) - rng.standard_exponential(len(supply))
        return np.asarray(self.spread * sign * ndtri_exp(np.logaddexp(below, inside)))


def _log_normal_mass(low: Floats, high: Floats) -> Floats:
    """log(Φ(high) − Φ(low)), mirrored into the lower tail where it keeps its precision."""
    upper = log_ndtr(np.where(low > 0, -low, high))
    lower = log_ndtr(np.where(low > 0, -high, low))
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(upper > lower, upper + np.log(-np.expm1(lower - upper)), -np.inf)
