import pytest

from selfcommit.cases import read_fleet
from selfcommit.cases.files.fleet_writer import fleet_table
from selfcommit.cases.report.sheets import as_csv
from selfcommit.models import Condition, Conditions, Fleet, StartTier, solve, solve_rolling
from selfcommit.probability import InputError, NoSolutionError
from selfcommit.validation import audit
from tests.support import DATA, made_up_prices, plain_unit

SLOW = plain_unit(initial_hours=9, initial_output=100, ramp_down=20, shutdown_limit=60)


def test_minimum_up_time_carries_over_two_joins():
    plan = solve_rolling([plain_unit(min_up=3)], [10, 60, 10, 10, 10], [2, 1, 2])
    assert plan.expected_profit == pytest.approx(3000)


def test_output_carries_over_and_look_ahead_pays():
    prices = [40, 40, 0, 0, 0]
    assert solve_rolling([SLOW], prices, [2, 3]).expected_profit == pytest.approx(1200)
    assert solve([SLOW], prices).expected_profit == pytest.approx(2800)
    assert solve_rolling([SLOW], prices, 2, look_ahead=3).expected_profit == pytest.approx(2800)


def test_a_stitched_week_passes_the_audit(fleet):
    prices = made_up_prices(days=7)
    plan = solve_rolling(fleet, prices, 5)
    assert audit(plan).violations == ()
    assert plan.expected_profit < solve(fleet, prices).expected_profit


def test_bad_windows_and_unforeseen_outages():
    with pytest.raises(InputError, match="adds up to 3"):
        solve_rolling([SLOW], [40] * 3, [2, 2])
    with pytest.raises(NoSolutionError, match="look-ahead"):
        solve_rolling([SLOW], [40] * 3, 2, conditions=Conditions([Condition(3, available=0)]))


def test_the_end_state_is_tomorrows_fleet(cli, fleet, tmp_path):
    cli(
        "solve",
        DATA / "fleet.csv",
        "--prices",
        DATA / "prices.csv",
        "--hours",
        18,
        "--out",
        tmp_path,
    )
    prices = [float(line.split(",")[1]) for line in (DATA / "prices.csv").read_text().split()[1:19]]
    assert read_fleet(tmp_path / "end_fleet.csv") == solve(fleet, prices).fleet_after()


def test_any_fleet_survives_being_written(fleet, write):
    tiers = [StartTier(hours, 0.1 + hours) for hours in range(5)]
    odd = [
        plain_unit(name=name, start_costs=tiers[:n], must_run=True)
        for n, name in enumerate(["=1+1", "'=x", "NA", "007"], 2)
    ]
    original = Fleet([*odd, fleet["G1"].linearised(7)])
    assert read_fleet(write("fleet.csv", as_csv(fleet_table(original)))) == original
