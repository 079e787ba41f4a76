"""Turn a solved model into a plan, label it by what was solved, and audit it."""

import math
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo

from ...probability.common.arrays import Floats
from ...probability.common.errors import refuse_faulty, warn
from ..accounts.ledger import adders_of
from ..audit.rules import Violation
from ..audit.verdict import audit_plan
from ..plan import Plan, UnitPlan, flag_hindsight
from ..plant.unit_checks import RAMP_FIELDS
from . import edits
from .blocks import CVaR
from .linking import links_steps
from .policies import read_policies
from .pruning import pruning_error
from .reconciling import reconciled, with_solved_balance
from .terms import active_terms

NOTABLE_GAP = 0.005
# Other solvers' files round each value to about eight figures.
ROUNDING = 1e-6


class Ending(NamedTuple):
    """How a solve ended. ``gap`` is how much better the objective might be, for that ``cause``.

    If it ``is_exact``, it is HiGHS's own optimum, whose claims the audit must confirm to a cent.
    """

    gap: float
    cause: str
    is_exact: bool
    parts: int | None


class Reading:
    """A solved model's ``plan``, with its units' ``profits`` less adders, on its own prices."""

    def __init__(self, model: pyo.ConcreteModel, ending: Ending) -> None:
        gap, cause, is_exact, parts = ending
        self._model, self._warnings, self.gap = model, list[str](), gap
        self._blocks = edits.active_blocks(model)
        problem, kind = model.solved_problem, model.outcomes.kind
        adapts = problem.model == 1 and kind in ("linked lattice", "tree")
        self._links_steps = adapts and links_steps(model)

        plan = self._audited(self._as_solved(parts), is_exact)
        self.profits = np.array([unit.expected_profit - unit.adders for unit in plan.units])
        self.error = 0.0
        bounds = self._lattice_note()
        if problem is not model.problem:
            plan, bounds = self._on_the_true_chain(plan)
        if gap > NOTABLE_GAP:
            room = (
                f"up to {gap:,.2f} more is possible" if gap < math.inf else "more may be possible"
            )
            bounds.append(f"{cause}: {room}")
            self._warnings.append(bounds[-1])
        bound, notes = "lower" if bounds else plan.bound, [*bounds, *plan.notes]
        if bounds and plan.bound:
            bound = None
            notes.append("these two bounds pull opposite ways, so together they give neither")
        self.plan = reconciled(model, replace(plan, bound=bound, notes=tuple(notes)))
        del self._model  # A cross-check keeps many readings, and models are large.

    def announced(self) -> Plan:
        """The plan for a caller, with its warnings given."""
        for message in self._warnings:
            warn(message)
        return flag_hindsight(self.plan, self._links_steps)

    def _as_solved(self, parts: int | None) -> Plan:
        """Its units have the fleet's ramps, unless the caller dropped them."""
        model, terms = self._model, _booked_terms(self._model)
        policies = read_policies(
            model, output_is_free=not (model.is_editable or model.added_blocks)
        )
        units = []
        for k in model.units:
            profit = pyo.value(model.unit_profit[k]) + sum(t.sum() for t in terms[k].values())
            adders = float(pyo.value(model.adders[k]))
            units.append(UnitPlan(model.unit[k].unit, float(profit), policies[k], terms[k], adders))
        problem = replace(with_solved_balance(model), blocks=tuple(self._blocks.values()))
        plan = Plan(problem, "milp", tuple(units), parts=parts)
        for name, block in self._blocks.items():
            if isinstance(block, CVaR):
                plan = replace(plan, cvar=block._value(model.component(name), problem))
        return plan

    def _audited(self, plan: Plan, is_exact: bool) -> Plan:
        model, relaxed = self._model, edits.relaxations(self._model)
        # Only eq. 3 at its optimum presses every cost variable down to the true cost.
        is_edited = edits.objective_is_edited(model)
        if not relaxed and (is_edited or plan.cvar is not None or not is_exact):
            plan = _repriced(plan, may_claim_more=is_edited)
        repriced, violations, _ = audit_plan(plan)
        is_enforced = any(block.enforces_ramps for block in self._blocks.values())
        breaches = [] if is_enforced else [v for v in violations if v.rule in RAMP_FIELDS]
        failures = [v for v in violations if is_enforced or v.rule not in RAMP_FIELDS]
        relaxed += [f"{name} was rewritten" for name in edits.changed_rules(model) if failures]

        notes = []
        if relaxed:
            plan = replace(plan, bound="upper")
            notes.append(_relaxation_note(relaxed, [*failures, *breaches], repriced))
        else:
            refuse_faulty("the MILP's solution", failures)
        if breaches:
            notes.append(
                f"the fleet's ramps do not apply in full: the plan breaks them {len(breaches):,} "
                f"time(s), first at {breaches[0]}; add Ramps(), or pass ramps=False"
            )
            self._warnings.append(notes[-1])
        # Rows written by hand may be meant as ramps, so a later audit goes on checking those.
        keeps_ramps = is_enforced or next(edits.added_rows(model, by_hand=True), None) is not None
        units = [
            unit if keeps_ramps else replace(unit, unit=unit.unit.without_ramps())
            for unit in plan.units
        ]
        ramps = plan.problem.fleet_ramps and keeps_ramps and not breaches
        return replace(
            plan, problem=replace(plan.problem, ramps=ramps), units=tuple(units), notes=tuple(notes)
        )

    def _lattice_note(self) -> list[str]:
        model, outcomes = self._model, self._model.outcomes
        merges = self._links_steps and any(len(node.predecessors) > 1 for node in model.node)
        if outcomes.kind != "linked lattice" or not (
            model.problem.model == 2 or outcomes.is_coarse or merges
        ):
            return []
        return [
            "on the MILP's lattice, commitment is fixed ahead and output depends on the current "
            "price alone, so its profit is a lower bound"
        ]

    def _on_the_true_chain(self, plan: Plan) -> tuple[Plan, list[str]]:
        """What a policy that was found on a pruned chain really earns."""
        true = self._model.problem
        chance, error = pruning_error(true, self._model.solved_problem)
        found = replace(plan, problem=replace(plan.problem, prices=true.prices))
        earned = found.by_step("profit").sum(axis=1).tolist()
        units = tuple(
            replace(unit, expected_profit=profit, adders=adders_of(unit.unit, accounts))
            for unit, profit, accounts in zip(plan.units, earned, found._accounts, strict=True)
        )
        found = replace(found, units=units)
        steered = sum(unit.expected_profit - unit.adders for unit in units)
        self.error = max(float(self.profits.sum()) + error - steered, 0.0)
        note = (
            f"Model 2's LP leaves out the rarest moves of price, which a path makes with "
            f"probability {chance:.1e}; its policy earns this profit on the full chain, and no "
            f"policy earns more than {self.error:,.2f} above it"
        )
        return found, [note]


