"""A Pyomo model compiled to matrices and handed to HiGHS.

Going through Pyomo's standard form, and not its persistent solver interface, is faster, lets
every coefficient be checked first, and makes re-solving with some columns fixed cheap.
"""

from __future__ import annotations

import copy
import threading
import weakref
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException, PyomoException
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from ...probability.common.arrays import Floats, Ints
from ...probability.common.errors import InputError, NoSolutionError
from ..solver_options import SolverOptions, TimeBudget

Status = highspy.HighsModelStatus
INFEASIBLE = (Status.kInfeasible, Status.kUnboundedOrInfeasible)
# From this size on, HiGHS drops every row and still reports an optimum.
HUGE = 1e15
# Solves in parallel threads hang.
_ONE_SOLVE_AT_A_TIME = threading.Lock()


class InfeasibleError(NoSolutionError):
    pass


@dataclass(frozen=True)
class Outcome:
    """``gap`` is how much better the objective might still be."""

    values: Floats
    gap: float
    timed_out: bool


class Program:
    """Maximise ``gains``·x + ``offset``."""

    def __init__(
        self, model: pyo.ConcreteModel, options: SolverOptions, budget: TimeBudget
    ) -> None:
        try:
            form = LinearStandardFormCompiler().write(
                model, format=StandardFormFormat.MIXED_STANDARD_FORM, set_sense=pyo.maximize
            )
        except InfeasibleConstraintException as error:
            raise InfeasibleError(str(error)) from error
        except (ValueError, PyomoException) as error:
            raise InputError(f"the model is not linear with finite numbers: {error}") from error
        if len(form.objectives) != 1:
            raise InputError("the model must have exactly one active objective")
        self.columns, self.rows, self.options = form.columns, form.rows, options
        self._budget = budget
        self.gains: Floats = form.c.toarray()[0]
        self.offset = float(form.c_offset[0])
        self._column_of = {id(variable): j for j, variable in enumerate(self.columns)}
        self.integers = np.flatnonzero([variable.is_integer() for variable in self.columns])

        matrix, sides = form.A.tocsc(), np.asarray(form.rhs, dtype=float)
        self._require_ordinary_numbers(matrix, sides)
        sense = np.array([row.bound_type for row in self.rows])
        bounds = np.array([variable.bounds for variable in self.columns], dtype=float)
        lp = highspy.HighsLp()
        lp.num_row_, lp.num_col_ = matrix.shape
        lp.sense_, lp.offset_, lp.col_cost_ = highspy.ObjSense.kMaximize, self.offset, self.gains
        lp.col_lower_ = np.where(np.isnan(bounds[:, 0]), -np.inf, bounds[:, 0])
        lp.col_upper_ = np.where(np.isnan(bounds[:, 1]), np.inf, bounds[:, 1])
        lp.row_lower_ = np.where(sense <= 0, sides, -np.inf)
        lp.row_upper_ = np.where(sense >= 0, sides, np.inf)
        lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.indptr, matrix.indices
        lp.a_matrix_.value_ = matrix.data

        self._highs = _configured(self, options)
        if self._highs.passModel(lp) == highspy.HighsStatus.kError:
            raise InputError("HiGHS refused the model; check the blocks' bounds and coefficients")
        if model.outcomes.kind == "flow":
            # Its rows are probabilities: rescaling them is four times slower, and a loose
            # tolerance on them shows in the cents.
            _set(self._highs, simplex_scale_strategy=0, simplex_dual_edge_weight_strategy=0)
            _set(self._highs, primal_feasibility_tolerance=1e-10)
        self._is_relaxed = True

    def copy(self) -> Program:
        twin = copy.copy(self)
        twin._highs = _configured(twin, self.options)
        twin._highs.passModel(self._highs.getLp())
        return twin

    def positions(self, variables: Iterable[Any]) -> Ints:
        """The columns of those ``variables`` that are neither fixed nor unused."""
        found = (self._column_of.get(id(variable)) for variable in variables)
        return np.array([j for j in found if j is not None], dtype=np.int32)

    def gains_of(self, weighted: Iterable[tuple[Any, float]]) -> Floats:
        gains = np.zeros(len(self.columns))
        for variable, weight in weighted:
            if (j := self._column_of.get(id(variable))) is not None:
                gains[j] += weight
        return gains

    def solve(self, gains: Floats) -> Outcome:
        highs = self._highs
        highs.changeColsCost(len(gains), np.arange(len(gains), dtype=np.int32), gains)
        status = self._run()
        if self._is_relaxed and status != Status.kTimeLimit and not self._is_whole():
            # Without ramps the relaxation is usually whole already, and far quicker to solve.
            self._set_type(self.integers, highspy.HighsVarType.kInteger)
            self._is_relaxed = False
            # The relaxation is so tight that these two cost more time than they save.
            _set(highs, presolve="off", mip_heuristic_run_feasibility_jump=False)
            highs.clearSolver()
            status = self._run()
        if status in INFEASIBLE and self._is_relaxed:
            # Presolve has been known to call a feasible model infeasible.
            _set(highs, presolve="off")
            status = self._run()
        if status in INFEASIBLE:
            raise InfeasibleError("HiGHS found the model infeasible")
        status, info = highs.getModelStatus(), highs.getInfo()
        has_solution = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        if status == Status.kTimeLimit and (self._is_relaxed or not has_solution):
            raise NoSolutionError("HiGHS found no plan within its time limit; raise `time_limit`")
        if status not in (Status.kOptimal, Status.kTimeLimit):
            raise NoSolutionError(f"HiGHS stopped with: {highs.modelStatusToString(status)}")
        values = np.array(highs.getSolution().col_value)
        values[self.integers] = values[self.integers].round()
        gap = 0.0 if self._is_relaxed else info.mip_dual_bound - info.objective_function_value
        return Outcome(values, max(gap, 0.0), status == Status.kTimeLimit)

    def load(self, values: Floats) -> None:
        for variable, value in zip(self.columns, values.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)

    def fix(self, columns: Ints, values: Floats) -> None:
        """Hold ``columns`` at their entries in ``values``, as continuous variables."""
        self._set_type(columns, highspy.HighsVarType.kContinuous)
        self._is_relaxed = True
        self._highs.changeColsBounds(len(columns), columns, values[columns], values[columns])
        self._budget = TimeBudget(None)  # A plan that was found in time is always finished.

    def duals(self, constraints: Sequence[Any]) -> Floats:
        """What one more unit on each right-hand side adds, after a solve with no integers."""
        row_of = {id(row.constraint): i for i, row in enumerate(self.rows)}
        duals = np.array(self._highs.getSolution().row_dual)
        return np.asarray(duals[[row_of[id(constraint)] for constraint in constraints]])

    def _is_whole(self) -> bool:
        if self._highs.getModelStatus() != Status.kOptimal:
            return not len(self.integers)
        values = np.array(self._highs.getSolution().col_value)[self.integers]
        return bool((np.abs(values - values.round()) < 1e-9).all())

    def _set_type(self, columns: Ints, kind: Any) -> None:
        kinds = np.full(len(columns), int(kind), dtype=np.uint8)
        self._highs.changeColsIntegrality(len(columns), columns.astype(np.int32), kinds)

    def _run(self) -> Any:
        """Solve in HiGHS's own thread, so that this one stays free to notice Ctrl-C."""
        highs, before = self._highs, self._highs.getRunTime()
        # HiGHS counts an LP's limit over all its runs so far, and a MILP's from this run's start.
        _set(highs, time_limit=float(self._budget.left + before * self._is_relaxed))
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
        self._budget.spend(highs.getRunTime() - before)
        return highs.getModelStatus()

    def _require_ordinary_numbers(self, matrix: Any, sides: Floats) -> None:
        bad_rows = [
            *matrix.indices[~(np.abs(matrix.data) < HUGE)],
            *np.flatnonzero(np.isnan(sides)),
        ]
        if bad_rows or not (np.abs(self.gains) < HUGE).all() or not np.isfinite(self.offset):
            where = self.rows[bad_rows[0]].constraint.name if bad_rows else "the objective"
            raise InputError(
                f"{where} has a number that is NaN or at least {HUGE:g}, which HiGHS would "
                "silently mishandle; rescale the data or correct the block"
            )


def _configured(owner: Program, options: SolverOptions) -> Any:
    highs = highspy.Highs()
    weakref.finalize(owner, _release, highs)
    _set(highs, output_flag=options.log is not None, log_to_console=False)
    _set(highs, threads=1, mip_rel_gap=float(options.gap), small_matrix_value=1e-12)
    if (log := options.log) is not None:
        highs.cbLogging.subscribe(lambda event: log(event.message))
    highs.HandleUserInterrupt = True
    return highs


def _release(highs: Any) -> None:
    """A Highs object refers to itself through C++, so its memory is never collected unaided."""
    if not highs.is_solver_running():
        highs.disableCallbacks()
        highs.clear()


def _set(highs: Any, **options: object) -> None:
    for name, value in options.items():
        # Left unchecked, a refused option would show only in the log.
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise RuntimeError(f"HiGHS refused the option {name} = {value!r}")
