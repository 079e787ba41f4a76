"""Files beside the prices that list only changes, or that change within a step."""

import numpy as np
import pandas as pd
import pytest

from selfcommit.cases import read_conditions, read_fuel_prices, read_prices, read_reserve_prices
from selfcommit.models import Unit, solve
from selfcommit.probability import InputError

pytestmark = pytest.mark.filterwarnings("error")

DAY = pd.Series(50.0, pd.date_range("2025-01-13", periods=24, freq="h"))


def by_step(conditions, quantity, unit=None):
    said = {row.step: getattr(row, quantity) for row in conditions.rows if row.unit == unit}
    return [said.get(step) for step in range(1, 25)]


def changes(header, values, hours=(0, 6)):
    return pd.DataFrame({"time": DAY.index[0] + pd.to_timedelta(hours, "h"), header: values})


@pytest.mark.parametrize(
    ("reader", "quantity"),
    [
        (read_conditions, "fuel_price"),
        (read_fuel_prices, "fuel_price"),
        (read_reserve_prices, "spinning_price"),
    ],
)
@pytest.mark.parametrize("first_hour", [0, -30])
def test_a_price_holds_to_the_last_step(reader, quantity, first_hour):
    conditions = reader(changes(quantity, [2, 3], (first_hour, 6)), DAY, hold_gaps=True)
    assert by_step(conditions, quantity) == [2] * 6 + [3] * 18


def test_a_date_holds_only_until_a_time_within_it():
    table = pd.DataFrame({"time": ["2025-01-13", "2025-01-13 06:00"], "fuel_price": [2, 3]})
    assert by_step(read_conditions(table, DAY, hold_gaps=True), "fuel_price") == [2] * 6 + [3] * 18


def test_each_units_condition_holds_until_its_next():
    table = changes("available", [80, 10, 50], (2, 4, 6)).assign(unit=["A", "B", "A"])
    with pytest.warns(match="holds this row's available to the last step"):
        conditions = read_conditions(table, DAY, hold_gaps=True)
    assert by_step(conditions, "available", "A") == [None] * 2 + [80] * 4 + [50] * 18
    assert by_step(conditions, "available", "B") == [None] * 4 + [10] * 20


@pytest.mark.parametrize(
    "outage",
    [
        changes("available", 0, (6, 7, 8)),
        pd.DataFrame({"from": [DAY.index[6]], "to": [DAY.index[9]], "available": 0}),
        pd.DataFrame({"from": DAY.index[[6, 7]], "to": DAY.index[[7, 9]], "available": 0}),
    ],
)
def test_an_outage_that_shows_its_end_is_not_held(outage):
    conditions = read_conditions(outage, DAY, hold_gaps=True)
    assert by_step(conditions, "available") == [None] * 6 + [0] * 3 + [None] * 15


def test_a_span_of_one_step_is_not_held():
    outage = pd.DataFrame({"from": [DAY.index[6]], "to": [DAY.index[7]], "available": 0})
    assert [row.step for row in read_conditions(outage, DAY, hold_gaps=True).rows] == [7]


def test_a_price_among_conditions_is_averaged_over_a_step():
    times = pd.to_datetime(["2025-01-13 00:00", "2025-01-13 06:15", "2025-01-14 00:00"])
    spans = pd.DataFrame({"from": times[:2], "to": times[1:], "fuel_price": [2, 6]})
    assert by_step(read_conditions(spans, DAY), "fuel_price") == [2] * 6 + [5] + [6] * 17
    quarters = changes("price", [1, 2, 3, 6] * 24, np.arange(96) / 4)
    conditions = read_conditions(
        quarters.rename(columns={"price": "fuel_price"}), read_prices(quarters, resample=60)
    )
    assert by_step(conditions, "fuel_price") == [3] * 24


@pytest.fixture
def history(write):
    times = pd.date_range(end="2025-07-12 23:00", periods=24 * 30, freq="h", tz="Europe/Berlin")
    return write("h.csv", pd.DataFrame({"time": times, "price": 20.0}).to_csv(index=False))


CHANGES = "{},price\n2025-07-13 00:00,20\n2025-07-13 08:00,90\n2025-07-13 20:00,25"


@pytest.mark.parametrize(("flags", "steps"), [((), 24), (("--hours", "30"), 30)])
def test_a_forecast_holds_over_the_horizon(cli, write, history, flags, steps):
    forecast = write("f.csv", CHANGES.format("time"))
    sources = ("--price-history", history, "--forecast", forecast)
    shown = cli("prices", *sources, "--hold-gaps", "--json", *flags)
    right = [20] * 8 + [90] * 12 + [25] * (steps - 20)
    assert shown.json["expected_price"] == pytest.approx(right)


@pytest.mark.parametrize(
    ("zone", "said"),
    [("EST", "error"), ("UTC+03:00", "error"), ("EET", "warning"), ("CET", ""), ("UTC+2", "")],
)
def test_a_forecast_whose_header_names_another_zone_is_flagged(cli, write, history, zone, said):
    forecast = write("f.csv", CHANGES.format(f"time ({zone})"))
    sources = ("--price-history", history, "--forecast", forecast)
    shown = cli("prices", *sources, "--hold-gaps", code=2 if said == "error" else 0)
    flagged = [line.partition(":")[0] for line in shown.err.splitlines() if "--timezone" in line]
    assert flagged == [said] * bool(said)


@pytest.mark.parametrize(
    ("columns", "a_mmbtu"),
    [({"Unit": "p/therm"}, 8), ({"Currency": "EUR", "UOM": "MWh"}, 80 * 0.29307107)],
)
def test_a_fuel_file_may_give_its_unit_in_a_column(columns, a_mmbtu):
    unit = Unit(name="U", p_min=1, p_max=1, initial_hours=1, heat_rate=7, fuel_unit="MMBtu")
    gas = read_fuel_prices(pd.DataFrame([{"Date": "2025-01-13", "Price": 80} | columns]), DAY * 9)
    cost = solve([unit], DAY * 9, conditions=gas).summary()["fuel_cost"][0]
    assert cost == pytest.approx(24 * 7 * a_mmbtu)


def test_a_unit_that_is_mixed_or_only_in_the_title_is_flagged(write):
    with pytest.raises(InputError, match="Unit holds EUR/MWh, p/therm"):
        read_fuel_prices(changes("Price", [30, 80]).assign(Unit=["EUR/MWh", "p/therm"]), DAY)
    with pytest.warns(match="the unit in the title 'NBP in pence per therm' is not acted on"):
        read_fuel_prices(write("g.csv", "NBP in pence per therm\nDate,Price\n2025-01-13,80"), DAY)
