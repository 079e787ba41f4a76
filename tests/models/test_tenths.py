"""Offers are in whole tenths of a MW, whatever figures a unit's limits have."""

from dataclasses import replace

import numpy as np
import pytest

from selfcommit.models import Condition, Conditions, QuadraticCost, clear, offer, solve
from selfcommit.probability import NoSolutionError, SelfCommitWarning, scenario_prices
from selfcommit.validation import audit, audit_schedule, backtest
from tests.models.test_offers import FORMS, random_day
from tests.support import made_up_prices, plain_unit

pytestmark = pytest.mark.filterwarnings("ignore::selfcommit.probability.SelfCommitWarning")
PRICES = [90.0, 90.0, 0.0]


def odd_unit(**fields):
    return plain_unit(**{"p_min": 180.25, "p_max": 300, "cost": QuadraticCost(0, 20)} | fields)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("fields", "rows", "award"),
    [
        ({"startup_limit": 180.25}, [], [180.3, 300, 0]),
        ({"shutdown_limit": 180.27}, [], [300, 300, 180.3]),
        ({"p_min": 180.21, "p_max": 180.21}, [], [180.3, 180.3, 0]),
        ({}, [Condition(2, available=180.25)], [300, 180.3, 0]),
        ({"p_min": 50, "startup_limit": 99.95}, [Condition(1, minimum=99.95)], [100, 300, 0]),
    ],
)
def test_where_no_tenth_lies_between_two_limits_the_next_is_offered(form, fields, rows, award):
    with pytest.warns(SelfCommitWarning, match="may pass that limit by under 0.1 MW"):
        offers = offer([odd_unit(**fields)], PRICES, form, conditions=Conditions(rows))
    plan = clear(offers, PRICES)
    assert plan.by_step("output")[0].tolist() == award
    assert plan.expected_profit == pytest.approx(np.dot(award, np.subtract(PRICES, 20)))
    assert "no whole tenth" in plan.notes[-1]
    assert audit(plan).passed


@pytest.mark.parametrize("form", FORMS)
def test_where_a_tenth_does_lie_between_them_no_limit_is_passed(form):
    unit = odd_unit(startup_limit=180.35, p_max=299.99)
    offers = offer([unit], PRICES, form)
    output = clear(offers, PRICES).by_step("output")
    assert output.tolist() == [[180.3, 299.9, 0]]
    assert not any("tenth" in note for note in offers.notes)


def test_only_an_award_may_pass_a_limit():
    found = audit_schedule([odd_unit(startup_limit=180.25)], PRICES, [[180.3, 300, 0]])
    assert [violation.rule for violation in found.violations] == ["startup_limit"]


@pytest.mark.parametrize("form", FORMS)
def test_a_unit_at_its_shutdown_limit_can_stop_at_once(form):
    unit = odd_unit(p_min=50, shutdown_limit=99.95, initial_hours=9, initial_output=99.95)
    assert clear(offer([unit], [0.0, 0.0], form), [0, 0]).expected_profit == 0


def test_the_base_falls_from_an_initial_output_that_is_no_whole_tenth():
    unit = plain_unit(p_max=200, initial_hours=2, min_up=5, initial_output=100.04, ramp_down=25.07)
    offers = offer([unit], [30.0] * 3)
    assert [block.limit_price for block in offers["U"].blocks] == [20]
    assert clear(offers, [5, 5, 5]).by_step("output").tolist() == [[75, 50, 50]]


@pytest.mark.parametrize("p_max", [180.25, 300])
def test_a_backtest_scores_such_a_unit_as_it_does_one_with_round_limits(p_max):
    def shares(p_min, p_max):
        limits = dict.fromkeys(("p_min", "startup_limit", "shutdown_limit"), p_min)
        unit = odd_unit(**limits, p_max=p_max, ramp_up=60, cost=QuadraticCost(0, 35))
        plans = backtest([unit], made_up_prices(31), auction=True).plans
        return [plans[name].expected_profit for name in ("block_offers", "three_part")]

    with pytest.warns(SelfCommitWarning, match="no whole tenth"):
        odd = shares(180.25, p_max)
    assert min(odd) > 0
    assert odd == pytest.approx(shares(180.3, max(p_max, 180.3)), rel=1e-3)


@pytest.mark.parametrize("seed", range(60))
def test_every_unit_that_has_a_plan_has_an_offer_that_passes_the_audit(seed):
    """Every limit is moved down by the same few hundredths, so many share a gap between tenths."""
    unit, prices, conditions = random_day(seed)

    def moved(record, *fields):
        values = {field: getattr(record, field) for field in fields}
        return {field: mw - 0.03 for field, mw in values.items() if mw}

    limits = moved(unit, "p_min", "p_max", "startup_limit", "shutdown_limit", "initial_output")
    unit = replace(
        unit,
        **limits,
        **dict.fromkeys(("heat_rate_curve", "efficiency")),
        **dict.fromkeys(("regulation_up", "regulation_down", "spinning", "non_spinning"), 0),
        cost=QuadraticCost(20, 25, 0.1 if seed % 3 else -0.1),
        ramp_up=unit.ramp_up or None,
        ramp_down=unit.ramp_down or None,
    )
    conditions = Conditions(
        replace(row, **moved(row, "available", "minimum")) for row in conditions.rows
    )
    try:
        solve([unit], prices, conditions=conditions)
    except NoSolutionError:
        return
    for form in FORMS:
        award = clear(offer([unit], prices, form, conditions=conditions), prices.levels[:, 0])
        assert audit(award).violations == ()


def test_chances_carry_no_noise_from_their_sums():
    prices = scenario_prices([[5.0] * 7 + [90.0] * 3])
    for form in FORMS:
        table = offer([odd_unit()], prices, form).table()
        assert set(table["chance"].dropna()) <= {0.3, 1.0}
