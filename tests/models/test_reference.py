import pytest

from selfcommit.cases import system_a, system_b
from selfcommit.models import solve
from selfcommit.probability import market_prices
from selfcommit.validation import audit
from tests.support import EXPECTED, profits


@pytest.mark.parametrize("letter", "ab")
@pytest.mark.parametrize("model", [0, 1, 2])
def test_dp_without_ramps(request, fleet, letter, model):
    plan = solve(fleet, request.getfixturevalue(f"prices_{letter}"), model, ramps=False)
    expected = EXPECTED[f"system_{letter}"]["without_ramps"][f"model_{model}"]
    assert profits(plan) == pytest.approx(expected["profit"], abs=0.01)
    assert audit(plan).violations == ()
    if model < 2:
        schedules = ["".join(map(str, unit.schedule.astype(int))) for unit in plan.units]
        assert schedules == expected["schedule"]


@pytest.mark.parametrize("system", [system_a, system_b])
def test_the_papers_chain(fleet, system):
    expected = EXPECTED[system.__name__]
    prices = market_prices(*system(), marginal_unit=expected["marginal_unit"], chain="paper")
    plan = solve(fleet, prices, 2, ramps=False)
    claims = expected["without_ramps"]["model_2_paper_chain"]["profit"]
    assert profits(plan) == pytest.approx(claims, abs=0.01)
    assert audit(plan).violations == ()


@pytest.mark.parametrize(
    ("segments", "profit"),
    [(1, 709_441.46), (2, 710_024.13), (4, 710_147.73), (8, 710_157.73), (16, 710_165.43)],
)
def test_milp_by_segments(fleet, prices_a, segments, profit):
    plan = solve(fleet, prices_a, engine="milp", ramps=False, segments=segments)
    assert plan.expected_profit == pytest.approx(profit, abs=0.006)


def test_ramped_milp_matches_egret(fleet, prices_a):
    plan = solve(fleet, prices_a, 0, engine="milp")
    assert plan.expected_profit == pytest.approx(686_170.04, abs=0.006)


@pytest.mark.parametrize("letter", "ab")
@pytest.mark.parametrize("model", [0, 1, 2])
def test_dp_with_ramps(request, fleet, letter, model):
    plan = solve(fleet, request.getfixturevalue(f"prices_{letter}"), model)
    expected = EXPECTED[f"system_{letter}"]["with_ramps"][f"model_{model}"]["profit"]
    assert profits(plan) == pytest.approx(expected, abs=1 if model else 0.02)
    assert audit(plan).violations == ()


def test_a_finer_grid_is_within_cents_and_model_1_ignores_the_papers_chain(fleet):
    prices = market_prices(*system_a(), marginal_unit=5, chain="paper")
    expected = EXPECTED["system_a"]["with_ramps"]["model_1"]["profit"]
    assert profits(solve(fleet, prices, output_step=1)) == pytest.approx(expected, abs=0.02)
