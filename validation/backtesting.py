"""Replay a price history day by day: fit on the past alone, plan, and settle at real prices."""

from __future__ import annotations

from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ..models import (
    Bidder,
    Conditions,
    Exchange,
    MarketRules,
    Plan,
    Problem,
    Rolling,
    Strategy,
    Unit,
    WarningNote,
    audited,
    day_ahead,
    follow_model,
    make_problem,
    notes_on_tenths,
    require_energy_alone,
    require_offerable,
    solve_by_dp,
)
from ..probability import InputError, PriceProcess, known_prices
from ..probability.common.calendar import steps_in
from ..probability.common.errors import require_type, warn
from ..probability.common.limits import MAX_STEPS, require_count
from ..probability.history.forecast import BORROWED, MIN_DAYS, known_series
from ..probability.process import Progress
from .forecasting import WARM_UP_DAYS, Replay, midnights, past_forecast
from .results.backtest import Backtest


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
    auction: bool = False,
    day_ahead_prices: PriceProcess | ArrayLike | None = None,
    forecast: PriceProcess | ArrayLike | None = None,
    rules: MarketRules | None = None,
    seed: int = 0,
) -> Backtest:
    """Score each strategy that can be played on a price history, beside perfect foresight.

    By default the prices appear step by step, as in a real-time market. The first 28 days only
    warm up the fit, and the fleet's initial state holds at their end.

    A limit on starts or run hours covers all the days that are scored. Where the fleet gives it no
    adder, one is set each week from past prices. Perfect foresight keeps the limits, and has no
    adders.

    Parameters
    ----------
    fleet
        The units, as a `Fleet` or a list of `Unit`.
    history
        Known prices a MWh, for more than 28 days.
    look_ahead
        Hours past midnight that each day's plan sees. It looks further if it must, to end the day
        in a state from which every known condition can be met.
    ramps
        False drops the fleet's ramp, start-up and shut-down limits.
    conditions
        Fuel and carbon prices, outages and forced status by step. Steps count from the start of
        ``history``.
    output_step
        MW between the outputs that the DP considers where ramps need a grid.
    executor
        Shares the units among workers. The result does not depend on it.
    progress
        Called with the days done, over all units, and their total.
    auction
        Whether each day's prices appear at once, after offers have closed. Block and three-part
        offers are then scored, and the models that react to prices in turn are not.
    day_ahead_prices
        For two settlements: the day-ahead price of each step, where ``history`` is real time's.
        They serve as the forecast, and three-part offers win an award at them.
    forecast
        Your own forecast of the history's last steps, each known when its day is planned.
    rules
        The auction's limits on offers.
    seed
        For the scenarios that choose block offers, as in `offer`.

    Returns
    -------
    Backtest
        Each strategy's schedule and profit.
    """
    past = known_series(history, "the history of a backtest")._with_gaps_held()
    require_count("`seed`", seed, 2**63, minimum=0)
    require_type("rules", rules := rules or MarketRules(), MarketRules, "give MarketRules()")
    if day_ahead_prices is not None and (auction or forecast is not None):
        raise InputError(
            "with two settlements the day-ahead price is the forecast, and the history is real "
            "time's; leave out `auction` and any other forecast"
        )
    if day_ahead_prices is not None:
        forecast = past_forecast(past, day_ahead_prices, "day_ahead_prices", 0)
        if len(forecast) != past.steps:
            raise InputError("day_ahead_prices must have a price for each step of the history")
    forms = _forms(rules, auction, day_ahead_prices is not None, conditions)
    if isinstance(rules, Exchange):
        forecast = None if forecast is None else past_forecast(past, forecast, "`forecast`")
        past = rules._on_its_clock(past)
    replay = _replay(past, forecast)
    problem, earlier = _problems(fleet, past, replay.joins[0], ramps, conditions)
    ahead = steps_in(look_ahead, past.step_hours, "`look_ahead`")
    if auction or day_ahead_prices is not None:
        require_offerable(int(np.diff(replay.joins).max()), ahead)
        offered = day_ahead(problem)
        for note in notes_on_tenths(offered):
            warn(note)
        problem = offered if auction else problem
    best = solve_by_dp(problem.without_adders(), output_step, executor)

    # With ramps, Model 1's output reacts to each price in turn. Without them it is an offer curve.
    models = (0, 1, 2)[: 3 if not auction else 1 if problem.ramps else 2]
    plays = {model: partial(follow_model, model, output_step) for model in models}
    strategies = {f"model_{model}": Strategy(replay.fitted, play) for model, play in plays.items()}
    strategies["yesterday"] = Strategy(replay.yesterday, plays[0])
    bids = {
        name: Strategy(replay.fitted, Bidder(form, rules, seed).play, goes_on=True)
        for name, form in (("block_offers", "blocks"), ("three_part", "three-part"))
        if form in forms
    }
    joins = [join - replay.joins[0] for join in replay.joins]
    rolling = Rolling(problem, joins, ahead, earlier)
    strategies |= bids if auction else {}
    operated = rolling.operate(list(strategies.values()), executor, progress)
    plans = dict(zip(strategies, operated, strict=True))
    if day_ahead_prices is not None:
        whole = known_prices(np.asarray(replay.own), step_hours=past.step_hours, times=past.times)
        awarding = replace(offered, prices=whole.window(replay.joins[0], past.steps))
        rolling = replace(rolling, problem=awarding, history=replace(earlier, prices=whole))
        (award,) = rolling.operate([bids["three_part"]], executor)
        plans |= {"day_ahead_only": award, "two_settlement": _deviating(award, plans["model_2"])}
    plans["perfect_foresight"] = audited(best, "perfect foresight")

    result = Backtest(plans, np.array(joins[:-1]), replay.score())
    for note in plans[result._headline].notes:
        if isinstance(note, WarningNote):
            warn(f"under {result._headline.replace('_', ' ')}, {note}")
    return result


