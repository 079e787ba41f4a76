"""A what-if gives what editing the fleet file would."""

import pandas as pd
import pytest

HEADER = "name,mode,p_min,p_max,Heat Rate (Btu/kWh),fuel_price,min_up,min_down,initial_hours"
HEADER += ",hot_start_cost,Max Starts per Day,ramp_up,start_notice"
FLEET = f"""{HEADER}
GT,,40,50,10000,3,3,1,-9,700,1,,
ST,,60,90,9000,3,2,1,-9,900,,35,2
CC,one,50,100,8000,3,2,2,-9,1500,,,
CC,two,120,200,7000,,,,,,,,
"""
PRICES = [20, 25, 70, 10, 15, 90, 60, 5, 5, 45, 80, 20]


@pytest.fixture
def solve(cli, write):
    times = pd.date_range("2025-01-01", periods=len(PRICES), freq="h")
    prices = write("prices.csv", pd.DataFrame({"time": times, "price": PRICES}).to_csv(index=False))

    def run(fleet, *flags, code=0):
        return cli("solve", write("fleet.csv", fleet), "--prices", prices, *flags, code=code)

    return run


@pytest.mark.parametrize(
    ("what_if", "edits"),
    [
        ("hot_start_cost=100", {",700,": ",100,", ",900,": ",100,", ",1500,": ",100,"}),
        ("GT:p_min=20,min_up=1", {"GT,,40,50,10000,3,3": "GT,,20,50,10000,3,1"}),
        ("GT:heat_rate=9,ST:ramp_rate=90", {"10000": "9000", ",35,": ",90,"}),
        ("GT:heat_rate_curve=40:9 50:9", {"10000": "9000"}),
        ("GT:max_starts=2/day, 9/month", {",700,1,": ",700,2,"}),
        ("CC:two:Heat Rate (Btu/kWh)=6500", {"7000": "6500"}),
        ("CC:heat_rate=6", {"8000": "6000", "7000": "6000"}),
    ],
)
def test_it_matches_the_edited_file(solve, what_if, edits):
    edited = FLEET
    for old, new in edits.items():
        edited = edited.replace(old, new)
    found = solve(FLEET, "--what-if", what_if, "--json").json
    base, wanted = (solve(fleet, "--json").json["expected_profit"] for fleet in (FLEET, edited))
    (row,) = found["what_if"]
    assert found["expected_profit"] == base != wanted
    assert (row["label"], row["expected_profit"]) == (what_if, pytest.approx(wanted))
    assert row["change"] == pytest.approx(wanted - base)


def test_the_answer_the_page_and_the_table_show_each(solve, tmp_path):
    flags = ["--what-if", "start_notice=1", "--what-if", "GT:p_max=50"]
    shown = solve(FLEET, *flags, "--out", tmp_path / "out")
    assert "'GT:p_max=50' leaves the fleet as it is" in shown.err
    for text in (shown.out, (tmp_path / "out" / "report.html").read_text()):
        assert "may mean that a column is not in use" in " ".join(text.split())
        assert "shorter notice is worth nothing" in " ".join(text.split())
    assert pd.read_csv(tmp_path / "out" / "what_if.csv")["label"].tolist() == flags[1::2]


@pytest.mark.parametrize(
    ("what_if", "message"),
    [
        ("p_min", "give COLUMN=VALUE"),
        ("GT:pmn=3", "give p_min"),
        ("variable_cost=+1", "not add to it"),
        ("name=X", "no column that can be changed"),
        ("Nowhere:p_min=3", "there is no 'Nowhere' in the fleet"),
        ("GT:p_min=60", "row 2, unit GT: p_min"),
        ("GT:min_up=soon", "min_up is 'soon'"),
        ("p_min=10", "as in CC:one:p_min"),
        ("CC:two:heat_rate=6.5", "the other modes have heat_rate as"),
        ("CC:two:min_up=1", "belongs to the whole plant"),
    ],
)
def test_a_bad_one_is_named_in_the_error(solve, what_if, message):
    error = solve(FLEET, "--what-if", what_if, code=2).err
    assert f"--what-if '{what_if}'" in error
    assert message in error


def test_a_valuation_prices_it_on_the_same_paths(cli, write, tmp_path):
    cli("example", tmp_path)
    flags = [
        "--peak-hours",
        "us-east",
        "--delivery",
        "Jan-26",
        "--paths",
        20,
        "--no-ramps",
        "--json",
    ]
    for flag, name in [
        ("--price-history", "long_history"),
        ("--fuel-prices", "long_gas"),
        ("--forwards", "power_quotes"),
        ("--fuel-forwards", "gas_quotes"),
    ]:
        flags += [flag, tmp_path / f"{name}.csv"]
    plant = tmp_path / "plant.csv"
    found = cli("value", plant, *flags, "--what-if", "hot_start_cost=4000").json
    edited = cli(
        "value", write("cheap.csv", plant.read_text().replace("9000", "4000")), *flags
    ).json
    (row,) = found["what_if"]
    assert row["expected_profit"] == pytest.approx(edited["expected_profit"])
    assert row["change"] > 0
    assert 0 < row["standard_error"] < found["standard_error"] / 3
    refused = cli("value", plant, *flags, "--what-if", "fuel_price=2", code=2)
    assert "Riverside takes its fuel prices from" in refused.err


@pytest.mark.parametrize("named", ["", "gas="])
def test_a_fuel_price_that_a_file_overrides_is_refused_with_the_remedy(solve, write, named):
    fleet = "name,fuel,p_min,p_max,min_up,min_down,heat_rate,initial_hours\nGT,gas,40,50,1,1,10,-9"

    def gas_at(price):
        return "--fuel-prices", named + str(write("gas.csv", f"date,price\n2025-01-01,{price}\n"))

    refused = solve(fleet, *gas_at(3), "--what-if", "fuel_price=2", code=2)
    assert "as in fuel_adder=" in refused.err
    (row,) = solve(fleet, *gas_at(3), "--what-if", "fuel_adder=-1", "--json").json["what_if"]
    assert row["expected_profit"] == solve(fleet, *gas_at(2), "--json").json["expected_profit"]
