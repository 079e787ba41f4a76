import pandas as pd
import pytest

from selfcommit.cases import read_conditions
from selfcommit.models import QuadraticCost, solve
from selfcommit.probability import InputError, known_prices
from tests.support import DATA, plain_unit

SOLVE = ["solve", DATA / "fleet.csv", "--prices", DATA / "prices.csv", "--conditions"]


def test_a_dataframe_sets_fuel_and_carbon_and_a_named_unit_overrides():
    fleet = [
        plain_unit(name=n, cost=QuadraticCost(0, 8), fuel_price=1, emission_rate=0.5) for n in "AB"
    ]
    prices = known_prices([40, 40])
    frame = pd.DataFrame(
        {
            "hour": [1, 1, 2],
            "unit": [None, "B", None],
            "fuel_price": [3, 2, None],
            "carbon_price": [None, None, 20],
        }
    )
    summary = solve(fleet, prices, conditions=read_conditions(frame, prices)).summary()
    assert summary["expected_profit"].tolist() == pytest.approx([1600 + 2200, 2400 + 2200])
    assert summary["emissions"].tolist() == [100, 100]
    assert summary["carbon_cost"].tolist() == [1000, 1000]
    with pytest.raises(InputError, match="no unit has a fuel_price"):
        solve([plain_unit()], prices, conditions=read_conditions(frame.drop(index=1), prices))


@pytest.mark.parametrize("engine", ["dp", "milp"])
@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("2,G3,,off", ["G3", "step 2", "min_up = 6"]),
        ("1,G4,,on", ["G4", "step 1", "min_down = 4"]),
        ("1,G2,200,", ["G2", "step 1", "ramp_down = 60"]),
        ("1,G1,0,", ["G1", "step 1", "shutdown_limit = 100"]),
        ("9,G8,0,on", ["G8", "step 9", "less than p_min"]),
    ],
)
def test_conditions_that_cannot_be_met_name_unit_step_and_rule(cli, write, engine, row, words):
    path = write("conditions.csv", f"hour,unit,available,status\n{row}\n")
    error = cli(*SOLVE, path, "--engine", engine, code=1).err
    assert [word for word in words if word not in error] == []


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("1,G9,5,", "row 2: unit 'G9'"),
        ("1,G1,-5,", "row 2: available is -5"),
        ("1,G1,,maybe", "row 2: status"),
        ("1.5,G1,5,", "row 2: hour"),
        ("0,G1,5,\n3,G1,200,", "row 2: hour"),
        ("3,G1,100,\n3,G1,200,", "row 3: available contradicts"),
    ],
)
def test_bad_conditions_are_refused(cli, write, rows, message):
    path = write("conditions.csv", f"hour,unit,available,status\n{rows}\n")
    assert message in cli(*SOLVE, path, code=2).err


DATED = known_prices(pd.Series(30.0, pd.date_range("2024-01-15 06:00", periods=24, freq="h")))


@pytest.mark.parametrize(
    ("text", "options", "steps"),
    [
        ("date,hour ending,available\n2024-01-15,8,0", {}, [2]),
        ("date,hour beginning,available\n2024-01-15,8,0", {}, [3]),
        ("time,available\n15/01/2024 08:00,0", {}, [3]),
        ("hour,available\n8,0", {}, [8]),
        ("date,fuel_price\n2024-01-16,3", {}, [19, 20, 21, 22, 23, 24]),
        ("time,available\n2024-01-15T07:00Z,0", {"timezone": "Europe/Berlin"}, [3]),
    ],
)
def test_rows_find_their_steps(write, text, options, steps):
    assert [
        row.step for row in read_conditions(write("c.csv", text), DATED, **options).rows
    ] == steps


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("date,hour,available\n2024-01-15,8,0", "hour ending or hour beginning"),
        ("time,available\n08:00,0", "add a date"),
        ("time,available\n2024-01-15T07:00Z,0", "--timezone"),
        ("start,end,available\n2024-01-15 07:00,2024-01-15 09:00,0", "a row for each step"),
        ("time,available\n2024-01-15 07:00 - 2024-01-15 09:00,0", "a row for each step"),
        ("hour,available\n1-3,0", "a row for each step"),
    ],
)
def test_rows_whose_steps_are_in_doubt_are_refused(write, text, message):
    with pytest.raises(InputError, match=message):
        read_conditions(write("c.csv", text), DATED)
