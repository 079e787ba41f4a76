"""Offers that are small enough to work out by hand. The unit makes 50 to 100 MW at 20 a MWh."""

import pytest

from selfcommit.models import (
    Condition,
    Conditions,
    MarketRules,
    PiecewiseCost,
    StartTier,
    clear,
    offer,
)
from selfcommit.probability import known_prices, scenario_prices
from tests.support import plain_unit

pytestmark = pytest.mark.filterwarnings("ignore::selfcommit.probability.SelfCommitWarning")


def starting_at(cost, **changes):
    return plain_unit(start_costs=[StartTier(0, cost)], **changes)


def awarded(unit, prices):
    return clear(offer([unit], prices, "three-part"), prices).by_step("output")[0].tolist()


@pytest.mark.parametrize("step_hours", [0.25, 2])
def test_the_minimum_cost_is_for_an_hour_whatever_the_step(step_hours):
    prices = known_prices([25] * 4, step_hours=step_hours)
    (found,) = offer([plain_unit(run_hour_adder=40)], prices, "three-part").units
    assert found.minimum_cost.tolist() == [50 * 20 + 40] * 4


@pytest.mark.parametrize(("start_cost", "output"), [(490, 100), (510, 0)])
def test_quarter_hours_are_awarded_just_when_they_repay_the_start(start_cost, output):
    an_hour_that_earns_500 = known_prices([25] * 4, step_hours=0.25)
    assert awarded(starting_at(start_cost), an_hour_that_earns_500) == [output] * 4


def test_a_blocks_limit_price_spreads_the_start_over_its_mwh():
    an_hour = known_prices([30] * 4, step_hours=0.25)
    (block,) = offer([starting_at(300)], an_hour)["U"].blocks
    assert block.limit_price == 20 + 300 / 100


def test_start_fuel_is_offered_at_the_days_mean_price():
    fuel = Conditions(Condition(step, fuel_price=p) for step, p in enumerate([2, 3, 7], 1))
    unit = starting_at(100, start_fuel=10, fuel_price=3)
    (found,) = offer([unit], [30] * 3, "three-part", conditions=fuel).units
    assert found.start_costs == (StartTier(0, 100 + 10 * 4),)


def test_a_start_in_the_days_last_step_is_paid_for():
    assert awarded(starting_at(600), [0, 25]) == [0, 0]


@pytest.mark.parametrize(("shutdown_cost", "output"), [(390, 100), (410, 0)])
def test_a_stop_is_charged_once_with_its_start(shutdown_cost, output):
    assert awarded(starting_at(100, shutdown_cost=shutdown_cost), [25, 0]) == [output, 0]


def test_a_curve_with_too_many_points_loses_its_slightest_kink():
    slopes_20_22_40 = PiecewiseCost([(50, 1000), (65, 1300), (80, 1630), (100, 2430)])
    rules = MarketRules(max_points=2)
    (found,) = offer([plain_unit(cost=slopes_20_22_40)], [30], "three-part", rules=rules).units
    assert [point[:2] for point in found.curve[0]] == [(80, 21), (100, 40)]


def test_a_points_chance_is_that_of_output_above_the_point_before():
    slopes_20_40 = PiecewiseCost([(50, 500), (80, 1100), (100, 1900)])
    prices = scenario_prices([[5, 15, 30, 50]], weights=[1, 2, 3, 4])
    (found,) = offer([plain_unit(cost=slopes_20_40)], prices, "three-part").units
    assert found.chance_on == pytest.approx([0.9])
    assert [point.chance for point in found.curve[0]] == pytest.approx([0.7, 0.4])


@pytest.mark.parametrize(
    ("weights", "mw", "chance"), [([9, 1], [100, 0], 0.9), ([3, 2], [0, 100], 0.4)]
)
def test_a_single_block_serves_the_scenario_with_the_most_expected_surplus(weights, mw, chance):
    prices = scenario_prices([[50, 0], [0, 80]], weights)  # Surpluses of 3,000 and 6,000.
    (block,) = offer([plain_unit()], prices, rules=MarketRules(max_blocks=1))["U"].blocks
    assert (block.mw.tolist(), block.chance) == (mw, pytest.approx(chance))


@pytest.mark.parametrize(
    ("rules", "limit_prices"),
    [({"price_cap": 20}, [20]), ({"price_cap": 19.999}, []), ({"price_floor": 20.004}, [20.01])],
)
def test_a_limit_price_may_reach_the_floor_or_cap_but_not_pass_it(rules, limit_prices):
    blocks = offer([plain_unit()], [50], rules=MarketRules(**rules))["U"].blocks
    assert [block.limit_price for block in blocks] == limit_prices


def test_the_first_step_rounds_towards_the_initial_output():
    unit = plain_unit(
        p_max=200, initial_hours=1, min_up=9, initial_output=95.53, ramp_down=20, ramp_up=40
    )
    assert (awarded(unit, [0]), awarded(unit, [90])) == ([75.6], [135.5])
