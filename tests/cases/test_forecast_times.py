"""A forecast meets its history at the right time, and no plan is made on later prices."""

import warnings

import numpy as np
import pandas as pd
import pytest

from selfcommit.cases import read_prices
from selfcommit.models import offer
from selfcommit.probability import InputError, history_prices
from selfcommit.validation import backtest, score_forecast
from tests.support import made_up_prices, plain_unit

pytestmark = pytest.mark.filterwarnings("ignore:.*(borrows|is a guess)")
BERLIN = "Europe/Berlin"
FLEET = "name,p_min,p_max,min_up,min_down,initial_hours,no_load_cost,linear_cost\nU,9,9,1,1,-3,0,40"


def series(first, end, form, zone=BERLIN):
    """A price that is ten times the local hour, with its times written in ``form``."""
    times = pd.date_range(
        first, end, freq="h", tz=None if form == "24 rows" else zone, inclusive="left", name="time"
    )
    written = {"utc": lambda: times.tz_convert("UTC"), "local": lambda: times.tz_localize(None)}
    labels = written.get(form, lambda: times)()
    return pd.DataFrame({"time": labels.astype(str), "price": 10.0 * times.hour})


FORMS = ["offsets", "utc", "local", "24 rows"]


@pytest.mark.parametrize("history_form", FORMS)
@pytest.mark.parametrize("forecast_form", FORMS)
@pytest.mark.parametrize(("day", "hours"), [("2025-03-30", 23), ("2025-10-26", 25)])
def test_each_step_takes_the_forecast_for_its_own_hour(history_form, forecast_form, day, hours):
    days = [pd.Timestamp(day) + pd.Timedelta(days=count) for count in (-8, 0, -1, 2)]
    history = read_prices(series(*days[:2], history_form), timezone=BERLIN)
    forecast = read_prices(series(*days[2:], forecast_form), timezone=BERLIN)
    prices = history_prices(history, forecast=forecast)
    assert prices.steps == hours + 24
    assert prices.baseline.tolist() == [10 * time.hour for time in prices.times]


@pytest.mark.parametrize("history_form", FORMS)
@pytest.mark.parametrize("forecast_form", FORMS)
@pytest.mark.parametrize("period", [("2025-03-15", "2025-04-03"), ("2025-10-10", "2025-10-29")])
def test_a_past_forecast_stays_in_step_through_a_clock_change(history_form, forecast_form, period):
    history, forecast = (
        read_prices(series(*period, form), timezone=BERLIN)
        for form in (history_form, forecast_form)
    )
    # An hour out is an error of 10 or more in every step.
    assert score_forecast(history, forecast).mean_absolute_error < 0.5


@pytest.fixture
def run(cli, write, tmp_path):
    def command(name, history, forecast, *flags, code=0):
        history.to_csv(tmp_path / "history.csv", index=False)
        if forecast is not None:
            forecast.to_csv(tmp_path / "forecast.csv", index=False)
            flags += ("--forecast", tmp_path / "forecast.csv")
        files = [write("fleet.csv", FLEET), "--price-history", tmp_path / "history.csv"]
        return cli(name, *files, *flags, "--json", code=code)

    return command


@pytest.mark.parametrize(("name", "end"), [("solve", "2025-06-03"), ("backtest", "2025-06-04")])
def test_a_forecast_with_a_zone_asks_for_the_historys(run, name, end):
    files = series("2025-05-05", end, "local"), series("2025-05-05", "2025-06-05", "utc")
    assert "--timezone" in run(name, *files, code=2).err
    result = run(name, *files, "--timezone", BERLIN).json
    if name == "solve":
        assert result["expected_price"] == pytest.approx([*range(0, 240, 10)] * 2, abs=1e-6)
    else:
        assert result["forecast_score"]["mean_absolute_error"] == pytest.approx(0, abs=1e-6)


def test_a_backtest_matches_24_row_days_by_label(run):
    history, forecast = (series("2025-03-01", "2025-04-02", form) for form in ("local", "24 rows"))
    assert run("backtest", history, forecast).json["forecast_score"]["mean_absolute_error"] < 0.5


def test_a_forecast_column_may_fill_the_hour_that_the_prices_skip(run):
    table = series("2025-03-20", "2025-04-03", "24 rows").assign(mine=lambda t: t["price"])
    table.loc[
        (table["time"] == "2025-03-30 02:00:00") | (table["time"] > "2025-04-02"), "price"
    ] = None
    result = run("solve", table, None, "--forecast-column", "mine").json
    assert result["expected_price"] == pytest.approx(range(0, 240, 10), abs=1e-6)


