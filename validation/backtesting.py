"""Replay a price history day by day: fit on the past alone, plan, and settle at real prices."""

from __future__ import annotations

from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ..models import Conditions, Fleet, Unit
from ..models.dp import solve_by_dp
from ..models.plan import priced_plan, unit_after
from ..models.problem import Problem, pose
from ..models.replay import find_violations
from ..models.workers import run_tasks
from ..probability import InputError, NoSolutionError, PriceProcess, known_prices
from ..probability.arrays import Bools, Floats
from ..probability.calendar import days_and_slots, steps_in
from ..probability.errors import warn
from ..probability.history import HistoryPrices, forecast
from ..probability.process import Progress
from .track_record import Backtest

WARM_UP_DAYS = 28
MODEL_OF = {"model_0": 0, "model_1": 1, "model_2": 2, "yesterday": 0}


@dataclass(frozen=True)
class _Day:
    """One day's scored steps, and all that was known at its start."""

    steps: slice
    fitted: HistoryPrices
    yesterday: PriceProcess


def backtest(
    fleet: Iterable[Unit],
    history: PriceProcess | ArrayLike,
    *,
    look_ahead: float = 24,
    ramps: bool = True,
    conditions: Conditions | None = None,
    output_step: float | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Backtest:
    """Score Models 0, 1 and 2, yesterday's prices as the forecast, and perfect foresight.

    The first 28 days only warm up the fit, and the fleet's initial state holds at their end.

    Parameters
    ----------
    look_ahead
        Hours past midnight that each day's plan sees.
    conditions
        With steps counted from the start of ``history``.
    executor
        Shares the units among workers. The result does not depend on it.
    progress
        Called with the units done and their total.
    """
    whole = pose(fleet, history, 0, ramps=ramps, conditions=conditions)
    past = whole.prices
    if not past.is_known:
        raise InputError("a backtest needs one series of known prices")
    midnights = _midnights(past)
    if early := sum(row.step <= midnights[0] for row in whole.conditions.rows):
        warn(
            f"{early:,} condition(s) fall in the {WARM_UP_DAYS} days of warm-up, and have no effect"
        )
    if (last_hours := (midnights[-1] - midnights[-2]) * past.step_hours) < 23:
        warn(f"the history's last day has only {last_hours:g} h, and is scored as it stands")
    scored = slice(midnights[0], None)
    prices = known_prices(
        past.expected_price[scored], step_hours=past.step_hours, times=past.times[scored]
    )
    problem = replace(
        whole, prices=prices, conditions=whole.conditions.window(midnights[0], prices.steps)
    )
    plans = {"perfect_foresight": solve_by_dp(problem, None, executor)}

    ahead = steps_in(look_ahead, past.step_hours, "look_ahead (--look-ahead)")
    days = [_day(past, first, last, ahead, midnights[0]) for first, last in pairwise(midnights)]
    operated = []
    for result in run_tasks(partial(_operate, problem, days, output_step), problem.fleet, executor):
        operated.append(result)
        if progress is not None:
            progress(len(operated), len(problem.fleet))
    for name in MODEL_OF:
        on, output = zip(*(unit[name] for unit in operated), strict=True)
        plans[name] = priced_plan(problem, np.array(on), np.array(output), "dp")
    for name, plan in plans.items():
        for violation in find_violations(plan):
            raise NoSolutionError(f"the stitched schedule of {name} failed the audit: {violation}")
    ordered = {name: plans[name] for name in (*MODEL_OF, "perfect_foresight")}
    return Backtest(ordered, np.array([day.steps.start for day in days]))


def _midnights(past: PriceProcess) -> list[int]:
    """The first step of each scored day, and the end."""
    day, _ = days_and_slots(past.times, past.step_hours)
    starts = np.flatnonzero(np.diff(day)) + 1
    # An hour's grace, for a warm-up that includes the spring clock change.
    starts = starts[starts * past.step_hours >= 24 * WARM_UP_DAYS - 1]
    if not len(starts):
        raise InputError(
            f"the price history covers {past.steps * past.step_hours / 24:.1f} days; a backtest "
            f"needs {WARM_UP_DAYS} to warm up, and at least one more to score"
        )
    return [*starts.tolist(), past.steps]


def _day(past: PriceProcess, first: int, last: int, ahead: int, offset: int) -> _Day:
    known, step_hours = past.expected_price[:first], past.step_hours
    steps = min(last + ahead, past.steps) - first
    repeated = np.resize(known[-steps_in(24, step_hours, "a day") :], steps)
    fitted = forecast(known, past.times[:first], step_hours, steps)
    yesterday = known_prices(repeated, step_hours=step_hours, times=fitted.times)
    return _Day(slice(first - offset, last - offset), fitted, yesterday)


def _operate(
    problem: Problem, days: list[_Day], output_step: float | None, unit: Unit
) -> dict[str, tuple[Bools, Floats]]:
    """One unit's commitment and output under each strategy."""
    real, step_hours = problem.prices.expected_price, problem.prices.step_hours
    conditions = problem.conditions.only(unit.name)
    standing = dict.fromkeys(MODEL_OF, unit)
    operated: dict[str, tuple[Bools, Floats]] = {
        name: (np.zeros(len(real), dtype=bool), np.zeros(len(real))) for name in MODEL_OF
    }
    for day in days:
        today = replace(problem, conditions=conditions.window(day.steps.start, day.fitted.steps))
        path = day.fitted.locate(real[day.steps])
        for name, model in MODEL_OF.items():
            prices = day.yesterday if name == "yesterday" else day.fitted
            posed = replace(today, fleet=Fleet([standing[name]]), prices=prices, model=model)
            try:
                (plan,) = solve_by_dp(posed, output_step).units
            except NoSolutionError as error:
                raise NoSolutionError(
                    f"on the day from {prices.times[0]}, {error}; a longer --look-ahead may help"
                ) from None
            (on,), (output,) = plan.policy.follow(path)
            operated[name][0][day.steps], operated[name][1][day.steps] = on, output
            standing[name] = unit_after(standing[name], on, output, step_hours)
    return operated
