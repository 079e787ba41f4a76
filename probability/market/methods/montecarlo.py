"""Monte Carlo (§3.7): count marginal units along simulated paths, a chunk at a time."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from ...common.arrays import Floats, Ints
from ...common.limits import MAX_PATHS, MAX_TABLE_CELLS, require_count, require_room
from ...process import random_generator
from ..load import Load
from ..paths import chunk_sizes, draw_levels
from ..supply import Market
from .base import Method, Sampling

MAX_LEVELS_KEPT = 20_000_000


class MonteCarlo(Method):
    """Every table counts the same paths: kept if they are few, and else redrawn from the seed."""

    name = "montecarlo"
    paths: int

    def __init__(self, market: Market, load: Load, sampling: Sampling) -> None:
        super().__init__(market, load)
        require_count("`paths`", sampling.paths, MAX_PATHS)
        self.paths, self._seed, self._progress = sampling.paths, sampling.seed, sampling.progress
        self._kept: dict[int | None, list[Ints]] = {}

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_progress": None, "_kept": {}}

    def distributions(self, marginal_unit: int | None) -> Floats:
        steps, size = len(self.load) - 1, len(self.market) + 1
        counts = np.zeros(steps * size)
        for levels in self._chunks(marginal_unit):
            np.add.at(counts, (levels[:, 1:] + size * np.arange(steps)).ravel(), 1.0)
        return counts.reshape(steps, size) / self.paths

    def joint(self, r: int, t: int) -> Floats:
        size = len(self.market) + 1
        require_room("table cells", size**2, MAX_TABLE_CELLS // 4, "merge market units")
        counts = np.zeros((size, size))
        for levels in self._chunks(None):
            np.add.at(counts, (levels[:, r], levels[:, t]), 1.0)
        return counts / self.paths

    def consecutive(self, marginal_unit: int | None, supports: Sequence[Ints]) -> Iterator[Floats]:
        tables = [np.zeros((len(a), len(b))) for a, b in pairwise(supports)]
        for levels in self._chunks(marginal_unit):
            found = [np.searchsorted(s, levels[:, t]) for t, s in enumerate(supports, 1)]
            for table, cells in zip(tables, pairwise(found), strict=True):
                np.add.at(table, cells, 1.0)
        return (table / self.paths for table in tables)

    def _chunks(self, marginal_unit: int | None) -> Iterator[Ints]:
        if marginal_unit in self._kept:
            yield from self._kept[marginal_unit]
            return
        rng, done = random_generator(self._seed), 0
        kept: list[Ints] = []
        for size in chunk_sizes(self.market, self.load, self.paths):
            levels = draw_levels(self.market, self.load, marginal_unit, size, rng)
            yield levels
            if self.paths * len(self.load) <= MAX_LEVELS_KEPT:
                kept.append(levels.astype(np.int16))
            done += size
            if self._progress is not None:
                self._progress(done, self.paths)
        if kept:
            self._kept[marginal_unit] = kept
