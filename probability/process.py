"""The one thing that solvers see of prices."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import starmap
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .chain import Chain, chain_probabilities, draw_from_chain
from .common.arrays import Floats, Ints, Labels
from .common.calendar import hour_labels
from .common.errors import InputError, warn
from .common.limits import MAX_PATHS, MAX_STEPS, MAX_TABLE_CELLS, require_count, require_room

if TYPE_CHECKING:
    import pandas as pd

Seed: TypeAlias = int | np.random.SeedSequence
Progress: TypeAlias = Callable[[int, int], None]


@dataclass(frozen=True, eq=False)
class PricePaths:
    """Sampled prices, and the level that each belongs to.

    Parameters
    ----------
    prices
        Prices a MWh, paths by steps.
    levels
        Each price's level, counted from 0, in the same shape.
    """

    prices: Floats
    levels: Ints


class PriceProcess(ABC):
    """What prices may do over the decision steps 1 to T. Arrays index those steps from 0.

    Parameters
    ----------
    levels
        Steps by levels: the prices a MWh that can occur.
    probabilities
        How likely each of those is.
    step_hours
        The length of a step, in hours.
    times
        A label for each step: the user's timestamps, or hours.
    """

    #: How the file that these prices came from writes time, so that others can be read alike.
    _convention: Any = None
    #: The steps that a user's own forecast covers, if these prices are centred on one.
    _own_steps: int | None = None
    #: If these prices rest on gaps that were interpolated, the same with those gaps held.
    _held: PriceProcess | None = None

    def __init__(
        self,
        levels: Floats,
        probabilities: Floats,
        step_hours: float,
        times: ArrayLike | pd.Index | None = None,
    ) -> None:
        require_count("the number of steps", len(levels), MAX_STEPS)
        check_step_hours(step_hours)
        self.levels = levels
        self.probabilities = probabilities
        self.step_hours = float(step_hours)
        self.times = step_labels(times, len(levels), step_hours, first=1)

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__}: {self.steps} steps of {self.step_hours:g} h, "
            f"{self.levels.shape[1]} level(s), mean {self.expected_price.mean():.2f}>"
        )

    @property
    def steps(self) -> int:
        """T, the number of steps."""
        return len(self.levels)

    @property
    def is_known(self) -> bool:
        """Whether there is no uncertainty."""
        return bool(self.levels.shape[1] == 1)

    @cached_property
    def expected_price(self) -> Floats:
        """Each step's expected price a MWh."""
        return np.asarray((self.levels * self.probabilities).sum(axis=1))

    @cached_property
    def chain(self) -> Chain:
        """A transition into each step, computed when first asked for."""
        return self._build_chain()

    @property
    def consistent_chain(self) -> Chain:
        """A chain that reproduces ``probabilities``, which the paper's own does not."""
        return self.chain

    @cached_property
    def _chain_chances(self) -> Floats:
        """By step, the chance of each level in the support of `consistent_chain`, padded with 0."""
        chain = self.consistent_chain
        mass: Floats = np.ones(1)
        chances = np.zeros((len(chain), max(len(transition.support) for transition in chain)))
        for row, transition in zip(chances, chain, strict=True):
            row[: len(transition.support)] = mass = transition.advance(mass)
        return chances

    @property
    def reveals_future(self) -> bool:
        """Whether early prices give later ones away, so that adapting is near hindsight."""
        return False

    def true_probabilities(self) -> Floats | None:
        """The distribution that `sample` follows.

        Returns
        -------
        ndarray or None
            Steps by levels, or None if it is not known exactly.
        """
        return self.probabilities

    def quantiles(self, shares: Sequence[float]) -> Floats:
        """The lowest prices that are not exceeded with given probabilities.

        Parameters
        ----------
        shares
            Probabilities, from 0 to 1.

        Returns
        -------
        ndarray
            Prices a MWh, shares by steps.
        """
        if np.ndim(shares) != 1 or not all(0 <= share <= 1 for share in shares):
            raise InputError(f"shares is {shares!r}; give a list of fractions from 0 to 1")
        order = np.argsort(self.levels, axis=1)
        below = np.take_along_axis(self.probabilities, order, axis=1).cumsum(axis=1)
        ranks = np.array([(below[:, :-1] < share - 1e-12).sum(axis=1) for share in shares])
        steps = np.arange(self.steps)
        return np.asarray(self.levels[steps, order[steps, ranks]])

    def sample(self, paths: int, seed: Seed = 0) -> PricePaths:
        """Draw from the underlying process, which need not be the chain.

        Parameters
        ----------
        paths
            The number of paths to draw.
        seed
            The same seed gives the same result.

        Returns
        -------
        PricePaths
            The prices and their levels.
        """
        require_count("`paths`", paths, MAX_PATHS)
        require_room("sampled prices", paths * self.steps, MAX_TABLE_CELLS, "draw in batches")
        return self._draw(paths, random_generator(seed))

    def window(self, skipped: int, steps: int) -> PriceProcess:
        """A stretch of these prices, with nothing assumed about those before it.

        Parameters
        ----------
        skipped
            The number of steps to leave out at the beginning.
        steps
            The most steps to keep.

        Returns
        -------
        PriceProcess
            The prices of those steps, with their own labels.
        """
        require_count("skipped", skipped, self.steps - 1, minimum=0)
        require_count("steps", steps, MAX_STEPS)
        part = self._part(slice(skipped, skipped + steps))
        part._convention, part._own_steps = self._convention, None if skipped else self._own_steps
        if self._held is not None:
            part._held = self._held.window(skipped, steps)
        return part

    def _with_gaps_held(self) -> PriceProcess:
        """What offers and backtests plan on, since an interpolated gap tells of later prices."""
        if self._held is None:
            return self
        warn(
            "offers and backtests may not see later prices, so for them each gap holds the price "
            "before it, and is not interpolated"
        )
        return self._held

    def _part(self, kept: slice) -> PriceProcess:
        first, *later = self.chain[kept]
        chances = chain_probabilities(self.chain[: kept.start + 1])[-1:, first.support]
        chain = [replace(first, matrix=chances), *later]
        return ChainPrices(self.levels[kept], chain, self.step_hours, self.times[kept])

    def locate(self, prices: Floats) -> PricePaths:
        """Place prices that came about among the levels, so that a policy can follow them.

        Parameters
        ----------
        prices
            Prices a MWh for the first steps.

        Returns
        -------
        PricePaths
            One path.
        """
        levels = np.abs(self.levels[: len(prices)] - prices[:, None]).argmin(axis=1)
        return PricePaths(prices[None], levels[None])

    def _through(self, steps: int) -> PriceProcess:
        """These prices over that many steps, or over as many of them as there can be."""
        return self.window(0, steps)

    def _looking_ahead(self, steps: int) -> PriceProcess:
        """The same for a plan's look-ahead, where a fitted forecast follows a user's own."""
        return self._through(steps)

    def _recent_days(self) -> Floats:
        """Real prices that could stand for these, as paths by steps."""
        return np.zeros((0, self.steps))

    @abstractmethod
    def _build_chain(self) -> Chain: ...

    @abstractmethod
    def _draw(self, paths: int, rng: np.random.Generator) -> PricePaths: ...

    def _draw_sets(self, sets: Sequence[tuple[int, np.random.Generator]]) -> PricePaths:
        """So many paths from each generator, joined."""
        drawn = list(starmap(self._draw, sets))
        prices, levels = zip(*((paths.prices, paths.levels) for paths in drawn), strict=True)
        return PricePaths(np.vstack(prices), np.vstack(levels))

    def _paths_through(self, levels: Ints) -> PricePaths:
        return PricePaths(self.levels[np.arange(self.steps), levels], levels)


