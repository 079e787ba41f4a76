import json
import warnings

import pytest

from selfcommit.cases import read_fleet, read_market
from selfcommit.probability import InputError, SelfCommitWarning

REST = {"name": "U", "p_max": 200, "min_up": 1, "min_down": 1, "initial_hours": -5}
REST |= {"no_load_cost": 0, "linear_cost": 20}


@pytest.fixture
def read(write):
    def read_unit(columns):
        text = "\n".join(
            ",".join(map(str, row)) for row in zip(*(REST | columns).items(), strict=True)
        )
        return read_fleet(write("f.csv", text))["U"]

    return read_unit


@pytest.mark.parametrize(
    ("columns", "p_min", "ramp_up"),
    [
        ({"Min load (%)": 40, "Ramp up (%/min)": 2}, 80, 240),
        ({"p_min_pu": 0.4, "ramp_up [p.u.]": 0.5}, 80, 100),
        ({"p_min": "40%", "Ramp_Up_Percentage": 50}, 80, 100),
        ({"p_min (MW)": 0.4, "ramp_up (MW/min)": 0.01}, 0.4, 0.6),
    ],
)
def test_a_share_that_says_so_is_converted(read, columns, p_min, ramp_up):
    with warnings.catch_warnings(action="error"):
        unit = read(columns)
    assert (unit.p_min, unit.ramp_up) == pytest.approx((p_min, ramp_up))


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"Min_Power": 0.4}, "Min_Power .* share of capacity"),
        ({"p_min": 80, "RampDownRate": 0.02}, "RampDownRate .* share of capacity"),
        ({"p_min": 80, "Ramp_Up_Percentage": 0.64}, "fractions and not per cent"),
        ({"p_min": 80, "Fuel ($/MMBtu)": 3.5}, "call a price fuel_price"),
    ],
)
def test_one_that_does_not_is_flagged(read, columns, message):
    with pytest.warns(SelfCommitWarning, match=message):
        read(columns)


def test_faults_of_header_cell_and_unit_come_in_one_round(write):
    text = (
        "name,p_min,p_max,min_up,initial_hours,no_load_cost,start cost (€/MW),ramp_upp,owner\n"
        "A,150,100,soon,1,0,5,9,us\n"
        "B,50,100,1,0,0,5,9,us\n"
    )
    with pytest.raises(InputError) as refusal:
        read_fleet(write("f.csv", text))
    faults = str(refusal.value).splitlines()
    expected = [
        "looks like ramp_up",
        "no min_down column",
        "'start cost (€/MW)' cannot be converted",
        "no linear_cost column",
        "row 2: min_up is 'soon'",
        "row 2, unit A: p_min is 150",
        "row 3, unit B: initial_hours is 0",
        "unknown column(s) 'owner'",
    ]
    assert len(faults) == len(expected), faults
    assert all(words in fault for words, fault in zip(expected, faults, strict=True)), faults


@pytest.mark.parametrize(
    ("read_units", "name", "count"),
    [
        (read_fleet, "f.csv", 100_001),
        (read_fleet, "f.json", 100_001),
        (read_market, "m.csv", 20_001),
    ],
)
def test_too_many_units_are_refused_before_any_is_looked_at(write, read_units, name, count):
    if name.endswith(".json"):
        text = json.dumps({"thermal_generators": dict.fromkeys(range(count))})
    else:
        text = "name,capacity\n" + "U,-1\n" * count
    with pytest.raises(InputError, match=f"^[^\n]*{name}: the units would number {count:,}[^\n]*$"):
        read_units(write(name, text))