def _relaxation_note(causes: list[str], violations: list[Violation], repriced: float) -> str:
    note = f"this is a relaxation, since {' and '.join(causes)}, so its profit is an upper bound"
    if not violations:
        note += "; its schedule keeps every rule even so"
    if broken := [v for v in violations if v.rule not in ("profit", "CVaR")]:
        note += f"; its schedule breaks the rules {len(broken):,} time(s), first at {broken[0]}"
    if len(broken) < len(violations):
        note += f"; with whole commitments and true costs, its tables add up to {repriced:,.2f}"
    return note


def _booked_terms(model: pyo.ConcreteModel) -> dict[str, dict[str, Floats]]:
    """For each unit, each named term's expected amount by step."""
    booked: dict[str, dict[str, Floats]] = defaultdict(dict)
    for term in active_terms(model):
        if term.name is not None:
            for k in model.units:
                booked[k].setdefault(term.name, np.zeros(model.problem.prices.steps))
            for k, step, amount in term.expected(model):
                booked[k][term.name][step] += pyo.value(amount)
    return booked


def _repriced(plan: Plan, may_claim_more: bool) -> Plan:
    """With what each unit truly earns. A claim of more is kept, for the audit to refuse."""
    earned = plan.by_step("profit").sum(axis=1)
    slack = NOTABLE_GAP + ROUNDING * np.abs(plan.by_step("revenue")).sum(axis=1)
    units = (
        replace(unit, expected_profit=float(true))
        if may_claim_more or unit.expected_profit <= most
        else unit
        for unit, true, most in zip(plan.units, earned, earned + slack, strict=True)
    )
    return replace(plan, units=tuple(units))
