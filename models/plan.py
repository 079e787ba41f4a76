"""The answer, in the same form from both engines."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np

from ..probability.common.arrays import Bools, Floats
from ..probability.common.errors import InputError, require_choice
from ..probability.common.limits import require_count
from ..probability.process import PriceProcess
from .audit import Replay, profit_along, replay
from .plant.fleet import Fleet
from .plant.unit import Unit
from .policies.base import Policy, Schedule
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
        return bool(self.policy.commit(0, nothing_yet, nothing_yet)[0])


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
        require_choice("column", column, self._replays[0].ledger)
        return np.array([replayed.ledger[column] for replayed in self._replays])

    def dispatch(self) -> pd.DataFrame:
        """A row for each unit and step: the chance of being on, and expected output and money."""
        from .tables import dispatch_table

        return dispatch_table(self)

    def summary(self) -> pd.DataFrame:
        """A row for each unit: expected profit, the parts that add up to it, energy and starts."""
        from .tables import summary_table

        return summary_table(self)

    def policy(self, name: str) -> pd.DataFrame:
        """Model 2's whole commitment policy for one unit: a row for each step, state and price."""
        from .tables import policy_table

        return policy_table(self, self[name])

    def thresholds(self) -> pd.DataFrame:
        """Model 2's policy in brief: the last price from which each unit is on in each step.

        Prices with a probability below 1e-6 are left out. ``is_exact`` is False where the unit
        is also off at some higher price, so that only `policy` tells the whole story.
        """
        from .tables import threshold_table

        return threshold_table(self, self.units)

    def fleet_after(self, step: int | None = None) -> Fleet:
        """The fleet as it stands after ``step`` (by default the last), ready for the next solve."""
        step = self.prices.steps if step is None else step
        require_count("step", step, self.prices.steps)
        units = []
        for unit, plan in zip(self.problem.fleet, self.units, strict=True):
            if not isinstance(plan.policy, Schedule) or plan.policy.outputs.shape[1] > 1:
                raise InputError(
                    "where this plan leaves the fleet depends on prices still to come; "
                    "solve on known prices, or with Model 0"
                )
            on, output = plan.policy.schedule[:step], plan.policy.outputs[:step, 0]
            units.append(unit_after(unit, on, output, self.prices.step_hours))
        return Fleet(units)

    @cached_property
    def _replays(self) -> tuple[Replay, ...]:
        return tuple(replay(self.problem, plan.unit, plan.policy) for plan in self.units)


def priced_plan(problem: Problem, on: Bools, output: Floats, engine: str) -> Plan:
    """A plan that claims whatever the given schedule, units by steps, earns at expected prices."""
    units, output = [], output * on
    for unit, running, megawatts in zip(
        map(problem.as_solved, problem.fleet), on, output, strict=True
    ):
        profit = profit_along(problem, unit, running, megawatts, problem.prices.expected_price)
        units.append(UnitPlan(unit, float(profit.sum()), Schedule(running, megawatts[:, None])))
    return Plan(problem, engine, tuple(units))


def unit_after(unit: Unit, on: Bools, output: Floats, step_hours: float) -> Unit:
    """``unit`` with the initial state in which these steps leave it."""
    changes = np.flatnonzero(on != on[-1])
    hours = (len(on) - 1 - changes[-1] if len(changes) else len(on)) * step_hours
    if not len(changes) and (unit.initial_hours > 0) == on[-1]:
        hours += abs(unit.initial_hours)
    if not on[-1]:
        return replace(unit, initial_hours=-float(hours), initial_output=0.0)
    last_output = min(max(float(output[-1]), unit.p_min), unit.p_max)
    return replace(unit, initial_hours=float(hours), initial_output=last_output)
