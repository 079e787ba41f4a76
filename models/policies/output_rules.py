"""How a running unit's output answers the price."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from ...probability.chain import Chain
from ...probability.common.arrays import Floats, Ints
from ..operation.reward import StepReward


class BestResponse:
    """Eq. 20, without ramps. A price that lies between levels is answered as it is."""

    #: The last outputs that are told apart, of which there are none.
    points = np.full(1, np.nan)

    def __init__(self, reward: StepReward) -> None:
        self.at = reward.best_output

    def __call__(
        self, step: int, row: Ints | int, place: Ints, level: Ints, price: Floats
    ) -> tuple[Floats, Ints]:
        return self.at(step, price), place


class GridMoves:
    """With ramps. ``moves[step]`` gives a place among ``points``, by row and level.

    The rows of one last place and the next are ``stride`` apart.
    """

    def __init__(
        self, points: Floats, moves: Sequence[Ints], chain: Chain, stride: int = 1
    ) -> None:
        self.points, self._moves, self._stride = points, moves, stride
        self._positions = [transition.position for transition in chain]

    def __call__(
        self, step: int, row: Ints | int, place: Ints, level: Ints, price: Floats
    ) -> tuple[Floats, Ints]:
        row = row + self._stride * place
        place = self._moves[step][row, self._positions[step][level]].astype(np.intp)
        return self.points[place], place


OutputRule: TypeAlias = BestResponse | GridMoves
