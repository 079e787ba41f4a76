"""Read each unit's policy out of a solved model."""

from collections import defaultdict

import numpy as np
import pyomo.environ as pyo

from ...probability.common.arrays import Bools, Floats, Ints, nearest_position
from ..policies.base import Policy, Schedule
from ..policies.table import ResponsiveSchedule, StatePolicy
from .constraints.policy_flow import NOW


class TreePolicy(Policy):
    """Follows the price history down the tree. Its memory is the last node, counted from 1."""

    def __init__(
        self,
        on_next: Bools,
        output: Floats,
        children: dict[int, tuple[Ints, Ints]],
        stand_ins: list[Ints],
    ) -> None:
        self._on_next = on_next
        self._output = output
        self._children = children
        self._stand_ins = stand_ins

    def commit(self, step: int, memory: Ints, last_level: Ints) -> Bools:
        return self._on_next[memory]

    def dispatch(
        self, step: int, memory: Ints, on: Bools, level: Ints, price: Floats
    ) -> tuple[Floats, Ints]:
        node, level = np.empty_like(memory), self._stand_ins[step][level]
        order = np.argsort(memory)
        parents, starts = np.unique(memory[order], return_index=True)
        for parent, paths in zip(parents, np.split(order, starts[1:]), strict=True):
            levels, nodes = self._children[parent]
            node[paths] = nodes[np.searchsorted((levels[:-1] + levels[1:]) / 2, level[paths])]
        return self._output[node] * on, node + 1


def read_policies(model: pyo.ConcreteModel, output_is_free: bool) -> dict[str, Policy]:
    """``output_is_free`` says that nothing but eq. 5 limits output, so eq. 20 gives it."""
    if model.outcomes.kind == "flow":
        return {k: _state_policy(model, k) for k in model.units}
    on = {k: np.array([model.on[k, d].value > 0.5 for d in model.decisions]) for k in model.units}
    output = {k: np.array([model.output[k, n].value for n in model.nodes]) for k in model.units}
    if model.outcomes.kind == "chain":
        return {k: Schedule(on[k], output[k][:, None]) for k in model.units}
    if model.outcomes.kind == "tree":
        return _tree_policies(model, on, output)
    if output_is_free:
        levels = model.problem.prices.levels
        return {k: ResponsiveSchedule(model.unit[k], on[k], levels) for k in model.units}
    node_at = np.array(model.outcomes.node_at)
    return {k: Schedule(on[k], output[k][node_at]) for k in model.units}


def _tree_policies(
    model: pyo.ConcreteModel, on: dict[str, Bools], output: dict[str, Floats]
) -> dict[str, Policy]:
    listed = defaultdict(list)
    next_decision = np.zeros(len(model.node) + 1, dtype=np.intp)
    for n, node in enumerate(model.node):
        memory = node.predecessors[0] + 1 if node.predecessors else 0
        listed[memory].append((node.level, n))
        next_decision[memory] = node.decision
    children = {}
    for memory, pairs in listed.items():
        levels, nodes = np.array(sorted(pairs)).T
        children[memory] = (levels, nodes)
    stand_ins = [transition.stand_ins for transition in model.problem.chain]
    policies: dict[str, Policy] = {}
    for k in model.units:
        policies[k] = TreePolicy(on[k][next_decision], output[k], children, stand_ins)
        if model.problem.model == 1:
            policies[k].schedule = on[k]
    return policies


def _state_policy(model: pyo.ConcreteModel, k: str) -> Policy:
    """Take the likelier move from each state. Where the LP put no mass, stay if that is allowed."""
    flow, chain = model.policy_flow, model.problem.chain
    states, tables = flow.states[k], []
    for step, moves in enumerate(flow.moves[k]):
        nodes = flow.nodes_in[step - 1]
        weight = np.full((2, len(states), len(nodes)), -1.0)
        for x, y, _ in moves:
            is_switch = int(states.is_on[x] != states.is_on[y])
            weight[is_switch, x] = [flow.chosen[k, p, x, y].value for p in nodes]
        switches = weight[1] > weight[0] + 1e-12
        if nodes != [NOW]:
            seen = np.array([chain[step - 1].position[model.node[p].level] for p in nodes])
            order = np.argsort(seen)
            stand_in = nearest_position(seen[order], len(chain[step - 1].support))
            switches = switches[:, order[stand_in]]
        tables.append(switches)
    return StatePolicy(states, tables, chain)
