"""Reserves worked out by hand, for a unit that makes 50 to 100 MW at 20 a MWh."""

import pytest

from selfcommit.models import Condition, Conditions, solve
from selfcommit.probability import known_prices
from tests.support import plain_unit

pytestmark = pytest.mark.parametrize("engine", ["dp", "milp"])


def assert_an_hour_earns(profit, engine, unit, price, **conditions):
    """In two half hours, by the engine's own figure and by the accounts."""
    rows = Conditions(Condition(step, **conditions) for step in (1, 2))
    plan = solve([unit], known_prices([price] * 2, step_hours=0.5), engine=engine, conditions=rows)
    assert (plan.expected_profit, plan.by_step("profit").sum()) == pytest.approx((profit, profit))


@pytest.mark.parametrize(
    ("conditions", "held"),
    [({}, 80), ({"available": 60}, 60), ({"available": 40}, 0), ({"status": "off"}, 0)],
)
def test_a_unit_that_is_off_holds_only_what_it_could_start_and_make(engine, conditions, held):
    unit = plain_unit(non_spinning=80)
    assert_an_hour_earns(3 * held, engine, unit, 0, non_spinning_price=3, **conditions)


def test_a_unit_that_needs_notice_holds_nothing_while_off(engine):
    unit = plain_unit(non_spinning=80, start_notice=1)
    assert_an_hour_earns(0, engine, unit, 0, non_spinning_price=3)


def test_a_derate_takes_away_room_above(engine):
    unit = plain_unit(spinning=40)
    assert_an_hour_earns(50 * 1 + 20 * 9, engine, unit, 21, spinning_price=9, available=70)


def test_a_minimum_takes_away_room_below(engine):
    unit = plain_unit(regulation_down=40)
    assert_an_hour_earns(100 * 1 + 10 * 9, engine, unit, 21, regulation_down_price=9, minimum=90)


@pytest.mark.parametrize(("spinning_price", "revenue"), [(9, 50 * 9), (5, 30 * 9 + 20 * 5)])
def test_upward_products_share_the_room_and_the_best_paid_goes_first(
    engine, spinning_price, revenue
):
    unit, prices = plain_unit(regulation_up=30, spinning=40), {"spinning_price": spinning_price}
    assert_an_hour_earns(50 * 1 + revenue, engine, unit, 21, regulation_up_price=9, **prices)


def test_a_product_that_is_not_paid_is_not_held(engine):
    unit = plain_unit(regulation_down=40, spinning=10)
    plan = solve(
        [unit], [21], engine=engine, conditions=Conditions([Condition(1, spinning_price=9)])
    )
    held = [plan.by_step(product).item() for product in ("spinning", "regulation_down")]
    assert held == pytest.approx([10, 0])
