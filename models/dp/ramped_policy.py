"""Model 2 with ramps: eq. 25 over the state (price level, x, output)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...probability.chain import Chain
from ...probability.common.arrays import Bools, Floats, Ints
from ...probability.process import PriceProcess
from ..operation.graph import UnitStates
from ..policies.base import Policy, PolicyStates
from .grid import OutputGrid
from .values import IMPOSSIBLE, TIE


@dataclass(frozen=True, eq=False)
class _Decisions:
    """One step's tables. Levels come first: the last step's for switches, this one's for moves."""

    stops: Bools  # by on-state and last output
    starts: Bools  # by off-state
    moves: Ints  # by on-state entered and last output
    first_outputs: Ints


class RampedPolicy(Policy):
    """Its memory is the unit's state times the grid's size, plus the last output's place."""

    def __init__(
        self, states: UnitStates, points: Floats, decisions: Sequence[_Decisions], chain: Chain
    ) -> None:
        self._states = states
        self._rank = _rank_among_its_kind(states)
        self._points = points
        self._decisions = decisions
        self._positions = [transition.position for transition in chain]

    def commit(self, step: int, memory: Ints, last_level: Ints) -> Bools:
        state, place = np.divmod(memory, len(self._points))
        seen = self._positions[step - 1][last_level] if step else 0
        was_on, rank, table = self._states.is_on[state], self._rank[state], self._decisions[step]
        stays = ~table.stops[seen, rank * was_on, place]
        return np.asarray(np.where(was_on, stays, table.starts[seen, rank * ~was_on]))

    def dispatch(
        self, step: int, memory: Ints, on: Bools, level: Ints, price: Floats
    ) -> tuple[Floats, Ints]:
        state, place = np.divmod(memory, len(self._points))
        entered, table = self._states.following(state, on), self._decisions[step]
        position = self._positions[step][level]
        moved = table.moves[position, self._rank[entered] * on, place]
        place = np.where(self._states.is_on[state], moved, table.first_outputs[position]) * on
        return self._points[place] * on, entered * len(self._points) + place

    def policy_states(self, step: int) -> PolicyStates:
        states, size = self._states, len(self._points)
        if step == 0:
            output = np.array([states.unit.initial_output])
            return PolicyStates(np.zeros(1, dtype=np.intp), states.hours_before(0)[:1], output)
        memory = np.add.outer(states.possible_before(step) * size, np.arange(size)).ravel()
        memory = memory[states.is_on[memory // size] | (memory % size == 0)]
        state, place = np.divmod(memory, size)
        output = self._points[place] * states.is_on[state]
        return PolicyStates(memory, states.hours_before(step)[state], output)


def model_2(grid: OutputGrid, prices: PriceProcess) -> tuple[float, Policy]:
    unit, chain, states = grid.unit, prices.chain, UnitStates(grid.unit)
    rank, on, off = _rank_among_its_kind(states), states.is_on, ~states.is_on
    on_next, off_next = rank[states.after_staying[on]], rank[states.after_staying[off]]
    just_started, just_stopped = (rank[states.after_switching[kind][0]] for kind in (off, on))

    levels = len(chain[-1].support)
    running: Floats = np.zeros((levels, on.sum(), len(grid)))
    offline: Floats = np.zeros((levels, off.sum()))
    decisions = []
    for step in reversed(range(unit.steps)):
        transition, cost = chain[step], states.switch_cost(step)
        running = running + grid.profits(step, prices.levels[step, transition.support])[:, None]
        offline = transition.expect(offline + (0 if unit.may_be_off[step] else IMPOSSIBLE))
        moved, moves = grid.best_move(step, running)
        started, first_outputs = grid.best_start(running[:, just_started])

        staying_on = transition.expect(moved)[:, on_next]
        barred = np.where(grid.may_stop if step else grid.may_stop_at_first, 0, np.inf)
        stopping = offline[:, just_stopped, None, None] - (cost[on, None] + barred)
        staying_off, starting = offline[:, off_next], transition.expect(started) - cost[off]

        stops, starts = stopping > staying_on + TIE, starting > staying_off + TIE
        decisions.append(_Decisions(stops, starts, moves, first_outputs[:, 0]))
        running, offline = np.maximum(staying_on, stopping), np.maximum(staying_off, starting)
    value = running[0, 0, 0] if unit.initially_on else offline[0, 0]
    return float(value), RampedPolicy(states, grid.points, decisions[::-1], chain)


def _rank_among_its_kind(states: UnitStates) -> Ints:
    return np.where(states.is_on, states.is_on.cumsum(), (~states.is_on).cumsum()) - 1
