"""What every recursion shares."""

from weakref import WeakKeyDictionary

import numpy as np

from ...probability.common.arrays import Floats
from ..operation.graph import StateGraph

# A finite stand-in for −∞, which would turn to NaN when weighted by a probability of 0.
IMPOSSIBLE = -1e100
# A switch must gain more than this, so that ties go to staying as the unit is.
TIE = 1e-7
_EDGE_COSTS: WeakKeyDictionary[StateGraph, Floats] = WeakKeyDictionary()


def edge_costs(graph: StateGraph) -> Floats:
    """The graph's costs and adders, finite for choice 0 so that every state has a finite value."""
    if graph not in _EDGE_COSTS:
        ceiling = np.full(graph.costs.shape[1], np.inf)
        ceiling[graph.kinds[0]] = -IMPOSSIBLE
        _EDGE_COSTS[graph] = np.minimum(graph.costs + graph.uses @ graph.unit.adders, ceiling)
    return _EDGE_COSTS[graph]
