"""``selfcommit value``, from the example's files to its JSON, tables and page."""

import json
import shlex

import numpy as np
import pandas as pd
import pytest

from selfcommit.cases.cli.starter import TOUR, write_examples
from tests.forward_markets import steps
from tests.support import DATA

(COMMAND,) = (line for lines in TOUR.values() for line in lines if line.startswith("value"))
QUICK = [*shlex.split(COMMAND)[:-2], "--paths", 20, "--delivery", "Jan-26:Feb-26", "--no-ramps"]
RECENT = ["--from", "2025-01-01"]


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    write_examples(folder := tmp_path_factory.mktemp("examples"))
    return folder


@pytest.fixture(autouse=True)
def _among_the_examples(examples, monkeypatch):
    monkeypatch.chdir(examples)


def test_the_json_the_tables_and_the_page_tell_one_story(cli, tmp_path):
    found = cli(*QUICK, "--json", "--out", tmp_path).json
    (unit,) = found["units"]
    assert (found["as_of"], found["paths"], len(found["times"])) == ("2026-01-01", 20, 59 * 24)
    assert found["extrinsic"] == pytest.approx(found["expected_profit"] - found["intrinsic"])
    assert found["expected_profit"] < found["perfect_foresight"]
    assert sum(month["profit"] for month in unit["months"]) == pytest.approx(
        unit["expected_profit"]
    )
    assert unit["per_kw_month"] == pytest.approx(unit["expected_profit"] / 420_000 / 2)
    assert list(unit["months"][0]["hedge"]) == ["peak_mw", "off_peak_mw", "fuel"]
    assert [year["year"] for year in found["past_years"]] == [2024, 2025]

    paths = pd.read_csv(tmp_path / "paths.csv")
    for name, column in (("quantiles", "profit"), ("hedged_quantiles", "hedged_profit")):
        assert list(found[name]) == ["0.1", "0.5", "0.9"]
        assert list(found[name].values()) == pytest.approx(paths[column].quantile([0.1, 0.5, 0.9]))

    curve = pd.read_csv(tmp_path / "curve.csv", index_col="time", parse_dates=True).loc["2026-01"]
    times = curve.index
    is_peak = (times.day_of_week < 5) & (times.day > 1) & (times.hour >= 7) & (times.hour < 23)
    means = curve.price[is_peak].mean(), curve.price[~is_peak].mean(), curve.fuel_price.mean()
    assert means == pytest.approx([42.5, 30.5, 3.95], abs=0.005)

    page = (tmp_path / "report.html").read_text("utf-8")
    for words in ("Margin and hedges by month", "past years", "other assumptions", "NERC"):
        assert words in page
    assert "±" not in page
    assert json.loads((tmp_path / "results.json").read_text("utf-8"))["format"] == 1


def test_solve_on_the_written_curve_earns_the_intrinsic_value(cli, tmp_path):
    found = cli(*QUICK, *RECENT, "--json", "--out", tmp_path).json
    curve = tmp_path / "curve.csv"
    on_curve = ["--prices", curve, "--column", "price", "--no-ramps", "--json"]
    fuel = ["--fuel-prices", curve, "--fuel-column", "fuel_price"]
    plan = cli("solve", "plant.csv", *on_curve, *fuel).json
    assert plan["expected_profit"] == pytest.approx(found["intrinsic"], rel=1e-5)


def test_the_headline_gives_the_range_and_not_the_sampling_error(cli):
    words = " ".join(cli(*QUICK, *RECENT).out.split())
    assert "with a P10 of $" in words
    assert "That is sampling error, and is no measure of risk" in words
    assert "no past year is tested" in words


def test_processes_give_the_same_result(cli):
    assert cli(*QUICK, *RECENT, "--json", "--jobs", 2).json == cli(*QUICK, *RECENT, "--json").json


def test_a_history_whose_steps_change_length(cli, tmp_path):
    times = steps("2025", "2025-10").append(steps("2025-10", "2026", "15min"))
    history, quotes, fleet = (tmp_path / name for name in ("h.csv", "q.csv", "f.csv"))
    pd.DataFrame({"time": times, "price": 50 + 20 * np.sin(times.hour)}).to_csv(
        history, index=False
    )
    quotes.write_text("period,base\nJan-26,60\n")
    fleet.write_text(
        "name,p_min,p_max,no_load_cost,linear_cost,min_up,min_down\nU,100,100,0,10,1,1\n"
    )
    flags = ["--price-history", history, "--forwards", quotes, "--volatility", 0, "--paths", 2]
    for step, more in ((1, []), (0.25, ["--resample", 15])):
        run = cli("value", fleet, *flags, *more, "--json")
        assert ("hourly means are taken" in run.err) == (step == 1)
        assert run.json["step_hours"] == step
        assert run.json["expected_profit"] == pytest.approx(100 * 744 * (60 - 10))


def test_a_fuels_history_and_quotes_share_a_name_and_a_unit(cli, write):
    fleet = "name,fuel,p_min,p_max,min_up,min_down,Heat rate (MWh/MWh)\nU,gas,100,100,1,1,2\n"
    power = write("power.csv", "period,base (EUR/MWh)\nDec-25,1\nQ1-26,40\n")
    flags = ["--price-history", "long_history.csv", "--forwards", power, "--as-of", "2025-12-01"]
    flags += ["--from", "2024-11-01", "--fuel-prices", "gas=long_gas.csv", "--paths", 2, "--json"]
    gas = write("gas.csv", "period,price\nFeb-26,3\n")
    run = cli("value", write("fleet.csv", fleet), *flags, "--fuel-forwards", gas)
    # The history is in $/MMBtu, and the quotes of gas cover February alone.
    assert len(run.json["times"]) == 28 * 24
    (unit,) = run.json["units"]
    mean_price = np.mean(run.json["expected_price"])
    assert unit["intrinsic"] == pytest.approx(67_200 * (mean_price - 2 * 3 * 3.412142), rel=0.002)
    assert "money is in $ (the history) and" in " ".join(run.err.split())


def test_a_gap_after_the_valuation_is_not_read(cli, tmp_path):
    history = pd.read_csv("long_history.csv")
    history.drop(index=history.index[-50:-20]).to_csv(gappy := tmp_path / "h.csv", index=False)
    flags = [*QUICK, "--from", "2024-11-01", "--as-of", "2025-12-01", "--json"]
    assert cli(*flags, "--price-history", gappy).json == cli(*flags).json


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--volatility", 45], "--volatility is 45; give a share and not a percentage: 0.45"),
        (["--correlation", 1.1], "--correlation is 1.1"),
        (["--delivery", "Q1-27"], "power_quotes.csv: no quote covers all of 2027-01"),
        (["--delivery", "soon"], "--delivery is 'soon'"),
        (["--from", "2025-03-01"], "need a year; give a longer history, or a later --as-of"),
    ],
)
def test_bad_flags_are_refused(cli, flags, message):
    assert message in " ".join(cli(*QUICK, *flags, code=2).err.split())


@pytest.mark.parametrize(("hours", "points_to_value"), [(24, False), (800, True)])
def test_simulate_gives_a_range_and_points_to_value_over_long_horizons(cli, hours, points_to_value):
    flags = ["--price-history", DATA / "history.csv", "--fuel-prices", DATA / "gas.csv"]
    out = cli("simulate", "plant.csv", *flags, "--hours", hours, "--paths", 20, "--no-ramps").out
    words = " ".join(out.split())
    assert "±" not in words[: words.index("on nine paths in ten")]
    assert ("use selfcommit value" in words) == points_to_value
