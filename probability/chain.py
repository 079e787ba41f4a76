"""Step-to-step transitions between price levels."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from .common.arrays import Floats, Ints, nearest_position

if TYPE_CHECKING:
    from scipy.sparse import csc_array, csr_array

# Below this a probability is rounding noise, and its level is left out of a chain.
NEGLIGIBLE = 1e-13


@dataclass(frozen=True, eq=False)
class Transition:
    """The move into one step, between the levels that can occur.

    Attributes
    ----------
    support
        The levels that can occur at this step.
    position
        For every level, the entry of ``support`` that stands for it. A path of the true
        process may visit a level that an approximation ruled out; its neighbour stands in.
    matrix
        Pr[``support[j]`` | entry i of the step before]. The first step has a single row.
    """

    support: Ints
    position: Ints
    matrix: Floats | csr_array

    @classmethod
    def onto(cls, support: Ints, levels: int, matrix: Floats) -> Transition:
        return cls(support, nearest_position(support, levels), matrix)

    @property
    def stand_ins(self) -> Ints:
        """For every level, the level in ``support`` that stands for it."""
        return self.support[self.position]

    def expect(self, values: Floats) -> Floats:
        """Expectations, one step earlier, of ``values`` whose last axis follows ``support``."""
        if values.ndim == 2:
            return np.ascontiguousarray(values @ self._backward)
        flat = self.expect(values.reshape(-1, values.shape[-1]))
        return flat.reshape(*values.shape[:-1], flat.shape[1])

    @cached_property
    def _backward(self) -> Floats | csc_array:
        """The transpose. A product with a small one is twice as quick if it is laid out anew."""
        return self.matrix.T.copy() if self.matrix.size < 10_000 else self.matrix.T

    def advance(self, mass: Floats) -> Floats:
        """Carry probability, whose last axis follows the step before, into this step."""
        return np.asarray(mass @ self.matrix)

    def row(self, index: int) -> Floats:
        row = self.matrix[index : index + 1]
        return np.ravel(row if isinstance(row, np.ndarray) else row.toarray())


Chain: TypeAlias = Sequence[Transition]


def support_of(probabilities: Floats) -> Ints:
    return np.flatnonzero(probabilities > NEGLIGIBLE)


def first_transition(probabilities: Floats, support: Ints) -> Transition:
    row = probabilities[support]
    return Transition.onto(support, len(probabilities), row[None, :] / row.sum())


def conditional_rows(joint: Floats) -> Floats:
    """Eq. 26. A row with no mass borrows the nearest row that has some."""
    totals = joint.sum(axis=1)
    filled = support_of(totals)
    rows = filled[nearest_position(filled, len(joint))]
    return np.asarray(joint[rows] / totals[rows, None])


def chain_probabilities(chain: Chain) -> Floats:
    """Each step's distribution over all levels, as the chain itself implies it."""
    probabilities = np.zeros((len(chain), len(chain[0].position)))
    mass: Floats = np.ones(1)
    for step, transition in enumerate(chain):
        mass = transition.advance(mass)
        probabilities[step, transition.support] = mass
    return probabilities


def draw_from_chain(chain: Chain, paths: int, rng: np.random.Generator) -> Ints:
    """Levels, paths by steps."""
    levels = np.empty((paths, len(chain)), dtype=np.intp)
    position = np.zeros(paths, dtype=np.intp)
    for step, transition in enumerate(chain):
        before, position = position, np.empty_like(position)
        for row in np.unique(before):
            here = before == row
            position[here] = rng.choice(len(transition.support), here.sum(), p=transition.row(row))
        levels[:, step] = transition.support[position]
    return levels
