"""A policy's expected accounts and broken rules, and whether a plan's claims survive them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ...probability.common.arrays import Bools, Floats
from ...probability.process import ChainPrices, PricePaths
from ..accounts.ledger import price_moves
from ..accounts.moves import all_moves, moves_along
from ..plant.unit import Unit
from ..policies.base import Policy
from ..problem import Problem
from .rules import UNLIKELY, Violation, broken_rules

if TYPE_CHECKING:
    from ..plan import Plan

MONEY_TOLERANCE = 0.005
RELATIVE_TOLERANCE = 1e-8
SAMPLED_PATHS = 2_000


@dataclass(frozen=True, eq=False)
class Replay:
    """``ledger`` holds each entry's expected value in each step."""

    ledger: dict[str, Floats]
    violations: tuple[Violation, ...]


def replay(problem: Problem, unit: Unit, policy: Policy) -> Replay:
    steps, step_hours = problem.prices.steps, problem.prices.step_hours
    conditions = problem.conditions_of(unit)
    ledger: dict[str, Floats] = defaultdict(lambda: np.zeros(steps))
    violations: list[Violation] = []
    for moves in all_moves(problem, unit, policy):
        violations += broken_rules(unit, conditions, step_hours, moves)
        step = np.broadcast_to(moves.step, moves.output.shape).ravel()
        first = step[0]
        for name, values in price_moves(unit, conditions, step_hours, moves).items():
            totals = np.bincount(step - first, (values * moves.probability).ravel())
            ledger[name][first : first + len(totals)] += totals
    return Replay(dict(ledger), tuple(sorted(violations, key=lambda found: found.step or 0)))


def profit_along(problem: Problem, unit: Unit, on: Bools, output: Floats, price: Floats) -> Floats:
    """Each step's profit on given paths, with steps along the last axis."""
    step_hours = problem.prices.step_hours
    moves = moves_along(unit, step_hours, on, output, price)
    return price_moves(unit, problem.conditions_of(unit), step_hours, moves)["profit"]


def find_violations(plan: Plan) -> Iterator[Violation]:
    """Every broken rule, every profit that repricing does not confirm, and the blocks' checks."""
    for unit, replayed in zip(plan.units, plan._replays, strict=True):
        yield from replayed.violations
        repriced = replayed.ledger["profit"].sum()
        turnover = np.abs(replayed.ledger["revenue"]).sum()
        tolerance = MONEY_TOLERANCE + RELATIVE_TOLERANCE * max(turnover, abs(repriced))
        if not abs(unit.expected_profit - repriced) <= tolerance:
            detail = f"claimed {unit.expected_profit:,.2f}, but it reprices at {repriced:,.2f}"
            yield Violation(unit.name, None, "profit", detail)
    for block in plan.problem.blocks or ():
        yield from block.check(plan)


def outputs_by_branch(problem: Problem, unit: Unit, policy: Policy) -> dict[tuple[int, int], float]:
    """Output by step and price history. The units of one MILP number their histories alike."""
    outputs: dict[tuple[int, int], float] = {}
    for moves in all_moves(problem, unit, policy):
        likely = np.broadcast_to(moves.probability > UNLIKELY, moves.output.shape)
        step, branch, output = (
            np.broadcast_to(column, likely.shape)[likely].tolist()
            for column in (moves.step, moves.branch, moves.output)
        )
        outputs.update(zip(zip(step, branch, strict=True), output, strict=True))
    return outputs


def sampled_operation(
    plan: Plan, names: Sequence[str] | None
) -> Iterator[tuple[Unit, Bools, Floats]]:
    """Commitment and output of the named units on shared paths of the chain, paths by steps.

    This is for rules over whole paths, which are too many to list unless output is fixed.
    """
    prices = plan.prices
    if plan.model == 0 or prices.is_known:
        paths = PricePaths(prices.expected_price[None], np.zeros((1, prices.steps), dtype=np.intp))
    else:
        paths = ChainPrices.following(prices, plan.problem.chain).sample(SAMPLED_PATHS)
    for unit in plan.units:
        if names is None or unit.name in names:
            yield unit.unit, *unit.policy.follow(paths)
