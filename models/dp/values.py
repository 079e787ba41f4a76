"""What every recursion shares."""

import numpy as np

from ...probability.common.arrays import Floats
from ..operation.graph import StateGraph
from ..operation.stepped import SteppedUnit

# A finite stand-in for −∞, which would turn to NaN when weighted by a probability of 0.
IMPOSSIBLE = -1e100
# A switch must gain more than this, so that ties go to staying as the unit is.
TIE = 1e-7


def edge_costs(unit: SteppedUnit, graph: StateGraph) -> Floats:
    """The graph's costs and adders, finite for choice 0 so that every state has a finite value."""
    ceiling = np.full(graph.costs.shape[1], np.inf)
    ceiling[graph.kinds[0]] = -IMPOSSIBLE
    return np.asarray(np.minimum(graph.costs + graph.uses @ unit.adders, ceiling))
