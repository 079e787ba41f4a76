"""The answer, in the same form from both engines."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np

from ..probability.common.arrays import Bools, Floats
from ..probability.common.errors import InputError, require_choice, warn
from ..probability.common.limits import require_count
from ..probability.process import PriceProcess
from .accounts.ledger import Accounts, book, profit_of
from .accounts.moves import all_moves, moves_along
from .plant.carried import carry_state
from .plant.fleet import Fleet
from .plant.unit import Unit
from .policies.base import Policy
from .policies.schedule import Schedule
from .problem import Problem

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class UnitPlan:
    """One unit's part of a plan. ``unit`` has the ramps and cost curve that were solved."""

    unit: Unit
    expected_profit: float
    policy: Policy

    @property
    def name(self) -> str:
        return self.unit.name

    @property
    def schedule(self) -> Bools | None:
        """On or off in each step; None when that depends on prices, as in Model 2."""
        return self.policy.schedule

    @property
    def first_decision(self) -> bool:
        """Whether to be on in step 1."""
        nothing_yet = np.zeros(1, dtype=np.intp)
        return bool(self.policy.choose(0, nothing_yet, nothing_yet)[1][0])


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """When each unit runs, and what that is expected to earn.

    Attributes
    ----------
    bound
        ``"lower"`` or ``"upper"`` if ``expected_profit`` is only a bound; ``notes`` says why.
    """

    problem: Problem
    engine: str
    units: tuple[UnitPlan, ...]
    bound: Literal["lower", "upper"] | None = None
    notes: tuple[str, ...] = ()

    def __repr__(self) -> str:
        bound = f" ({self.bound} bound)" if self.bound else ""
        return (
            f"<Plan: Model {self.model} by {self.engine}, {len(self.units)} unit(s), "
            f"expected profit {self.expected_profit:,.2f}{bound}>"
        )

    def __getitem__(self, name: str) -> UnitPlan:
        return self.units[self.problem.fleet.position(name)]

    @property
    def model(self) -> int:
        return self.problem.model

    @property
    def prices(self) -> PriceProcess:
        return self.problem.prices

    @property
    def expected_profit(self) -> float:
        """Eq. 11: the sum of the units' own profits."""
        return float(sum(unit.expected_profit for unit in self.units))

    @property
    def contract_profit(self) -> float:
        """What the contract adds; with ``expected_profit`` it makes eq. 2."""
        return self.problem.contract.expected_profit(self.prices)

    @property
    def has_policy_table(self) -> bool:
        """Whether `policy` and `thresholds` have anything to show."""
        return self.units[0].policy.policy_states(0) is not None

    def by_step(self, column: str) -> Floats:
        """One of `dispatch`'s columns, such as ``"output"``, as an array of units by steps."""
        require_choice("column", column, self._accounts[0])
        return np.array([accounts[column] for accounts in self._accounts])

    def dispatch(self) -> pd.DataFrame:
        """A row for each unit and step: the chance of being on, and expected output and money."""
        from .tables import dispatch_table

        return dispatch_table(self.problem, self._accounts)

    def summary(self) -> pd.DataFrame:
        """A row for each unit: expected profit, the parts that add up to it, energy and starts."""
        from .tables import summary_table

        return summary_table({u.name: u.expected_profit for u in self.units}, self._accounts)

    def policy(self, name: str) -> pd.DataFrame:
        """Model 2's whole commitment policy for one unit: a row for each step, state and price."""
        from .tables import policy_table

        return policy_table(self.problem, self[name].policy)

    def thresholds(self) -> pd.DataFrame:
        """Model 2's policy in brief: the last price from which each unit is on in each step.

        Prices with a probability below 1e-6 are left out. ``is_exact`` is False where the unit
        is also off at some higher price, so that only `policy` tells the whole story.
        """
        from .tables import threshold_table

        return threshold_table(self.problem, [(plan.unit, plan.policy) for plan in self.units])

    def fleet_after(self, step: int | None = None, *, expected: bool = False) -> Fleet:
        """The fleet as it stands after ``step`` (by default the last), ready for the next solve."""
        step = self.prices.steps if step is None else step
        require_count("step", step, self.prices.steps)
        is_known = all(plan.policy.fixed is not None for plan in self.units)
        if not (is_known or (expected and all(plan.schedule is not None for plan in self.units))):
            raise InputError(
                "where this plan leaves the fleet depends on prices still to come; solve on known "
                "prices or with Model 0, or give `expected=True` with Model 1"
            )
        if not is_known and self.problem.fleet.has_ramps:
            warn("the end fleet has each unit's expected last output; correct it once it is known")
        on, output = self.by_step("on")[:, :step] > 0.5, self.by_step("output")[:, :step]
        return Fleet(
            carry_state(*operated, self.prices.step_hours)
            for operated in zip(self.problem.fleet, on, output, strict=True)
        )

    @cached_property
    def _accounts(self) -> list[Accounts]:
        return [
            book(all_moves(self.problem, plan.unit, plan.policy), self.prices.steps)
            for plan in self.units
        ]


def priced_plan(problem: Problem, on: Bools, output: Floats, engine: str) -> Plan:
    """A plan that claims whatever the given schedule, units by steps, earns at expected prices."""
    units, output = [], output * on
    for unit, running, megawatts in zip(
        map(problem.as_solved, problem.fleet), on, output, strict=True
    ):
        profit = profit_of(
            moves_along(problem, unit, running, megawatts, problem.prices.expected_price)
        )
        units.append(UnitPlan(unit, float(profit.sum()), Schedule(running, megawatts[:, None])))
    return Plan(problem, engine, tuple(units))
