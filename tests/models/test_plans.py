import pytest

from selfcommit.models import Fleet, PiecewiseCost, QuadraticCost, StartTier, solve
from selfcommit.probability import InputError, history_prices
from tests.support import made_up_prices, plain_unit


@pytest.mark.parametrize("engine", ["dp", "milp"])
def test_profit_splits_into_parts(engine):
    unit = plain_unit(
        cost=QuadraticCost(100, 20, 0.1), start_costs=[StartTier(0, 200)], shutdown_cost=50
    )
    row = solve([unit], [50, 0], engine=engine).summary().iloc[0]
    parts = ["revenue", "fuel_cost", "start_cost", "stop_cost", "expected_profit"]
    assert row[parts].tolist() == pytest.approx([5000, 3100, 200, 50, 1650])


@pytest.mark.parametrize("engine", ["dp", "milp"])
@pytest.mark.parametrize("initial_hours", [-5, 5])
def test_ties_go_to_staying(engine, initial_hours):
    plan = solve([plain_unit(initial_hours=initial_hours)], [20, 20, 20], engine=engine)
    assert plan["U"].schedule.tolist() == [initial_hours > 0] * 3


def test_the_fleet_after_any_step_resumes_the_same_plan(fleet, prices_a):
    prices = prices_a.expected_price
    plan = solve(fleet, prices, ramps=False)
    by_step = plan.dispatch().groupby("step")["profit"].sum()
    for step in (1, 6, 20):
        rest = solve(plan.fleet_after(step), prices[step:], ramps=False)
        assert rest.expected_profit == pytest.approx(by_step.loc[step + 1 :].sum())
    with pytest.raises(InputError, match="depends on prices"):
        solve(fleet, prices_a, ramps=False).fleet_after(1)


def test_model_2_returns_its_whole_policy(fleet, prices_a):
    plan = solve(fleet, prices_a, 2, ramps=False)
    policy = plan.policy("G1")
    assert set(policy["step"]) == set(range(1, 25))
    assert policy.query("0 < hours < 5")["on"].all()
    assert not policy.query("-3 < hours < 0")["on"].any()
    chances = prices_a.probabilities[policy["step"] - 2, policy["last_level"] - 1]
    table = policy[chances > 1e-6].merge(
        plan.thresholds().query("unit == 'G1' and is_exact and step > 1")
    )
    assert table["on"].nunique() == 2
    assert (table["on"] == (table["last_price"] >= table["threshold"])).all()


def test_no_price_decides_a_state_that_has_no_feasible_way_on():
    unit = plain_unit(p_max=150, ramp_down=20, shutdown_limit=50, max_run_hours=3)
    prices = history_prices(made_up_prices(days=30), 12)
    policy = solve([unit], prices, 2, output_step=50).policy("U")
    too_high_to_stop = policy.query("last_output == 150 and step < 8")
    by_state = too_high_to_stop.groupby(["step", "hours", "run_hours_left"])["on"]
    assert set(by_state.nunique()) == {1}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"cost": PiecewiseCost([(60, 0), (100, 1000)])}, "extend it"),
        ({"start_costs": [StartTier(2, 1)]}, "from 0"),
        ({"initial_output": 60}, "is off"),
        ({"p_max": "big"}, "p_max"),
    ],
)
def test_faulty_units_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        plain_unit(**changes)


def test_names_must_differ():
    with pytest.raises(InputError, match="already taken"):
        Fleet([plain_unit(), plain_unit()])
