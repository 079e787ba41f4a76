"""Model 2: a table of choices, by the last price and the unit's state."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from ...probability.chain import Chain
from ...probability.common.arrays import Bools, Floats, Ints
from ...probability.process import PricePaths
from ..operation.graph import StateGraph
from .base import LEFT, Policy, PolicyStates
from .output_rules import BestResponse, OutputRule


class Table(Policy):
    """Its state is the graph's times the number of the rule's points, plus the last one's place.

    Parameters
    ----------
    choices
        For each step, rows by the last step's levels.
    choice_rows
        For each of this policy's states, its row of those. By default, its number.
    rule_rows
        For each of the graph's edges, the row that the rule is to use.
    """

    def __init__(
        self,
        graph: StateGraph,
        choices: Sequence[Ints],
        chain: Chain,
        rule: OutputRule,
        choice_rows: Ints | None = None,
        rule_rows: Ints | None = None,
    ) -> None:
        self._graph, self._choices, self._rule = graph, choices, rule
        self._choice_rows, self._rule_rows = choice_rows, rule_rows
        self._positions = [transition.position for transition in chain]

    def choose(self, step: int, state: Ints, last_level: Ints) -> tuple[Ints, Bools]:
        x = self._split(state)[0]
        row = state if self._choice_rows is None else self._choice_rows[state]
        seen = self._positions[step - 1][last_level] if step else 0
        choice = self._choices[step][row, seen].astype(np.intp)
        return choice, self._graph.is_on[self._graph.targets.take(choice * len(self._graph) + x)]

    def dispatch(
        self, step: int, state: Ints, choice: Ints, level: Ints, price: Floats
    ) -> tuple[Floats, Ints]:
        x, place = self._split(state)
        edge = choice * len(self._graph) + x
        row = 0 if self._rule_rows is None else self._rule_rows.take(edge)
        output, place = self._rule(step, row, place, level, price)
        target = self._graph.targets.take(edge)
        on = self._graph.is_on[target]
        output = output * on
        if self._graph.unit.unit._has_profiles:
            output += self._graph.profile_output(step)[target]
        return output, target * len(self._rule.points) + place * on

    def steps_to_start(self, step: int, state: Ints, choice: Ints) -> Ints:
        return np.asarray(self._graph.due[self._graph.targets[choice, self._split(state)[0]]])

    def operate(self, paths: PricePaths) -> tuple[Bools, Floats, Ints]:
        """Without ramps only the choices need taking in turn, and output follows all at once."""
        if not isinstance(self._rule, BestResponse):
            return super().operate(paths)
        graph, states = self._graph, np.empty(paths.levels.T.shape, dtype=np.intp)
        x: Ints = np.zeros(len(paths.levels), dtype=np.intp)
        seen = x
        for step, level in enumerate(paths.levels.T):
            x = states[step] = graph.targets[self._choices[step][x, seen], x]
            seen = self._positions[step][level]
        on, steps = graph.is_on[states.T], np.arange(len(states))
        profiles = graph.output[states.T] + graph.unit.start_stop.pending[steps]
        return on, np.where(on, self._rule.at(steps, paths.prices), profiles), graph.due[x]

    def policy_states(self, step: int) -> PolicyStates:
        graph, points = self._graph, self._rule.points
        if step == 0 and len(points) > 1:
            points = np.array([graph.unit.initial_output])
        x, place = np.meshgrid(graph.possible_before(step), np.arange(len(points)), indexing="ij")
        is_state = graph.is_on[x] | (place == 0)
        x, place = x[is_state], place[is_state]
        hours, output = graph.hours_before(step)[x], points[place] * graph.is_on[x]
        amounts = (graph.unit.limits - graph.used[x]) * (1, graph.unit.step_hours)
        left = dict(compress(zip(LEFT, amounts.T, strict=True), graph.unit.limits_can_bind))
        return PolicyStates(x * len(points) + place, hours, output, left)

    def _split(self, state: Ints) -> tuple[Ints, Ints]:
        size = len(self._rule.points)
        return np.divmod(state, size) if size > 1 else (state, np.zeros(1, dtype=np.intp))