def _forms(
    rules: MarketRules, auction: bool, settles_twice: bool, conditions: Conditions | None
) -> list[str]:
    """The forms of offer that can be played."""
    given = conditions if isinstance(conditions, Conditions) else Conditions()
    if settles_twice:
        require_energy_alone(given, "two settlements")
    if not isinstance(rules, Exchange):
        return ["three-part"] + ["blocks"] * (given._reserve_source() is None)
    if not (auction or (settles_twice and rules._form == "three-part")):
        raise InputError(
            f"{rules._title}'s rules are for its day-ahead auction; give `auction=True`"
        )
    if rules._form == "blocks":
        require_energy_alone(given, "block offers")
    return [rules._form]


def _replay(past: PriceProcess, forecast: PriceProcess | ArrayLike | None) -> Replay:
    joins = midnights(past, WARM_UP_DAYS)
    if (last_hours := (joins[-1] - joins[-2]) * past.step_hours) < 23:
        warn(f"the history's last day has only {last_hours:g} h, and is scored as it stands")
    if forecast is None:
        return Replay(past, joins)
    replay = Replay(past, joins, own := past_forecast(past, forecast, "`forecast`", joins[0]))
    if (len(own) - past.steps + joins[0]) * past.step_hours < 24 * MIN_DAYS:
        warn(f"until it has a week behind it, {BORROWED}")
    return replay


def _problems(
    fleet: Iterable[Unit],
    past: PriceProcess,
    warm_up: int,
    ramps: bool,
    conditions: Conditions | None,
) -> tuple[Problem, Problem]:
    """That of the days that are scored, and that of the whole history."""
    conditions = Conditions() if conditions is None else conditions
    require_type("conditions", conditions, Conditions, "read_conditions makes one from a table")
    if early := len(conditions.window(0, warm_up)._planned_steps()):
        warn(f"conditions on {early:,} step(s) of the warm-up have no effect")
    scored = past.window(warm_up, past.steps)
    problem = make_problem(fleet, scored, 0, ramps, conditions.window(warm_up, MAX_STEPS))
    return problem, replace(problem, prices=past, conditions=conditions._assigned(problem.fleet))


def _deviating(award: Plan, real_time: Plan) -> Plan:
    """Model 2's operation, with the spread that the award earns over real-time prices."""
    spreads = award.by_step("energy") * (
        award.prices.expected_price - real_time.prices.expected_price
    )
    units = (
        replace(unit, expected_profit=unit.expected_profit + spread.sum(), terms={"spread": spread})
        for unit, spread in zip(real_time.units, spreads, strict=True)
    )
    return replace(real_time, units=tuple(units))
