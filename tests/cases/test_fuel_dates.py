"""When a fuel or carbon price comes into force, and when a plan may know of it."""

import numpy as np
import pandas as pd
import pytest

from selfcommit.cases import read_carbon_prices, read_fuel_prices
from selfcommit.models import Unit, offer
from selfcommit.probability import InputError, SelfCommitWarning
from selfcommit.validation import backtest

pytestmark = pytest.mark.filterwarnings("error")

# A Friday to a Tuesday.
DAYS = pd.Series(50.0, pd.date_range("2026-01-23", periods=5, freq="D"))
TRADED = {"2026-01-21": 7, "2026-01-22": 8, "2026-01-23": 32, "2026-01-26": 24, "2026-01-27": 9}
UNIT = Unit(name="U", p_min=50, p_max=100, heat_rate=10, fuel_emissions=1, initial_hours=5)


def table(header, prices):
    return pd.DataFrame({header: list(prices), "price": list(prices.values())})


def in_force(source, power, **arguments):
    return [row.fuel_price for row in read_fuel_prices(source, power, **arguments).rows]


@pytest.mark.parametrize(
    ("arguments", "daily"),
    [
        ({"fuel_dates": "delivery"}, [32, 32, 32, 24, 9]),
        ({"fuel_dates": "trade"}, [8, 32, 32, 32, 24]),
        ({"fuel_dates": "trade", "gas_day": "06:00"}, [7.75, 26, 32, 32, 26]),
    ],
)
@pytest.mark.parametrize("time", ["", " 00:00:00"])
def test_trade_dates_and_gas_days(arguments, daily, time):
    quotes = table("Trade Date", {date + time: price for date, price in TRADED.items()})
    assert in_force(quotes, DAYS, **arguments) == daily


def test_a_trade_with_a_time_holds_from_the_next_day():
    quotes = table("Traded", {f"{date} 16:30": price for date, price in TRADED.items()})
    assert in_force(quotes, DAYS, fuel_dates="trade") == [8, 32, 32, 32, 24]


@pytest.mark.parametrize(("day", "hours_before_six"), [("2025-03-30", 5), ("2025-10-26", 7)])
def test_a_gas_day_begins_by_the_clock_on_the_day_that_it_changes(day, hours_before_six):
    power = pd.Series(50.0, pd.date_range(day, periods=12, freq="h", tz="Europe/Berlin"))
    quotes = pd.Series([1, 2], pd.date_range(end=day, periods=2))
    assert in_force(quotes, power, gas_day="6:00").count(1) == hours_before_six


@pytest.mark.parametrize(
    ("header", "arguments", "warning"),
    [
        ("Gas Day", {}, "`gas_day='06:00'`"),
        ("Gastag", {}, "`gas_day='06:00'`"),
        ("trading_day", {}, "`fuel_dates='trade'`"),
        ("Flow Date", {"fuel_dates": "trade"}, "holds no trade dates"),
    ],
)
def test_a_header_that_hints_at_other_dates_is_flagged(header, arguments, warning):
    with pytest.warns(SelfCommitWarning, match=warning):
        assert in_force(table(header, TRADED), DAYS, **arguments) == [32, 32, 32, 24, 9]


@pytest.mark.parametrize("arguments", [{"gas_day": "25:00"}, {"fuel_dates": "flow"}])
def test_a_wrong_argument_is_named(arguments):
    with pytest.raises(InputError, match=f"`{next(iter(arguments))}` is"):
        in_force(table("date", TRADED), DAYS, **arguments)


def test_a_price_that_changes_within_a_step_is_averaged_and_keeps_its_own_times():
    quotes = table("time", {"2026-01-22 06:00": 10, "2026-01-23 06:00": 20, "2026-01-24 18:00": 60})
    assert in_force(quotes, DAYS[:2]) == [17.5, 30]
    assert [row.carbon_price for row in read_carbon_prices(quotes, DAYS[:2]).rows] == [17.5, 30]
    with pytest.warns(SelfCommitWarning, match="`gas_day` does not apply"):
        assert in_force(quotes, DAYS[:2], gas_day="09:00") == [17.5, 30]


def quoted(power, surges, at):
    """Fuel and carbon at 2 each, until the one that ``surges`` is quoted at 20."""
    times = pd.to_datetime(["2024-12-01 12:00", f"2025-01-30 {at}"])
    fuel, carbon = (pd.Series([2, 20 if surges == n else 2], times) for n in ("fuel", "carbon"))
    return read_fuel_prices(fuel, power) | read_carbon_prices(carbon, power)


@pytest.mark.filterwarnings("ignore:.*is still held")
@pytest.mark.parametrize(("surges", "at"), [("fuel", "17:00"), ("carbon", "00:30")])
def test_a_day_is_planned_on_the_quotes_at_its_beginning_and_settled_at_the_real_ones(surges, at):
    history = pd.Series(50.0, pd.date_range("2025-01-01", periods=30 * 24, freq="h"))
    plans = backtest([UNIT], history, conditions=quoted(history, surges, at), auction=True).plans
    dear_hours = 24 - pd.Timedelta(f"{at}:00") / pd.Timedelta(hours=1)
    for name in ("model_0", "block_offers", "three_part"):
        assert plans[name].expected_profit == pytest.approx(48 * 1000 - dear_hours * 18_000)

    day = history[-24:]
    offers = offer([UNIT], day, "three-part", conditions=quoted(day, surges, at))
    assert np.unique(offers.units[0].minimum_cost).tolist() == [2000]
