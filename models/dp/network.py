"""Every schedule of one unit, as a path through a network that is laid out in time.

With ramps, runs share a node once their start and stop are too far away to affect output. So the
network grows only in step with the horizon.
"""

from typing import NamedTuple

import numpy as np

from ...probability.common.arrays import Floats, Ints
from ...probability.common.limits import MAX_ARCS, require_room
from ..operation.counters import graph_of
from ..plant.limits import Limit
from .scheduler import Scheduler


class Network(NamedTuple):
    """Each of the scheduler's nodes has a copy for each state. Paths go from node 0 to the last.

    Arcs are in the order of their heads, and those into node n begin at ``first_arc[n]``.
    """

    first_arc: Ints
    tails: Ints
    heads: Ints
    steps: Ints
    gains: Floats
    modes: Ints
    #: Arcs by two: the starts and the steps on that each one takes.
    counts: Ints


def network_of(scheduler: Scheduler, in_states: tuple[Limit, ...] = ()) -> Network:
    """An arc for each link and each edge of the state graph that agree on being on or off."""
    unit, graph, links = scheduler.unit, graph_of(scheduler.unit, in_states), scheduler.links()
    step, before, node = links[:, :3].T.astype(np.intp)
    choice, source = np.nonzero(graph.kinds)
    target, kind = graph.targets[choice, source], graph.kinds[choice, source]
    # One more step, with an edge from every state, leads to the last node.
    ends = np.arange(len(graph))
    source, target, kind = np.hstack([[source, target, kind], [ends, 0 * ends, 0 * ends]])
    costs = np.vstack([graph.costs + graph.uses @ unit.adders, np.zeros(len(graph.uses))])

    link_sort = (before > 0) + 2 * np.where(step == unit.steps, 2, node > 0)
    edge_sort = graph.is_on[source] + 2 * np.where(kind == 0, 2, graph.is_on[target])
    pairs = [(np.flatnonzero(link_sort == s), np.flatnonzero(edge_sort == s)) for s in range(6)]
    size = sum(len(own) * len(edges) for own, edges in pairs)
    remedy = "use fewer steps, or give start_adder and run_hour_adder in place of the limits"
    require_room(f"{unit.unit.label}: with its limits, the DP's moves", size, MAX_ARCS, remedy)
    is_open = [np.nonzero((costs < np.inf)[step[own]][:, kind[edges]]) for own, edges in pairs]
    link, edge = np.hstack(
        [(own[i], edges[j]) for (own, edges), (i, j) in zip(pairs, is_open, strict=True)]
    )

    at, source, target, kind = step[link], source[edge], target[edge], kind[edge]
    profile = graph.output[target] + np.append(unit.start_stop.pending, 0)[at] * (node[link] == 0)
    sales = np.append(scheduler.price, 0)[at] * unit.step_hours * profile
    gains = links[link, 3 + (graph.mode[target] - 1).clip(min=0)] + sales - costs[at, kind]

    nodes = np.ones(unit.steps + 2, dtype=np.intp)
    np.maximum.at(nodes, step + 1, node)
    # A node that no run can enter still has links out of it, and so needs an index of its own.
    np.maximum.at(nodes, step, before)
    first_node = np.append(0, (nodes * len(graph)).cumsum())
    tails = first_node[at] + source * nodes[at] + (before[link] - 1).clip(min=0)
    heads = first_node[at + 1] + target * nodes[at + 1] + (node[link] - 1).clip(min=0)
    kept = np.flatnonzero(gains > -np.inf)
    kept = kept[np.lexsort([edge[kept], heads[kept]])]
    first_arc = heads[kept].searchsorted(np.arange(first_node[-2] + 2))
    modes, counts = graph.mode[target[kept]].astype(np.int8), graph.counts[kind[kept]]
    return Network(first_arc, tails[kept], heads[kept], at[kept], gains[kept], modes, counts)
