"""Solve one problem every way, and test the paper's claim that it decomposes (§2.2)."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ..models import (
    DEFAULT_SEGMENTS,
    Block,
    Conditions,
    Contract,
    Fleet,
    Plan,
    Problem,
    SolverOptions,
    TimeBudget,
    Unit,
    flag_hindsight,
    make_problem,
    options_or_default,
    solve_by_dp,
    step_unit,
)
from ..probability import PriceProcess
from ..probability.common.arrays import Floats
from .auditing import audit
from .results.crosscheck import Check, CrossCheck

if TYPE_CHECKING:
    from ..models.milp import Solution

MONEY_TOLERANCE = 0.005
RELATIVE_TOLERANCE = 1e-8
# What the DP's output grid may lose for a unit, in Models 1 and 2 with ramps.
GRID_TOLERANCE = 1.0
GRID_RELATIVE_TOLERANCE = 1e-4
PRICE_TOLERANCE = 1e-4
TREE_VARIABLES = 15_000


def crosscheck(
    fleet: Iterable[Unit],
    prices: PriceProcess | ArrayLike,
    model: int = 1,
    *,
    ramps: bool = True,
    conditions: Conditions | None = None,
    blocks: Iterable[Block] | None = None,
    contract: Contract | None = None,
    segments: int = DEFAULT_SEGMENTS,
    output_step: float | None = None,
    solver: SolverOptions | None = None,
) -> CrossCheck:
    """Compare the joint MILP, one MILP for each unit, and the DP on both kinds of cost.

    Where the exact MILP would be too large a tree, the whole horizon is solved on a lattice, which
    gives a lower bound, and the first few steps on the tree.

    Parameters
    ----------
    fleet
        The units, as a `Fleet` or a list of `Unit`.
    prices
        A price process, or known prices a MWh as a pandas Series or a list.
    model
        0 fixes commitment and output ahead, 1 lets output follow the price, and 2 lets both.
    ramps
        False drops the fleet's ramp, start-up and shut-down limits.
    conditions
        Fuel and carbon prices, outages and forced status by step.
    blocks
        Rules for the MILP. They replace the default, which is ``[Ramps()]``.
    contract
        A bilateral sale. It changes no decision unless a block couples the units.
    segments
        The number of piecewise-linear segments that stand for each quadratic cost.
    output_step
        MW between the outputs that the DP considers in Models 1 and 2 with ramps.
    solver
        HiGHS's time limit, gap and log.

    Returns
    -------
    CrossCheck
        Both engines' plans, and whether they agree.

    Examples
    --------
    >>> from selfcommit.cases import example_fleet
    >>> crosscheck(example_fleet(), [30, 45, 60], ramps=False)
    <CrossCheck: The problem decomposes, and the engines agree.>
    """
    problem = make_problem(fleet, prices, model, ramps, conditions, blocks, contract, segments)
    comparison = _Comparison(problem, output_step, solver)
    dp = comparison.dp(replace(problem, segments=None))
    piecewise = comparison.dp(problem)
    alone, gap = comparison.one_unit_milps()
    joint = comparison.milp(problem, comparison.shape)
    bounds = np.array([_linearisation_bound(problem, unit, segments) for unit in problem.fleet])

    shortfall = alone.sum() - joint.plan.expected_profit
    slack = comparison.tolerance(alone).sum() + gap + joint.gap
    is_separable = bool(abs(shortfall) <= slack)
    is_exact = comparison.dp_has_same_rules and comparison.shape != "lattice"
    engines = comparison.engines_check("engines", alone, _profits(piecewise), is_exact, gap)
    checks = [
        Check(
            "decomposition",
            is_separable or bool(comparison.is_coupled and shortfall > 0),
            f"the one-unit MILPs earn {shortfall:z,.2f} more than the joint MILP",
        ),
        engines,
        comparison.linearisation_check(_profits(dp), _profits(piecewise), bounds),
        _audit_check(dp, piecewise),
    ]
    if comparison.shape == "lattice":
        checks.append(comparison.tree_check())
    if not comparison.is_coupled:
        checks += [comparison.contract_check(joint), _shadow_price_check(joint)]
    lost = piecewise.expected_profit - joint.plan.expected_profit
    dp = flag_hindsight(dp)
    return CrossCheck(
        milp=joint.plan,
        dp=dp if comparison.dp_has_same_rules else replace(dp, bound="upper"),
        decomposes=is_separable and engines.passed,
        coupling_cost=None if comparison.dp_has_same_rules else max(lost, 0.0),
        checks=tuple(checks),
        _alone=alone,
        _piecewise=_profits(piecewise),
        _bounds=bounds,
    )


class _Comparison:
    """The solves beside the joint MILP, and the checks on them."""

    def __init__(
        self, problem: Problem, output_step: float | None, solver: SolverOptions | None
    ) -> None:
        from ..models.milp import steps_that_fit_a_tree

        self.problem, self.output_step, self.solver = problem, output_step, solver
        self.budget = TimeBudget(options_or_default(solver).time_limit)
        blocks = problem.blocks or ()
        self.is_coupled = any(block.couples_units for block in blocks)
        self.dp_has_same_rules = all(block.enforces_ramps for block in blocks)
        adapts = problem.model > 0 and not problem.prices.is_known
        self.uses_grid = adapts and problem.ramps
        self.shape = None
        if self.uses_grid or (adapts and any(b.links_steps or problem.model == 2 for b in blocks)):
            self.tree_steps = steps_that_fit_a_tree(problem, TREE_VARIABLES)
            self.shape = "tree" if self.tree_steps == problem.prices.steps else "lattice"

    def dp(self, problem: Problem) -> Plan:
        return solve_by_dp(replace(problem, blocks=None), self.output_step, None)

    def one_unit_milps(self) -> tuple[Floats, float]:
        """Each unit's own optimum, without the blocks that couple, and the solver's total gap."""
        blocks = self.problem.blocks
        own = None if blocks is None else tuple(b for b in blocks if not b.couples_units)
        profits, gap = [], 0.0
        for unit in self.problem.fleet:
            alone = replace(self.problem, fleet=Fleet([unit]), blocks=own, contract=Contract())
            solution = self.milp(alone, self.shape)
            profits.append(solution.plan.expected_profit)
            gap += solution.gap
        return np.array(profits), gap

    def tolerance(self, profits: Floats, with_grid: bool = False) -> Floats:
        if with_grid and self.uses_grid:
            return np.maximum(GRID_TOLERANCE, GRID_RELATIVE_TOLERANCE * np.abs(profits))
        return MONEY_TOLERANCE + RELATIVE_TOLERANCE * np.abs(profits)

    def engines_check(
        self, name: str, milp: Floats, dp: Floats, is_exact: bool, gap: float
    ) -> Check:
        """The DP must never earn less than the MILP, nor more when both solve the same problem."""
        passed = (milp - dp <= self.tolerance(dp, with_grid=True)).all()
        if is_exact:
            passed &= (dp - milp <= self.tolerance(dp) + gap).all()
        worst = int(np.argmax(np.abs(dp - milp) if is_exact else milp - dp))
        claim = "equals" if is_exact else "is at least"
        detail = (
            f"on the same costs each unit's DP {claim} its MILP; the worst case is "
            f"{self.problem.fleet[worst].name}, at {dp[worst] - milp[worst]:+z,.2f}"
        )
        return Check(name, bool(passed), detail)

    def linearisation_check(self, curved: Floats, piecewise: Floats, bounds: Floats) -> Check:
        lost, slack = curved - piecewise, self.tolerance(curved, with_grid=True)
        return Check(
            "linearisation",
            bool(((-slack <= lost) & (lost <= bounds + slack)).all()),
            f"the segments cost {lost.sum():z,.2f}, against a bound of {bounds.sum():,.2f}",
        )

    def tree_check(self) -> Check:
        """An exact comparison on a short horizon, under the rules that both engines know."""
        short = replace(self.problem.first_steps(self.tree_steps), blocks=None)
        if self.dp_has_same_rules:
            short = replace(short, blocks=self.problem.blocks)
        tree = self.milp(short, "tree")
        milp, dp = _profits(tree.plan), _profits(self.dp(short))
        check = self.engines_check("tree", milp, dp, True, tree.gap)
        return replace(check, detail=f"over the first {self.tree_steps} step(s), {check.detail}")

    def contract_check(self, joint: Solution) -> Check:
        """Eq. 10: more contract load takes Σ lₜE[mₜ] off eq. 3, and changes no decision."""
        problem = self.problem
        extra = sum(unit.p_max for unit in problem.fleet) / 2
        load = problem.contract.load_by_step(problem.prices.steps) + extra
        loaded = self.milp(replace(problem, contract=Contract(load.tolist())), self.shape)
        hourly_price = sum(node.probability * node.price for node in joint.model.node)
        constant = extra * problem.prices.step_hours * hourly_price
        shift = joint.objective - loaded.objective
        slack = MONEY_TOLERANCE + RELATIVE_TOLERANCE * abs(constant) + joint.gap + loaded.gap
        changed = [
            (before, after)
            for before, after in zip(joint.plan.units, loaded.plan.units, strict=True)
            if before.first_decision != after.first_decision
            or not np.array_equal(np.asarray(before.schedule), np.asarray(after.schedule))
        ]
        are_ties = all(abs(a.expected_profit - b.expected_profit) <= slack for a, b in changed)
        effect = f"{len(changed)} schedule(s) changed" if changed else "no schedule changed"
        return Check(
            "contract",
            abs(shift - constant) <= slack and are_ties,
            f"{extra:g} MW more contract load lowers the objective by {shift:,.2f} "
            f"(eq. 10 says {constant:,.2f}); {effect}{', all ties' * (bool(changed) and are_ties)}",
        )

    def milp(self, problem: Problem, shape: str | None) -> Solution:
        """Each solve may take half of the time that is left, so that later ones still get some."""
        from ..models.milp import solve_problem

        return solve_problem(problem, self.solver, shape, self.budget.half())


def _profits(plan: Plan) -> Floats:
    return np.array([unit.expected_profit for unit in plan.units])


def _linearisation_bound(problem: Problem, unit: Unit, segments: int) -> float:
    reward = step_unit(problem, unit).reward
    hourly = unit.cost.chord_error(unit.p_min, unit.p_max, segments)
    return float(hourly * reward.step_hours * reward.fuel_scale.sum())


def _audit_check(*plans: Plan) -> Check:
    violations = [violation for plan in plans for violation in audit(plan).violations]
    detail = "; ".join(map(str, violations[:3])) or "every plan keeps the rules and reprices"
    return Check("audit", not violations, detail)


def _shadow_price_check(joint: Solution) -> Check:
    spot = np.array([node.price for node in joint.model.node])
    errors = np.abs(joint.shadow_prices() - spot)
    seen = ~np.isnan(errors)
    worst = float(errors[seen].max(initial=0))
    return Check(
        "shadow price",
        bool(seen.any() and worst <= PRICE_TOLERANCE * max(1, np.abs(spot).max())),
        f"the dual of eq. 4 is the spot price to within {worst:.1e} at {seen.sum():,} node(s)",
    )
