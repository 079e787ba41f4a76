"""Solve a model, turn the solution into a plan, and audit it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from ...probability.common.arrays import Floats
from ...probability.common.errors import InputError, NoSolutionError, warn
from ..audit.verdict import audit_plan
from ..plan import Plan, UnitPlan
from ..problem import Problem
from ..solver_options import SolverOptions, TimeBudget, options_or_default
from .build import build_problem
from .infeasibility import diagnose_infeasibility
from .policies import read_policies
from .program import InfeasibleError, Outcome, Program

# A token cost on each start and stop, higher for earlier ones, sends ties to staying.
TIE_BREAK = 1e-4
# At nodes less likely than this, output is worth less than HiGHS's tolerance can see.
LOW_PROBABILITY = 1e-5
NOTABLE_GAP = 0.005


def solve_milp(milp: pyo.ConcreteModel, solver: SolverOptions | None = None) -> Plan:
    """Solve a model from `build_milp`, load its variables, and return the audited plan.

    Raises `NoSolutionError` if there is no plan, or if the one found fails the audit.

    Parameters
    ----------
    milp
        A model from `build_milp`, edited or not.
    solver
        HiGHS's time limit, gap and log.

    Returns
    -------
    Plan
        The plan, which has passed the audit.
    """
    if not hasattr(milp, "added_blocks"):
        raise InputError("solve_milp takes a model made by build_milp")
    return Solution(milp, solver, may_be_edited=True).plan


def solve_problem(
    problem: Problem,
    solver: SolverOptions | None,
    shape: str | None = None,
    budget: TimeBudget | None = None,
) -> Solution:
    return Solution(build_problem(problem, shape), solver, may_be_edited=False, budget=budget)


class Solution:
    """A solved model. ``objective`` is eq. 3, and ``gap`` how much higher it might still be."""

    def __init__(
        self,
        model: pyo.ConcreteModel,
        options: SolverOptions | None,
        may_be_edited: bool,
        budget: TimeBudget | None = None,
    ) -> None:
        self.model, options = model, options_or_default(options)
        budget = budget or TimeBudget(options.time_limit)
        self._output_is_free = not (may_be_edited or model.added_blocks)
        with PauseGC():
            try:
                self._program = program = Program(model, options, budget)
                outcome = program.solve(program.gains - self._tie_break())
            except InfeasibleError:
                raise diagnose_infeasibility(model, options, budget) from None
            self._values = self._settle_low_probability_nodes(outcome.values)
            self.objective = float(program.gains @ self._values) + program.offset
            self.gap = outcome.gap
            program.load(self._values)
            self.plan = self._read_plan(outcome)
        if violations := audit_plan(self.plan)[1]:
            listed = "\n".join(map(str, violations[:20]))
            raise NoSolutionError(f"the MILP's solution failed the audit:\n{listed}")

    def shadow_prices(self) -> Floats:
        """The duals of eq. 4 with the binaries fixed, a MWh; NaN at low-probability nodes."""
        program, model = self._program, self.model
        program.fix(program.integers, self._values)
        program.solve(program.gains)
        duals = program.duals(list(model.balance.load_balance.values()))
        chance = np.array([node.probability for node in model.node])
        return np.where(
            chance < LOW_PROBABILITY, np.nan, -duals / (chance * model.problem.prices.step_hours)
        )

    def _tie_break(self) -> Floats:
        model, steps = self.model, self.model.problem.prices.steps
        return self._program.gains_of(
            (switch[k, d], TIE_BREAK * decision.probability * (2 - decision.step / steps))
            for switch in (model.start, model.stop)
            for k in model.units
            for d, decision in enumerate(model.decision)
        )

    def _settle_low_probability_nodes(self, values: Floats) -> Floats:
        """Choose output at low-probability nodes again, with all that is likelier held.

        Those nodes are magnified alike, in bands, since ramps make their relative weights matter.

        Returns
        -------
        ndarray
            The value of every column.
        """
        model = self.model
        if self._output_is_free or model.outcomes.kind == "flow":
            return values
        if all(node.probability >= LOW_PROBABILITY for node in model.node):
            return values
        program = self._program.copy()
        for band in (LOW_PROBABILITY, LOW_PROBABILITY**2):
            unlikely = {n for n, node in enumerate(model.node) if node.probability < band}
            if not unlikely:
                break
            held = (variable for (_, n), variable in model.output.items() if n not in unlikely)
            program.fix(np.union1d(program.integers, program.positions(held)), values)
            magnified = program.gains.copy()
            magnified[program.positions(self._dispatch_variables(unlikely))] /= band
            try:
                values = program.solve(magnified).values
            except InfeasibleError:
                break  # Outputs held to the last digit can break a row met within tolerance.
        return values

    def _dispatch_variables(self, nodes: set[int]) -> Iterator[pyo.Var]:
        yield from (self.model.purchase[n] for n in nodes)
        for family in (self.model.output, self.model.fuel_cost.filled):
            yield from (variable for index, variable in family.items() if index[1] in nodes)

    def _read_plan(self, outcome: Outcome) -> Plan:
        model = self.model
        blocks = tuple(
            block
            for name, block in model.added_blocks.items()
            if model.component(name) is not None and model.component(name).active
        )
        ramps = model.problem.ramps and any(block.enforces_ramps for block in blocks)
        problem = replace(model.problem, blocks=blocks, ramps=ramps)
        policies = read_policies(model, self._output_is_free)
        units = tuple(
            UnitPlan(
                problem.as_solved(unit),
                pyo.value(model.unit_profit[unit.name]),
                policies[unit.name],
            )
            for unit in problem.fleet
        )
        notes = []
        merges = model.outcomes.is_coarse or any(len(node.predecessors) > 1 for node in model.node)
        if model.outcomes.kind == "linked lattice" and (problem.model == 2 or (merges and blocks)):
            notes.append(
                "on the MILP's lattice, commitment is fixed ahead and output depends on the "
                "current price alone, so its profit is a lower bound"
            )
        if outcome.timed_out or outcome.gap > NOTABLE_GAP:
            cause = "time limit" if outcome.timed_out else "gap"
            notes.append(f"HiGHS stopped at its {cause}: up to {outcome.gap:,.2f} more is possible")
            warn(notes[-1])
        return Plan(problem, "milp", units, "lower" if notes else None, tuple(notes))