def test_a_history_in_utc_does_not_take_local_labels_in_silence(run):
    history = series("2025-03-10", "2025-03-29", "utc")
    assert (
        "taken to be in UTC"
        in run("solve", history, series("2025-03-28", "2025-03-30", "local")).err
    )
    refused = run("solve", history, series("2025-03-28", "2025-04-01", "local"), code=2)
    assert "its clock is not the history's" in refused.err


@pytest.mark.parametrize(
    ("end", "hours", "is_read"),
    [
        ("2025-10-20", range(1, 25), True),
        ("2025-10-26", range(1, 26), True),
        ("2025-10-26", range(1, 25), False),
        ("2025-10-20 14:00", range(1, 25), False),
        ("2025-10-20", range(7, 25), False),
    ],
)
def test_bare_hours_serve_only_where_they_cannot_be_mistaken(end, hours, is_read):
    history = read_prices(series("2025-10-01", end, "local"), timezone=BERLIN)
    forecast = read_prices(pd.DataFrame({"hour": hours, "price": hours}))
    if is_read:
        assert history_prices(history, forecast=forecast).baseline.tolist() == list(hours)
    else:
        with pytest.raises(InputError, match="add a date column"):
            history_prices(history, forecast=forecast)


def test_series_in_python_are_matched_by_their_index():
    prices = made_up_prices(days=31)
    fitted = history_prices(prices[:-24], forecast=prices, past_forecast=prices)
    assert fitted.expected_price == pytest.approx(prices[-24:].to_numpy())
    with pytest.raises(InputError, match="`timezone`"):
        history_prices(prices[:-24], forecast=prices.tz_localize("UTC"))
    with pytest.raises(InputError, match="is needed from 2024-01-01"):
        backtest([plain_unit()], prices, day_ahead_prices=prices.shift(freq="1h"))


def test_hours_with_no_dates_are_matched_by_their_numbers():
    history, forecast = (
        read_prices(pd.DataFrame({"hour": hours, "price": hours}))
        for hours in (range(1, 241), range(200, 265))
    )
    assert history_prices(history, forecast=forecast).baseline.tolist() == list(range(241, 265))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("zone", "day", "hours"),
    [
        (BERLIN, "2025-10-26", 25),
        ("America/Chicago", "2025-03-09", 23),
        ("Australia/Sydney", "2025-10-05", 23),
    ],
)
def test_an_offer_across_an_unseen_clock_change_asks_for_the_zone(run, form, zone, day, hours):
    history = series(pd.Timestamp(day) - pd.Timedelta(days=14), day, form, zone)
    assert "does not show its zone" in (said := run("offer", history, None).err)
    assert "--timezone" in said
    told = run("offer", history, None, "--timezone", zone)
    assert (len(told.json["times"]), "--timezone" in told.err) == (hours, False)


def test_a_named_zone_holds_though_the_historys_days_all_have_24_rows(run):
    history = series("2025-03-01", "2025-10-26", "24 rows")
    assert len(run("offer", history, None, "--timezone", BERLIN).json["times"]) == 25


@pytest.mark.parametrize(
    "history",
    [
        series("2025-10-01", "2025-10-24", "local"),
        series("2025-03-01", "2025-10-26", "offsets"),
        series("2025-10-01", "2025-10-26", "offsets", "Asia/Tokyo"),
        series("2025-10-01", "2025-10-26", "offsets", "America/Chicago"),
    ],
)
def test_no_zone_is_asked_for_where_no_change_can_be_missed(history):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        history_prices(read_prices(history))
    assert not caught


def with_a_gap(after):
    """The night before the 30th day is missing, and the first price to follow is ``after``."""
    prices = made_up_prices(days=30)
    prices["2024-01-29 15:00":"2024-01-30 01:00"] = np.nan
    prices["2024-01-30 02:00"] = after
    return prices


@pytest.mark.parametrize("auction", [False, True])
def test_a_backtest_cannot_see_through_a_filled_gap(auction):
    with pytest.warns(match="each gap holds the price before it"):
        low, high = (
            backtest(
                [plain_unit(min_up=3)],
                read_prices(with_a_gap(after), fill_gaps=True),
                auction=auction,
            )
            for after in (-900, 900)
        )
    for name in low.plans.keys() - {"perfect_foresight"}:
        first, second = (result.plans[name].by_step("energy")[0, :26] for result in (low, high))
        assert first.tolist() == second.tolist()


@pytest.mark.filterwarnings("ignore:.*each gap holds")
def test_offers_hold_the_gaps_that_other_plans_interpolate():
    filled, held = (
        history_prices(read_prices(with_a_gap(90), resample=120, **{flag: True}))
        for flag in ("fill_gaps", "hold_gaps")
    )
    assert filled.expected_price.tolist() != held.expected_price.tolist()
    offered = offer([plain_unit()], filled).prices
    assert offered.expected_price == pytest.approx(held.expected_price)
