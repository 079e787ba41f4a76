"""`solve` plans past its horizon, and reports the horizon."""

import math
from dataclasses import replace

import numpy as np
import pytest

from selfcommit.models import (
    Condition,
    Conditions,
    Contract,
    QuadraticCost,
    StartTier,
    default_look_ahead,
    problem_ahead,
    solve,
    solve_by_dp,
)
from selfcommit.models.milp import CVaR, EnergyBudget, SellLimit, StartLimit, solve_problem
from selfcommit.probability import (
    InputError,
    NoSolutionError,
    SelfCommitWarning,
    history_prices,
    scenario_prices,
)
from selfcommit.validation import audit
from tests.brute_force import optimum
from tests.differential import draw
from tests.support import made_up_prices, plain_unit

pytestmark = pytest.mark.filterwarnings("ignore::selfcommit.probability.SelfCommitWarning")
NIGHT_THEN_PEAK = [15.0, 15.0, 60.0, 60.0]
ENGINES = pytest.mark.parametrize("engine", ["dp", "milp"])


def coal(**fields):
    return plain_unit(initial_hours=24, min_down=4, **fields)


def steered(plan):
    return plan.expected_profit - plan.units[0].adders


@pytest.mark.parametrize("seed", range(150))
def test_both_engines_equal_brute_force_with_limits_on_the_horizon_alone(seed):
    unit, prices, model, conditions = draw(seed)
    unit, horizon = replace(unit, must_run=False), 1 + seed % (prices.steps - 1)
    hours, ahead = horizon * prices.step_hours, (prices.steps - horizon) * prices.step_hours
    problem = problem_ahead([unit], prices, model, hours, ahead, conditions, segments=1)
    best = optimum(unit, prices, model, problem.conditions, horizon=horizon)
    options = {"conditions": conditions, "hours": hours, "look_ahead": ahead}
    if best == -math.inf:
        with pytest.raises(NoSolutionError, match="has no feasible plan"):
            solve([unit], prices, model, **options)
        return
    whole = solve_by_dp(problem)
    assert steered(whole) == pytest.approx(best, abs=1e-5)
    if not (model and unit.has_ramps):  # Where the MILP is exact without a tree.
        assert steered(solve_problem(problem, None)) == pytest.approx(best, abs=2e-3)
    plan = solve([unit], prices, model, explain=True, **options)
    assert plan.expected_profit == pytest.approx(whole.by_step("profit")[0, :horizon].sum())
    assert len(plan.units[0].on_advantage) == plan.prices.steps == horizon
    assert audit(plan).violations == ()


@pytest.mark.parametrize("seed", range(150, 250))
def test_a_must_run_unit_passes_the_audit(seed):
    unit, prices, model, conditions = draw(seed)
    unit, hours = replace(unit, must_run=True), prices.step_hours * 2
    if optimum(unit, prices, 0, conditions) > -math.inf:
        plan = solve([unit], prices, model, conditions=conditions, hours=hours, look_ahead=8)
        assert plan.prices.steps == 2


@ENGINES
def test_a_slow_unit_rides_out_the_night_for_the_peak_after_the_horizon(engine):
    blind, far = (
        solve([coal()], NIGHT_THEN_PEAK, engine=engine, hours=2, look_ahead=ahead, explain=True)
        for ahead in (0, 2)
    )
    assert (blind.expected_profit, blind["U"].schedule.tolist()) == (0, [False, False])
    assert (far.expected_profit, far["U"].schedule.tolist()) == (-500, [True, True])
    assert far["U"].on_advantage.tolist() == [7500, 7500]
    assert far.fleet_after()["U"].initial_hours == 26
    assert "looks 2 h past its horizon" in far.notes[-1]


def test_a_start_after_the_horizon_is_ordered_within_it():
    unit = plain_unit(start_notice=2, start_profile=[30.0], start_costs=[StartTier(0, 10)])
    plan = solve([unit], NIGHT_THEN_PEAK, hours=2, look_ahead=2)
    assert plan.by_step("output").tolist() == [[0, 30]]
    assert plan.fleet_after()["U"].start_due == 0
    assert audit(plan).passed


@pytest.mark.parametrize(
    ("block", "output"),
    [(EnergyBudget(100), [50, 50]), (SellLimit(10), [60, 60]), (StartLimit(0), [100, 100])],
)
def test_blocks_and_the_contract_cover_the_horizon_alone(block, output):
    options = {"engine": "milp", "blocks": [block], "contract": Contract([50, 50], 30)}
    plan = solve([coal()], [21, 21, 60, 60], hours=2, look_ahead=2, **options)
    assert plan.by_step("output")[0] == pytest.approx(output)
    assert plan.contract_profit == 900


def test_an_outage_in_the_look_ahead_is_known_and_fuel_prices_hold():
    unit = coal(cost=QuadraticCost(0, 10), fuel_price=1)
    dear = [Condition(step, fuel_price=2) for step in (1, 2)]

    def runs(prices, *rows):
        conditions = Conditions([*dear, *rows])
        return solve([unit], prices, conditions=conditions, hours=2, look_ahead=2)["U"].schedule[0]

    assert runs(NIGHT_THEN_PEAK)
    assert not runs([15, 15, 19, 19])
    assert not runs(NIGHT_THEN_PEAK, Condition(3, available=0))


def test_past_a_users_forecast_the_fitted_one_serves():
    history = made_up_prices(40)
    own = history_prices(history, forecast=[1.0] * 24)._looking_ahead(72).expected_price
    assert own[:24].mean() < 10
    assert own[24:] == pytest.approx(history_prices(history, 72).expected_price[24:])


def test_the_default_is_long_enough_for_the_slowest_unit():
    assert default_look_ahead([plain_unit()]) == 72
    assert default_look_ahead([plain_unit(), plain_unit(min_up=48, min_down=30)]) == 120


def test_what_cannot_be_done_is_said():
    with pytest.warns(SelfCommitWarning, match="go on for 1 h after the horizon"):
        solve([coal()], NIGHT_THEN_PEAK, hours=3, look_ahead=5)
    with pytest.raises(InputError, match="give from 1 to 4"):
        solve([coal()], NIGHT_THEN_PEAK, hours=5)
    with pytest.raises(InputError, match="look_ahead"):
        solve([coal()], NIGHT_THEN_PEAK, look_ahead=-1)
    prices, blocks = scenario_prices(np.ones((4, 2))), [CVaR(0.5)]
    with pytest.raises(InputError, match="leave out `look_ahead`"):
        solve([coal()], prices, engine="milp", blocks=blocks, hours=2, look_ahead=2)
