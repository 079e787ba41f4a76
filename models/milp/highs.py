"""Solve a matrix with HiGHS, through highspy.

The comments here name the traits of HiGHS that need a guard. Two more are met elsewhere. A NaN or a
huge coefficient can drop every row and still give "optimal", so `matrix` refuses them. Output is
arbitrary at nodes too unlikely to move the objective, so `solution` chooses it again there.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np

from ...probability.common.arrays import Floats
from ...probability.common.errors import InputError, NoSolutionError
from ..solver_options import SolverOptions, TimeBudget
from .matrix import InfeasibleError, Matrix, Parts

Status = highspy.HighsModelStatus
# The diagnosis tells these apart.
INFEASIBLE = (Status.kInfeasible, Status.kUnboundedOrInfeasible, Status.kUnbounded)
# Solves in parallel threads hang.
_ONE_SOLVE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class Outcome:
    """``gap`` is how much better the objective might still be. Only an LP has ``duals``."""

    values: Floats
    gap: float = 0.0
    timed_out: bool = False
    duals: Floats | None = None


@dataclass(frozen=True)
class Highs:
    """``rows_are_probabilities`` is for Model 2's LP."""

    options: SolverOptions
    rows_are_probabilities: bool = False

    def solve_apart(self, parts: Parts, columns: int, budget: TimeBudget) -> Outcome:
        """Each part but the last may take half of the time that is left."""
        values, gap, timed_out = np.zeros(columns), 0.0, False
        with self._opened() as highs:
            for number, (own, part) in enumerate(parts, 1):
                outcome = _search(highs, part, budget if number == len(parts) else budget.half())
                values[own] = outcome.values
                gap, timed_out = gap + outcome.gap, timed_out or outcome.timed_out
        parts.complete(values)
        return Outcome(values, gap, timed_out)

    def solve(self, matrix: Matrix, budget: TimeBudget) -> Outcome:
        with self._opened() as highs:
            return _search(highs, matrix, budget)

    @contextmanager
    def _opened(self) -> Iterator[Any]:
        highs, log = highspy.Highs(), self.options.log
        _set(highs, output_flag=log is not None, log_to_console=False)
        _set(highs, threads=1, mip_rel_gap=float(self.options.gap), small_matrix_value=1e-12)
        if self.rows_are_probabilities:
            # Rescaling them is four times slower, and a loose tolerance shows in the cents.
            _set(highs, simplex_scale_strategy=0, simplex_dual_edge_weight_strategy=0)
            _set(highs, primal_feasibility_tolerance=1e-10)
        if log is not None:
            highs.cbLogging.subscribe(lambda event: log(event.message))
        highs.HandleUserInterrupt = True
        try:
            yield highs
        finally:
            # A Highs object refers to itself through C++, so it is never collected unaided.
            if not highs.is_solver_running():
                highs.disableCallbacks()
                highs.clear()


def _pass_relaxation(highs: Any, matrix: Matrix) -> None:
    lp, by_column = highspy.HighsLp(), matrix.coefficients.tocsc()
    lp.num_row_, lp.num_col_ = by_column.shape
    lp.sense_, lp.col_cost_ = highspy.ObjSense.kMaximize, matrix.gains.astype(float)
    lp.col_lower_, lp.col_upper_ = matrix.bounds.T.copy()
    lp.row_lower_, lp.row_upper_ = matrix.row_bounds.T.copy()
    lp.a_matrix_.start_, lp.a_matrix_.index_ = by_column.indptr, by_column.indices
    lp.a_matrix_.value_ = by_column.data
    if highs.passModel(lp) == highspy.HighsStatus.kError:
        raise InputError("HiGHS refused the model; check the blocks' bounds and coefficients")


def _search(highs: Any, matrix: Matrix, budget: TimeBudget) -> Outcome:
    """The relaxation goes first, since it is often whole already, and far quicker to solve."""
    integers = np.flatnonzero(matrix.is_integer).astype(np.int32)
    _pass_relaxation(highs, matrix)
    _set(highs, presolve="choose")
    status, is_relaxed = _run(highs, budget, is_relaxed=True), True
    relaxed = np.array(highs.getSolution().col_value)
    is_whole = status == Status.kOptimal and (abs(relaxed - relaxed.round())[integers] < 1e-9).all()
    if len(integers) and status != Status.kTimeLimit and not is_whole:
        kinds = np.full(len(integers), int(highspy.HighsVarType.kInteger), dtype=np.uint8)
        highs.changeColsIntegrality(len(integers), integers, kinds)
        # The relaxation is so tight that these two cost more time than they save.
        _set(highs, presolve="off", mip_heuristic_run_feasibility_jump=False)
        highs.clearSolver()
        status, is_relaxed = _run(highs, budget, is_relaxed=False), False
    if status in INFEASIBLE and is_relaxed:
        # Presolve has been known to call a feasible model infeasible.
        _set(highs, presolve="off")
        status = _run(highs, budget, is_relaxed=True)
    if status in INFEASIBLE:
        raise InfeasibleError("HiGHS found the model infeasible")
    info, solution = highs.getInfo(), highs.getSolution()
    has_solution = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    if status == Status.kTimeLimit and (is_relaxed or not has_solution):
        raise NoSolutionError("HiGHS found no plan within its time limit; raise `time_limit`")
    if status not in (Status.kOptimal, Status.kTimeLimit):
        raise NoSolutionError(f"HiGHS stopped with: {highs.modelStatusToString(status)}")
    values = np.array(solution.col_value)
    values[integers] = values[integers].round()
    gap = 0.0 if is_relaxed else max(info.mip_dual_bound - info.objective_function_value, 0.0)
    duals = None if len(integers) else np.array(solution.row_dual)
    return Outcome(values, gap, status == Status.kTimeLimit, duals)


def _run(highs: Any, budget: TimeBudget, is_relaxed: bool) -> Any:
    """Solve in HiGHS's own thread, so that this one stays free to notice Ctrl-C."""
    before = highs.getRunTime()
    # HiGHS counts an LP's limit over all its runs so far, and a MILP's from this run's start.
    _set(highs, time_limit=float(budget.left + before * is_relaxed))
    with _ONE_SOLVE_AT_A_TIME:
        # An interrupted solve may still be in presolve, and no other can start until it ends.
        while highs.is_solver_running():
            highs.wait(0.1)
        try:
            thread = highs.startSolve()
            while thread.is_alive():
                thread.join(0.1)
        except KeyboardInterrupt:
            highs.cancelSolve()
            highs.wait(1.0)
            raise
    budget.spend(highs.getRunTime() - before)
    return highs.getModelStatus()


def _set(highs: Any, **options: object) -> None:
    for name, value in options.items():
        # Left unchecked, a refused option would show only in the log.
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise RuntimeError(f"HiGHS refused the option {name} = {value!r}")
