import pytest

from selfcommit.models import Condition, Conditions, QuadraticCost, StartTier, solve
from selfcommit.probability import NoSolutionError
from selfcommit.validation import audit_schedule, backtest
from tests.support import plain_unit

ENGINES = pytest.mark.parametrize("engine", ["dp", "milp"])


def outage(*steps):
    return Conditions(Condition(step, available=0) for step in steps)


@ENGINES
def test_an_outage_stops_a_unit_that_could_idle_at_0_mw(engine):
    unit = plain_unit(
        p_min=0, cost=QuadraticCost(100, 20), initial_hours=5, start_costs=[StartTier(0, 2000)]
    )
    plan = solve([unit], [60] * 3, engine=engine, conditions=outage(2))
    assert plan.expected_profit == pytest.approx(2 * 3900 - 2000)
    idling = audit_schedule([unit], [60] * 3, [[9, 0, 9]], [[1, 1, 1]], conditions=outage(2))
    assert [violation.rule for violation in idling.violations] == ["available"]


@ENGINES
@pytest.mark.parametrize(
    ("changes", "out", "schedule"),
    [
        ({"min_down": 3, "initial_hours": 9}, [2], "100011"),
        ({"min_down": 3, "initial_hours": -1}, [], "001111"),
        ({"min_up": 3, "initial_hours": 9}, [2, 5], "100001"),
    ],
)
def test_a_must_run_unit_is_on_whenever_its_other_rules_allow(engine, changes, out, schedule):
    unit, conditions = plain_unit(must_run=True, **changes), outage(*out)
    plan = solve([unit], [0] * 6, engine=engine, conditions=conditions)
    assert "".join(map(str, plan["U"].schedule * 1)) == schedule
    late = plan.by_step("output")
    late[0, schedule.rindex("0") + 1] = 0
    found = audit_schedule([unit], [0] * 6, late, conditions=conditions)
    assert [violation.rule for violation in found.violations] == ["must_run"]


def test_the_advice_on_a_trip_gives_a_plan():
    running = {"min_up": 4, "min_down": 2, "shutdown_limit": 60}
    tripped = plain_unit(initial_hours=1, initial_output=100, **running)
    with pytest.raises(NoSolutionError, match=r"tripped.*initial_output 0.*-0\.1"):
        solve([tripped], [30] * 3, conditions=outage(1))
    entered = plain_unit(initial_hours=-0.1, initial_output=0, **running)
    assert solve([entered], [30] * 3, conditions=outage(1))["U"].schedule.tolist() == [0, 0, 1]


def test_a_backtest_meets_an_outage_past_its_look_ahead():
    third_day = outage(*range(30 * 24 + 1, 31 * 24 + 1))
    result = backtest([plain_unit(min_up=72)], [40] * 32 * 24, conditions=third_day)
    assert result.table()["profit"].tolist() == [24 * 2000] * 5
