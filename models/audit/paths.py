"""The audit of a simulated path. A trip overrides the rules, so it goes from trip to trip."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...probability.common.arrays import Bools, Floats, Ints, stretches
from ..accounts.ledger import MONEY_TOLERANCE, book, fuel_burnt, misstatement
from ..accounts.moves import Moves, moves_along
from ..plant.carried import carry_state
from ..plant.unit import Unit
from ..problem import Problem
from .rules import Violation, broken_rules


class Operation(NamedTuple):
    """What a unit is said to have done: by step on one path, or as steps by paths.

    A start's cost and fuel are booked in the step in which it is ordered.
    """

    modes: Ints
    output: Floats
    profit: Floats
    fuel_burn: Floats
    #: The steps until a start that has been ordered, or 0.
    due: Ints


def faults_on_path(
    problem: Problem, unit: Unit, is_available: Bools, claim: Operation
) -> Iterator[Violation]:
    """``problem`` has the path's prices of power and fuel."""
    for step in np.flatnonzero(~is_available & ((claim.modes > 0) | (claim.output != 0)))[:1]:
        yield Violation(unit.name, int(step) + 1, "trip", "it generates while it is out")
    if not is_available.all():
        unit = unit._with(must_run=False)
    for first, end in _stretches(is_available, claim.due):
        own = Operation._make(part[first:end] for part in claim)
        prices = problem.prices.window(first, end - first)
        conditions = problem.conditions.window(first, end - first)
        stretch, state = replace(problem, prices=prices, conditions=conditions), unit
        if first:
            before, times = (
                (claim.modes[:first], claim.output[:first]),
                problem.prices.times[:first],
            )
            state = carry_state(unit, *before, 0, prices.step_hours, times)
        moves = moves_along(stretch, state, own.modes, own.output, prices.expected_price)
        # After a trip, a unit that is forced on may first have to wait out its other rules.
        excused = np.append(own.modes > 0, True).argmax() if first else 0
        for found in broken_rules(stretch, moves):
            if found.rule != "status" or (found.step or 0) > excused:
                yield replace(found, step=first + (found.step or 0))
        yield from _misstated(moves, own, first)


def _stretches(is_available: Bools, due: Ints) -> Iterator[tuple[int, int]]:
    """One ends before any order that the trip cancels, as the accounts know no such thing."""
    for first, end in stretches(is_available).tolist():
        while end > first and due[end - 1]:
            end -= 1
        if end > first:
            yield first, end


def _misstated(moves: Moves, claim: Operation, first: int) -> Iterator[Violation]:
    if detail := misstatement(claim.profit.sum(), book([moves], len(claim.modes))):
        yield Violation(moves.unit.name, first + 1, "profit", detail)
    claimed, booked = claim.fuel_burn.sum(), fuel_burnt(moves).sum()
    if abs(claimed - booked) > MONEY_TOLERANCE + 1e-8 * booked:
        detail = f"claimed {claimed:,.2f}, but it burns {booked:,.2f}"
        yield Violation(moves.unit.name, first + 1, "fuel_burn", detail)
