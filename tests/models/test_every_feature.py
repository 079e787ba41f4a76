"""The DP equals brute force where limits, conditions, reserves, notice and profiles all meet."""

import pytest

from selfcommit.models import Condition, Conditions, Unit, solve
from tests.differential import check

pytestmark = pytest.mark.filterwarnings("ignore::selfcommit.probability.SelfCommitWarning")
# In these, a step that no run can enter once gave a wrong profit.
ONCE_WRONG = [988, 1674, 1947]


@pytest.mark.parametrize("first", range(0, 600, 50))
def test_the_dp_equals_brute_force(first):
    assert sum(map(check, range(first, first + 50))) > 25


@pytest.mark.parametrize("seed", ONCE_WRONG)
def test_a_step_that_no_run_can_enter_leads_nowhere(seed):
    assert check(seed)


@pytest.mark.parametrize("engine", ["dp", "milp"])
def test_no_start_is_made_past_its_limit_after_an_outage_and_a_high_minimum(engine):
    unit = Unit(
        name="GT",
        p_min=50,
        p_max=110,
        heat_rate_curve=[(50, 9), (110, 9)],
        fuel_price=2,
        initial_hours=12,
        initial_output=50,
        startup_limit=60,
        shutdown_limit=90,
        max_starts=0,
    )
    conditions = Conditions([Condition(1, available=0), Condition(2, minimum=70)])
    plan = solve([unit], [100, 30, 50], conditions=conditions, engine=engine)
    assert plan.expected_profit == 0
    assert not plan["GT"].schedule.any()
