"""A plan as tidy DataFrames. Kept apart so that solving does not load pandas."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..probability.chain import chain_probabilities
from ..probability.common.arrays import Bools, Floats, Ints
from ..probability.common.errors import InputError
from .audit import TOTALS
from .policies.base import PolicyStates

if TYPE_CHECKING:
    from .plan import Plan, UnitPlan

NOTICEABLE = 1e-6


def dispatch_table(plan: Plan) -> pd.DataFrame:
    prices, ledgers = plan.prices, [replay.ledger for replay in plan._replays]
    step = np.tile(np.arange(prices.steps), len(ledgers))
    return pd.DataFrame(
        {
            "unit": np.repeat(plan.problem.fleet.names, prices.steps),
            "step": step + 1,
            "time": prices.times[step],
            "expected_price": prices.expected_price[step],
            **{name: np.concatenate([ledger[name] for ledger in ledgers]) for name in ledgers[0]},
        }
    )


def summary_table(plan: Plan) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "unit": unit.name,
            "expected_profit": unit.expected_profit,
            **{name: replay.ledger[name].sum() for name in TOTALS},
        }
        for unit, replay in zip(plan.units, plan._replays, strict=True)
    )


def policy_table(plan: Plan, unit: UnitPlan) -> pd.DataFrame:
    frames = []
    for step in range(plan.prices.steps):
        policy_states = _policy_states(unit, step)
        levels, last_price = _last_prices(plan, step)
        on = _decisions(unit, step, policy_states.memory, levels)
        columns = {
            "step": step + 1,
            "hours": np.repeat(policy_states.hours, len(levels)),
            "last_output": np.repeat(policy_states.output, len(levels)),
            "last_level": np.tile(levels + 1 if step else [0], len(on)),
            "last_price": np.tile(last_price, len(on)),
            "on": on.ravel(),
        }
        frames.append(pd.DataFrame(columns))
    return pd.concat(frames, ignore_index=True)


def threshold_table(plan: Plan, units: Iterable[UnitPlan]) -> pd.DataFrame:
    """With ramps, a running unit's row is for its lowest output, from which it may stop."""
    rows, chances = [], chain_probabilities(plan.problem.chain)
    for unit in units:
        for step in range(plan.prices.steps):
            policy_states = _policy_states(unit, step)
            levels, last_price = _last_prices(plan, step)
            if step:
                # What the policy does at all but impossible prices would only blur the picture.
                likely = chances[step - 1, levels] > NOTICEABLE
                levels, last_price = levels[likely], last_price[likely]
            lowest = ~(policy_states.output > unit.unit.p_min) if step else np.ones(1, dtype=bool)
            on = _decisions(unit, step, policy_states.memory[lowest], levels)
            threshold = np.where(on, last_price, np.inf).min(axis=1)
            threshold = np.where(on.all(axis=1), -np.inf, threshold)
            is_exact = (on == (last_price >= threshold[:, None])).all(axis=1) | (step == 0)
            rows += [
                (unit.name, step + 1, *row)
                for row in zip(policy_states.hours[lowest], threshold, is_exact, strict=True)
            ]
    return pd.DataFrame(rows, columns=["unit", "step", "hours", "threshold", "is_exact"])


def _policy_states(unit: UnitPlan, step: int) -> PolicyStates:
    policy_states = unit.policy.policy_states(step)
    if policy_states is None:
        raise InputError(
            "this plan has no table of decisions by price; solve Model 2 by the DP "
            "on uncertain prices, or read its schedule"
        )
    return policy_states


def _last_prices(plan: Plan, step: int) -> tuple[Ints, Floats]:
    if step == 0:
        return np.zeros(1, dtype=np.intp), np.full(1, np.nan)
    levels = plan.problem.chain[step - 1].support
    return levels, plan.prices.levels[step - 1, levels]


def _decisions(unit: UnitPlan, step: int, memory: Ints, levels: Ints) -> Bools:
    on = unit.policy.commit(step, np.repeat(memory, len(levels)), np.tile(levels, len(memory)))
    return on.reshape(len(memory), len(levels))
