"""What every method offers."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar

from ...common.arrays import Floats, Ints
from ...process import Progress
from ..load import Load
from ..supply import Market


@dataclass(frozen=True)
class Sampling:
    paths: int
    seed: int
    progress: Progress | None


class Method(ABC):
    """The law of the marginal unit J. Tables are indexed by level, which is J − 1."""

    name: ClassVar[str]
    paths: int | None = None

    def __init__(self, market: Market, load: Load) -> None:
        self.market = market
        self.load = load
        self.repaired_mass = 0.0

    @abstractmethod
    def distributions(self, marginal_unit: int | None) -> Floats:
        """Pr[J(t) | J(0) = ``marginal_unit``] for t from 1 to T (eq. 22); None is no condition."""

    @abstractmethod
    def joint(self, r: int, t: int) -> Floats:
        """Pr[J(r), J(t)], with no condition."""

    @abstractmethod
    def consecutive(self, marginal_unit: int | None, supports: Sequence[Ints]) -> Iterator[Floats]:
        """Joint tables of steps (1, 2), (2, 3) and so on, cut to each step's ``supports``.

        A method that can condition these on J(0) does so. The others ignore ``marginal_unit``,
        and leave the conditioning to the fitting of marginals.
        """