class ChainPrices(PriceProcess):
    """Prices that truly are a Markov chain."""

    def __init__(
        self,
        levels: Floats,
        chain: Chain,
        step_hours: float,
        times: ArrayLike | pd.Index | None = None,
    ) -> None:
        super().__init__(levels, chain_probabilities(chain), step_hours, times)
        self._chain = chain

    @classmethod
    def following(cls, prices: PriceProcess, chain: Chain) -> ChainPrices:
        """The levels of ``prices``, moving by ``chain``."""
        return cls(prices.levels, chain, prices.step_hours, prices.times)

    def _build_chain(self) -> Chain:
        return self._chain

    def _draw(self, paths: int, rng: np.random.Generator) -> PricePaths:
        return self._paths_through(draw_from_chain(self.chain, paths, rng))


def random_generator(seed: Seed) -> np.random.Generator:
    if not isinstance(seed, np.random.SeedSequence):
        require_count("`seed`", seed, 2**63, minimum=0)
    return np.random.default_rng(seed)


def check_step_hours(step_hours: float) -> None:
    if not 1 / 3600 <= step_hours <= 8784:
        raise InputError(f"step_hours is {step_hours}; give from a second (1/3600) to a year")


def step_labels(
    times: ArrayLike | pd.Index | None, count: int, step_hours: float, first: int
) -> Labels:
    if times is None:
        return hour_labels(first, count, step_hours)
    # A pandas index is kept as it is, since an array would lose its time zone.
    labels: Any = times if hasattr(times, "get_loc") else np.asarray(times)
    if len(labels) != count:
        raise InputError(f"times has {len(labels)} labels for {count} steps; give one for each")
    return labels  # type: ignore[no-any-return]
