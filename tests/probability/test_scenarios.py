import pandas as pd
import pytest

from selfcommit.models import solve
from selfcommit.probability import (
    InputError,
    Load,
    SelfCommitWarning,
    known_prices,
    scenario_prices,
)
from tests.support import plain_unit


@pytest.mark.parametrize("engine", ["dp", "milp"])
def test_scenarios_are_told_apart_only_once_their_prices_differ(engine):
    # Step 2 is decided blind, and earns (3000 − 500) / 2. Step 3 runs in the high scenario only.
    prices = scenario_prices([[0, 0], [50, 10], [50, 0]])
    with pytest.warns(SelfCommitWarning, match="upper bound"):
        plan = solve([plain_unit()], prices, 2, engine=engine)
    assert plan.expected_profit == pytest.approx(1250 + 1500)
    assert plan.bound == "upper"


def test_sampling_and_quantiles_follow_the_weights():
    prices = scenario_prices([[20, 10]], weights=[1, 3])
    assert prices.sample(20_000).prices.mean() == pytest.approx(12.5, abs=0.1)
    assert prices.quantiles([0.5, 0.75, 0.8]).ravel().tolist() == [10, 10, 20]


def test_a_series_brings_its_step_length_and_times():
    index = pd.date_range("2024-03-31", periods=16, freq="15min", tz="Europe/Berlin")
    prices = known_prices(pd.Series(1.0, index))
    assert prices.step_hours == 0.25
    assert prices.times.equals(index)
    with pytest.raises(InputError, match="evenly"):
        known_prices(pd.Series(1.0, index.delete(3)))


@pytest.mark.parametrize("prices", [[], [1, float("nan")], [[1, 2]], ["x"], [1e15]])
def test_bad_prices_are_refused(prices):
    with pytest.raises(InputError, match="prices"):
        known_prices(prices)


@pytest.mark.parametrize(
    "index",
    [
        pd.period_range("2024-01-01", periods=2, freq="15min"),
        ["2024-01-01 00:00", "2024-01-01 00:15"],
        [0.25, 0.5],
    ],
)
def test_any_index_of_times_gives_the_step_length(index):
    assert known_prices(pd.Series(1.0, index)).step_hours == 0.25


def test_timestamps_given_as_labels_set_the_step_length():
    times = pd.date_range("2024", periods=4, freq="15min")
    assert known_prices([30] * 4, times=times).step_hours == 0.25
    assert (
        Load([1] * 4, 1, times=times).step_hours
        == Load(pd.Series(1.0, times), 1).step_hours
        == 0.25
    )


def test_scenarios_that_part_only_at_the_end_give_nothing_away():
    plan = solve([plain_unit()], scenario_prices([[30, 30], [10, 50]]), 2)
    assert (plan.bound, plan.expected_profit) == (None, 1000 + 1250)


@pytest.mark.parametrize("shares", [[5, 95], [float("nan")], 0.5])
def test_quantiles_take_fractions_only(shares):
    with pytest.raises(InputError, match="fractions"):
        known_prices([1]).quantiles(shares)
