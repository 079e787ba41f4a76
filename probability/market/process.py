"""Spot prices from a market and its load: the price is the marginal unit's cost (§2.3)."""

from functools import cached_property

import numpy as np

from ..chain import Chain, Transition, conditional_rows, first_transition, support_of
from ..common.arrays import Floats
from ..common.errors import InputError, require_choice, require_type, warn
from ..common.limits import MAX_TABLE_CELLS, require_count, require_room
from ..process import PricePaths, PriceProcess, Progress
from .load import Load
from .marginal_fitting import TOLERANCE, fit_marginals
from .methods import METHODS, Exact, Method, Sampling, create_method
from .supply import Market

CHAINS = ("conditioned", "paper")
DEFAULT_PATHS = 200_000
NOTABLE_REPAIR = 1e-3


class MarketPrices(PriceProcess):
    """The price process of a market. Level j − 1 is marginal unit j; see `market_prices`.

    Parameters
    ----------
    method
        The way of computing probabilities, which holds the market and its load.
    marginal_unit
        j₀, counted from 1, or None.
    chain
        ``"conditioned"`` or ``"paper"``.
    """

    def __init__(self, method: Method, marginal_unit: int | None, chain: str) -> None:
        self.market = method.market
        self.load = method.load
        self.marginal_unit = marginal_unit
        self.method = method.name
        self._method = method
        self._chain_name = chain
        probabilities = method.distributions(marginal_unit)
        levels = np.broadcast_to(self.market.levels, probabilities.shape)
        super().__init__(levels, probabilities, self.load.step_hours, self.load.times[1:])
        self._convention = self.load._convention

    @property
    def repaired_mass(self) -> float:
        """The most negative probability that was removed from any one distribution so far."""
        return self._method.repaired_mass

    @property
    def standard_errors(self) -> Floats | None:
        """Sampling errors of ``probabilities``; None unless the method is Monte Carlo."""
        if self._method.paths is None:
            return None
        return np.sqrt(self.probabilities * (1 - self.probabilities) / self._method.paths)

    @property
    def expected_price_error(self) -> Floats | None:
        """Sampling errors of ``expected_price``; None unless the method is Monte Carlo."""
        if self._method.paths is None:
            return None
        spread = self.levels - self.expected_price[:, None]
        return np.asarray(np.sqrt((self.probabilities * spread**2).sum(1) / self._method.paths))

    def joint(self, r: int, t: int) -> Floats:
        """The joint distribution of the marginal unit at two steps (eq. 27), not given J(0).

        Parameters
        ----------
        r
            One step, from 0.
        t
            The other step.

        Returns
        -------
        ndarray
            Pr[J(r) = m, J(t) = n] at ``[m − 1, n − 1]``.
        """
        for step in (r, t):
            require_count("a step of the pair", step, self.steps, minimum=0)
        return self._method.joint(r, t)

    @cached_property
    def consistent_chain(self) -> Chain:
        """Each joint table, rescaled until its marginals are those given J(0)."""
        supports = [support_of(row) for row in self.probabilities]
        self._require_room(sum(len(support) ** 2 for support in supports))
        chain = [first_transition(self.probabilities[0], supports[0])]
        worst = 0.0
        for step, table in enumerate(self._method.consecutive(self.marginal_unit, supports), 1):
            before, after = (self.probabilities[t, supports[t]] for t in (step - 1, step))
            fitted, residual = fit_marginals(table, before / before.sum(), after / after.sum())
            worst = max(worst, residual)
            matrix = fitted / fitted.sum(axis=1, keepdims=True)
            chain.append(Transition.onto(supports[step], len(self.market) + 1, matrix))
        if worst > TOLERANCE:
            warn(
                f"fitting the conditioned chain stopped {worst:.1e} short of its marginals; "
                "that much probability moves between steps as if they were independent"
            )
        return chain

    def true_probabilities(self) -> Floats | None:
        """The distribution that `sample` follows, by the exact method.

        Returns
        -------
        ndarray or None
            Steps by levels, or None if the exact method refuses this market.
        """
        if self.method == "exact":
            return self.probabilities
        try:
            return Exact(self.market, self.load).distributions(self.marginal_unit)
        except InputError:
            return None

    def _build_chain(self) -> Chain:
        return self.consistent_chain if self._chain_name == "conditioned" else self._paper_chain()

    def _paper_chain(self) -> Chain:
        """Eq. 26 as printed: transitions that take no account of J(0) after the first."""
        possible = self._method.distributions(None) + self.probabilities
        supports = [support_of(row) for row in possible]
        self._require_room(sum(len(support) ** 2 for support in supports))
        chain = [first_transition(self.probabilities[0], supports[0])]
        for support, table in zip(
            supports[1:], self._method.consecutive(None, supports), strict=True
        ):
            chain.append(Transition.onto(support, len(self.market) + 1, conditional_rows(table)))
        return chain

    @staticmethod
    def _require_room(cells: int) -> None:
        remedy = "use fewer steps, merge market units, or use Model 0"
        require_room("the transition probabilities", cells, MAX_TABLE_CELLS, remedy)

    def _draw(self, paths: int, rng: np.random.Generator) -> PricePaths:
        from .paths import chunk_sizes, draw_levels

        chunks = [
            draw_levels(self.market, self.load, self.marginal_unit, size, rng)[:, 1:]
            for size in chunk_sizes(self.market, self.load, paths)
        ]
        return self._paths_through(np.concatenate(chunks))


def market_prices(
    market: Market,
    load: Load,
    *,
    marginal_unit: int | None = None,
    method: str = "exact",
    chain: str = "conditioned",
    paths: int = DEFAULT_PATHS,
    seed: int = 0,
    progress: Progress | None = None,
) -> MarketPrices:
    """The distribution of spot prices over the steps of ``load``.

    Parameters
    ----------
    market
        The units whose costs set the price.
    load
        The load for steps 0 to T.
    marginal_unit
        j₀, the unit that sets the price now, counted from 1. If None, nothing is assumed.
    method
        How the marginal unit's joint distribution is computed; one of `METHODS`.
    chain
        ``"conditioned"`` keeps what j₀ says about later steps; ``"paper"`` is eq. 26.
    paths
        The number of paths that ``"montecarlo"`` draws.
    seed
        The same seed gives the same result.
    progress
        Called with the paths done and their total.

    Returns
    -------
    MarketPrices
        The prices of steps 1 to T.

    Examples
    --------
    >>> from selfcommit.cases import system_a
    >>> prices = market_prices(*system_a(), marginal_unit=5)
    >>> prices.expected_price[:3].round(2).tolist()
    [16.31, 15.01, 14.43]
    """
    require_type("market", market, Market, "read_market makes one from a table")
    require_type("load", load, Load, "read_load makes one from a table")
    require_choice("method", method, METHODS)
    require_choice("chain", chain, CHAINS)
    if marginal_unit is not None:
        require_count("`marginal_unit`", marginal_unit, len(market) + 1)
    require_room("price levels", len(load) * len(market), MAX_TABLE_CELLS, "use fewer steps")
    chosen = create_method(method, market, load, Sampling(paths, seed, progress))
    prices = MarketPrices(chosen, marginal_unit, chain)
    if prices.repaired_mass > NOTABLE_REPAIR:
        warn(
            f"the {method} method gave negative probabilities, up to {prices.repaired_mass:.3g} "
            "in one distribution, which were set to 0; the exact method needs no such repair"
        )
    return prices
