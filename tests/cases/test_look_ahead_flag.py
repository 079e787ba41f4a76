"""`solve --look-ahead`, and its default with a price history."""

import pandas as pd
import pytest

COAL = """name,p_min,p_max,no_load_cost,linear_cost,min_up,min_down,initial_hours,hot_start_cost
Coal,200,400,0,30,1,24,100,50000
"""


@pytest.fixture
def sunday(write, tmp_path):
    """Eight weeks that end on a Saturday. Sundays pay 26, and other days 45."""
    time = pd.date_range("2024-01-07", periods=24 * 56, freq="h", name="time")
    pd.Series(45 - 19 * (time.day_of_week == 6), time, name="price").to_csv(tmp_path / "past.csv")
    return ["solve", write("coal.csv", COAL), "--price-history", tmp_path / "past.csv", "--json"]


def test_a_history_looks_ahead_unless_the_hours_are_given(cli, sunday):
    far = cli(*sunday).json
    assert (far["look_ahead"], len(far["times"]), far["units"][0]["schedule"]) == (72, 24, [1] * 24)
    for flags in (["--hours", 24], ["--look-ahead", 0]):
        blind = cli(*sunday, *flags).json
        assert (blind["look_ahead"], blind["run_hours"]) == (0, 0)
    assert cli(*sunday, "--hours", 6, "--look-ahead", 42).json["units"][0]["schedule"] == [1] * 6


def test_the_page_explains_the_plan_that_looked_ahead(cli, sunday, tmp_path):
    cli(*sunday, "--out", tmp_path / "out")
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert "although that loses" in page
    assert len(pd.read_csv(tmp_path / "out/dispatch.csv")) == 24


def test_dated_conditions_reach_into_the_look_ahead(cli, sunday, write):
    outage = write("outage.csv", "from,to,available\n2024-03-04 00:00,2024-03-09 00:00,0\n")
    assert cli(*sunday, "--conditions", outage).json["run_hours"] == 0


def test_the_default_is_never_a_reason_to_refuse(cli, sunday, monkeypatch):
    monkeypatch.setattr("selfcommit.models.horizon.MAX_STEPS", 30)
    result = cli(*sunday)
    assert result.json["look_ahead"] == 0
    assert "values nothing after its horizon" in result.err
    assert "shorten --look-ahead" in cli(*sunday, "--look-ahead", 72, code=2).err


def test_a_files_later_prices_serve_as_the_look_ahead(cli, write, tmp_path):
    prices = write("prices.csv", "step,price\n1,29\n2,29\n3,90\n4,90\n")
    command = ["solve", write("coal.csv", COAL), "--prices", prices, "--hours", 2, "--json"]
    result = cli(*command, "--look-ahead", 2, "--write-model", tmp_path / "model.lp")
    assert result.json["expected_profit"] == -400
    assert "on(Coal_3)" in (tmp_path / "model.lp").read_text()
