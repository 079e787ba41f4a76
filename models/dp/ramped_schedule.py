"""Model 1 with ramps: the schedule is fixed, and output adapts along the chain.

Making output a state and maximising over commitment, as §2.5 suggests, would let commitment
depend on prices. So each run is valued with its own adaptive dispatch, and the best path over
runs is then found exactly as it is for known prices.
"""

from functools import cached_property

import numpy as np

from ...probability.common.arrays import Bools, Floats, Ints
from ...probability.process import PriceProcess
from ..policies.base import Policy
from ..policies.output_rules import GridMoves
from ..policies.schedule import Schedule
from .grid import FROM_OFF, OutputGrid
from .grid_kernels import extend_runs
from .kernels import STARTING, STOPPING, close_step, new_tables, trace_schedule
from .run_costs import run_costs
from .scheduler import ALIKE, RampedScheduler
from .values import IMPOSSIBLE, TIE


class GridRamps(RampedScheduler[Floats]):
    """A shape is outputs by price levels. A term in the level alone changes no dispatch."""

    def __init__(self, grid: OutputGrid, prices: PriceProcess) -> None:
        super().__init__(grid.unit, prices.expected_price)
        self.grid, self._levels, self._chain = grid, prices.levels, prices.consistent_chain
        self._chances = prices._chain_chances

    def best(self) -> tuple[float, Policy]:
        unit, grid, chain = self.unit, self.grid, self._chain
        limits, constant = run_costs(unit, self.price)
        values, choices = new_tables(unit.steps)
        # The runs in progress, longest first: their last steps, and outputs by runs by levels.
        ends: Ints = np.zeros(0, dtype=np.int64)
        later: Floats = np.zeros((len(grid), 0, 1))
        may_end_off = True
        for step, profits in grid.profits_back(self._levels, chain):
            if unit.may_be_on[step]:
                ending = self._run_end(step) + values[STOPPING, step + 1]
                runs, ends = extend_runs(later, ends, profits, ending, step, unit.min_up)
                moved = grid.best_moves(step, runs)[0]
                earliest = min(step + unit.min_up, unit.steps) - 1
                starting = _best_run(moved[FROM_OFF] @ self._chances[step], ends, earliest)
                values[STARTING, step], choices[STARTING, step] = starting
                later = chain[step].expect(moved[:FROM_OFF])
            else:
                ends, later = ends[:0], np.zeros((len(grid), 0, 1))
            may_end_off = may_end_off and bool(unit.may_be_off[step])
            close_step(limits, values, choices, step, may_end_off)
        initial_run = _best_run(later[0, :, 0], ends, min(unit.initial_hold, unit.steps) - 1)
        value, on = trace_schedule(limits, values, choices, *initial_run)
        return value + constant, self.dispatch(on)

    def dispatch(self, on: Bools) -> Policy:
        grid, chain, unit = self.grid, self._chain, self.unit
        moves: list[Ints] = [np.zeros(0, dtype=np.intp)] * unit.steps
        later: Floats = np.zeros(1)
        for step, profits in grid.profits_back(self._levels, chain, np.flatnonzero(on)):
            if step + 1 == unit.steps or not on[step + 1]:
                later = self._run_end(step)[:, None]
            best, moves[step] = grid.best_moves(step, profits + later)
            if on[step - 1] if step else unit.initially_on:
                later = chain[step].expect(best[:FROM_OFF])
            else:
                moves[step] = moves[step][FROM_OFF:]
        return Schedule(on, unit.profile_output(on), None, GridMoves(grid.points, moves, chain))

    def _run_end(self, step: int) -> Floats:
        """0 at the outputs from which a run may end in ``step``."""
        return self._ends[step + 1 == self.unit.steps]

    @cached_property
    def _ends(self) -> tuple[Floats, Floats]:
        return np.where(self.grid.may_stop[1], 0.0, IMPOSSIBLE), np.zeros(len(self.grid))

    def _step_back(self, step: int, later: Floats | None) -> tuple[Floats, float]:
        if later is None:
            later = self._run_end(step)[:, None]
        else:
            moved = self.grid.best_moves(step + 1, later)[0]
            later = self._chain[step + 1].expect(moved[:FROM_OFF])
        price = self._levels[step, self._chain[step].support]
        values = self.grid.profits(np.array([step]), price[None])[0].T.copy() + later
        peaks = values.max(axis=0)
        shape = np.where(values < IMPOSSIBLE / 2, IMPOSSIBLE, values - peaks)
        return shape, float(peaks @ self._chances[step])

    def _entry(self, step: int, shape: Floats, is_start: bool) -> float:
        best = self.grid.best_moves(step, shape)[0]
        return float(best[FROM_OFF if is_start else 0] @ self._chances[step])

    def _are_alike(self, first: Floats, second: Floats) -> bool:
        return bool(np.abs(first - second).max() <= ALIKE)


def _best_run(values: Floats, ends: Ints, earliest: int) -> tuple[float, int]:
    """Of the runs that reach step ``earliest``: the best value, and the longest that has it."""
    runs = [run for run in zip(values.tolist(), ends.tolist(), strict=True) if run[1] >= earliest]
    enough = max(runs)[0] - TIE if runs else np.inf
    return next((run for run in runs if run[0] >= enough), (IMPOSSIBLE, 0))
