"""Any solver that Pyomo knows, in place of HiGHS."""

import io
import math
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stdout
from typing import Any

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap
from pyomo.common.log import LoggingIntercept
from pyomo.core.base.suffix import active_import_suffix_generator

from ...probability.common.errors import InputError, NoSolutionError
from ..solver_options import SolverOptions, TimeBudget
from .edits import active_objective
from .matrix import InfeasibleError

# What each solver calls its time limit and its relative gap.
_OPTION_NAMES = {
    "highs": ("time_limit", "mip_rel_gap"),
    "appsi_highs": ("time_limit", "mip_rel_gap"),
    "cbc": ("seconds", "ratioGap"),
    "glpk": ("tmlim", "mipgap"),
}


def solve_with(
    model: pyo.ConcreteModel,
    tie_break: Iterable[tuple[Any, float]],
    options: SolverOptions,
    budget: TimeBudget,
) -> float:
    """Load a solution, and return how much better it might be. ``tie_break`` is token costs."""
    with _importing(model):
        return _solve(model, tie_break, options, budget)


def duals_with(model: pyo.ConcreteModel, options: SolverOptions) -> dict[str, ComponentMap]:
    """`Compiled.duals` for a solved model with its integers fixed. Its values stay as they are."""
    variables = [(v, v.value, v.fixed, v.domain) for v in model.component_data_objects(pyo.Var)]
    try:
        for variable, value, _, _ in variables:
            if variable.is_integer() and value is not None:
                variable.domain = pyo.Reals
                variable.fix(round(value))
        with _importing(model, "dual", "rc") as found:
            _solve(model, (), options, TimeBudget(None))
            return {
                name: ComponentMap((part, -loss) for part, loss in suffix.items())
                for name, suffix in found.items()
            }
    finally:
        for variable, value, variable.fixed, variable.domain in variables:
            variable.set_value(value, skip_validation=True)


@contextmanager
def _importing(model: pyo.ConcreteModel, *names: str) -> Iterator[dict[str, pyo.Suffix]]:
    """Have the solver fill only those of ``dual`` and ``rc``, since a MILP has neither."""
    wanted = dict(active_import_suffix_generator(model))
    unwanted = [
        (wanted[name], wanted[name].direction) for name in wanted.keys() & {"dual", "rc"} - {*names}
    ]
    for suffix, _ in unwanted:
        suffix.direction = pyo.Suffix.LOCAL
    try:
        yield {name: wanted[name] for name in names if name in wanted}
    finally:
        for suffix, direction in unwanted:
            suffix.direction = direction


def _solve(
    model: pyo.ConcreteModel,
    tie_break: Iterable[tuple[Any, float]],
    options: SolverOptions,
    budget: TimeBudget,
) -> float:
    """The objective is minimised, since solvers differ in how they report on a maximum."""
    solver, stated = _solver(options, budget), active_objective(model)
    sign = 1 if stated.sense == pyo.maximize else -1
    tokens = pyo.quicksum(weight * variable for variable, weight in tie_break)
    stated.deactivate()
    model.tie_broken = pyo.Objective(expr=tokens - sign * stated.expr)
    printed, began = io.StringIO(), time.monotonic()
    try:
        # Pyomo writes its own warnings to stdout, where a command's JSON goes.
        with redirect_stdout(printed), LoggingIntercept(printed, "pyomo"):
            try:
                results = solver.solve(model, load_solutions=False, tee=options.log is not None)
            except Exception as error:  # Each interface has errors of its own.
                reason = str(error).replace("tie_broken", stated.name)
                raise InputError(f"{options.name} cannot take this model: {reason}") from error
            gap = gap_of(results, options.name)
            model.solutions.load_from(results)
    finally:
        model.del_component(model.tie_broken)
        stated.activate()
        budget.spend(time.monotonic() - began)
        if options.log is not None:
            options.log(printed.getvalue())
    return gap


def gap_of(results: Any, name: str | None = None) -> float:
    """From either kind of Pyomo's results, how much better the objective might be; maybe inf."""
    if hasattr(results, "termination_condition"):
        ending, bounds = (
            results.termination_condition,
            [results.incumbent_objective, results.objective_bound],
        )
        has_plan = bounds[0] is not None
    else:
        ending, bounds = (
            results.solver.termination_condition,
            [results.problem.lower_bound, results.problem.upper_bound],
        )
        has_plan = name is None or len(results.solution) > 0
    ending = getattr(ending, "name", str(ending))
    # Solvers do not always tell an infeasible model from an unbounded one; the diagnosis does.
    if (
        "infeasible" in ending.lower()
        or (name and ending == "unbounded")
        or (name == "glpk" and ending == "other")
    ):
        raise InfeasibleError(f"{name or 'the solver'} found the model infeasible")
    if not has_plan or ending in ("unbounded", "intermediateNonInteger", "noSolution", "error"):
        raise NoSolutionError(f"{name or 'the solver'} stopped with no plan: {ending}")
    if all(bound is not None and math.isfinite(bound) for bound in bounds):
        gap = abs(bounds[0] - bounds[1])
        if gap or ending in ("optimal", "convergenceCriteriaSatisfied"):
            return float(gap)
    return 0.0 if ending in ("optimal", "convergenceCriteriaSatisfied") else math.inf


def _solver(options: SolverOptions, budget: TimeBudget) -> Any:
    with LoggingIntercept(io.StringIO(), "pyomo"):
        solver = pyo.SolverFactory(options.name)
        is_available = solver.available(exception_flag=False)
    if not is_available:
        raise InputError(f"Pyomo finds no solver {options.name!r}; install it, or leave it out")
    if options.name in _OPTION_NAMES:
        time_limit, gap = _OPTION_NAMES[options.name]
        solver.options[gap] = options.gap
        if budget.left < math.inf:
            solver.options[time_limit] = math.ceil(budget.left)  # GLPK takes whole seconds.
    elif options.time_limit is not None or options.gap:
        raise InputError(
            f"`time_limit` and `gap` reach only {', '.join(_OPTION_NAMES)}; for {options.name}, "
            "leave them out, or solve the model yourself and hand it to read_plan"
        )
    return solver
