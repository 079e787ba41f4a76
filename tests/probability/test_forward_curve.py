"""From quotes to an hourly curve, and the paths around it."""

import warnings
from datetime import date

import numpy as np
import pandas as pd
import pytest

from selfcommit.cases import read_forwards
from selfcommit.probability import InputError, SelfCommitWarning
from selfcommit.probability.forward.peak_hours import nerc_holidays, peak_hours_named
from tests.forward_markets import (
    flat_history,
    lively_gas,
    lively_history,
    market,
    quotes,
    steps,
)

pytestmark = pytest.mark.filterwarnings("error::selfcommit.probability.SelfCommitWarning")
BOTH = ("base", "peak")


def curve_of(prices):
    return prices.curves().set_index("time")["price"]


def is_european_peak(times):
    return (times.day_of_week < 5) & (times.hour >= 8) & (times.hour < 20)


@pytest.mark.parametrize(
    ("name", "days", "hours", "first_hour"),
    [
        ("europe", 261, 12, 8),
        ("Mon-Fri 8-20", 261, 12, 8),
        # In 2026, Independence Day is a Saturday, and the other five holidays are weekdays.
        ("ercot", 256, 16, 6),
        ("us-east", 256, 16, 7),
        ("us-west", 307, 16, 6),
    ],
)
def test_peak_hours_in_2026(name, days, hours, first_hour):
    clock = steps("2026", "2027")
    peak = clock[peak_hours_named(name).holds(clock)]
    assert len(peak) == days * hours
    assert (peak.hour.min(), peak.hour.max()) == (first_hour, first_hour + hours - 1)


def test_a_holiday_on_a_sunday_moves_to_monday_and_one_on_a_saturday_stays():
    days = sorted(nerc_holidays(2022, 2022).strftime("%m-%d"))
    assert days == ["01-01", "05-30", "07-04", "09-05", "11-24", "12-26"]


@pytest.mark.parametrize(
    "history",
    [
        lively_history(),
        lively_history(zone="Europe/Berlin"),
        lively_history("2025", step="15min", zone="America/Chicago"),
        lively_history(level=3.0),
        lively_history(level=-20.0),
    ],
    ids=["hours", "clock changes", "quarter-hours", "a mean near zero", "a mean below zero"],
)
def test_the_curve_gives_back_every_overlapping_quote(history):
    rows = {"Jan-26": (70, 90), "Q1-26": (60, 75), "Sum-26": (40, 38), "Cal-26": (52, 60)}
    curve = curve_of(market(history, quotes(rows, BOTH), peak_hours="europe"))
    assert curve.index.equals(steps("2026", "2027", history.index.freq, history.index.tz))
    spans = [("01", "01"), ("01", "03"), ("04", "09"), ("01", "12")]
    for (first, last), (base, peak) in zip(spans, rows.values(), strict=True):
        own = curve[f"2026-{first}" : f"2026-{last}"]
        assert own.mean() == pytest.approx(base, abs=1e-6)
        assert own[is_european_peak(own.index)].mean() == pytest.approx(peak, abs=1e-6)
    assert curve.between(-250, 300).all()


def test_a_leap_year_and_a_price_below_zero():
    rows = {"Feb-28": 45, "May-28": -4, "Cal-28": 50}
    curve = curve_of(market(lively_history(), quotes(rows), as_of="2027-06-01"))
    assert len(curve) == 8784
    means = [curve["2028-02"].mean(), curve["2028-05"].mean(), curve.mean()]
    assert means == pytest.approx(list(rows.values()))


def test_the_curve_has_no_step_at_a_months_end():
    rows = {f"2026-{month:02}": 50 + 25 * np.cos(month * np.pi / 6) for month in range(1, 13)}
    by_day = curve_of(market(flat_history(), quotes(rows))).resample("D").mean()
    # Flat months would step by up to 12.5. The wave itself moves by at most 0.43 a day.
    assert by_day.diff().abs().max() < 0.7


@pytest.mark.parametrize("odd", [-5, 0, 3, 10, 45, 300])
def test_a_cheap_or_dear_month_moves_no_day_far_past_the_quotes(odd):
    rows = {"Jan-26": 30, "Feb-26": odd, "Mar-26": 30, "Apr-26": 30}
    curve = curve_of(market(flat_history(), quotes(rows)))
    assert curve.resample("MS").mean().tolist() == pytest.approx(list(rows.values()), abs=1e-6)
    low, high = sorted([30, odd])
    assert curve.between(low - 0.101 * abs(low) - 0.01, 1.101 * high).all()


def test_a_halving_of_the_price_is_spread_over_days():
    curve = curve_of(market(flat_history(), quotes({"Jan-26": 80, "Feb-26": 40, "Mar-26": 40})))
    assert curve.diff().abs().max() < 5


@pytest.mark.parametrize("seed", range(20))
def test_any_consistent_quotes_are_given_back(seed):
    rng, times = np.random.default_rng(seed), steps("2026", "2026-07")
    is_peak, month = is_european_peak(times), times.month.to_numpy()
    truth = rng.uniform(-10, 150, 7)[month] + is_peak * rng.uniform(-20, 60, 7)[month]
    spans = {"H1-26": month > 0, "Q1-26": month < 4, "Q2-26": month > 3}
    spans |= {f"2026-0{one}": month == one for one in range(1, 7)}
    profiles = {"base": True, "peak": is_peak, "off-peak": ~is_peak}
    hours = {
        (period, profile): within & own
        for period, within in spans.items()
        for profile, own in profiles.items()
        if rng.random() < 0.4 or (period, profile) == ("H1-26", "base")
    }
    rows = [(*key, truth[own].mean()) for key, own in hours.items()]
    power = read_forwards(pd.DataFrame(rows, columns=["period", "profile", "price"]))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*imply a price below zero")
        curve = curve_of(market(lively_history("2025"), power, peak_hours="europe"))
    assert [curve[own].mean() for own in hours.values()] == (
        pytest.approx([row[2] for row in rows], abs=1e-5)
    )
    assert curve.abs().max() < 600


def test_the_shorter_of_quotes_that_disagree_hold():
    rows = {"Jan-26": 60, "Feb-26": 60, "Mar-26": 60}
    assert curve_of(market(flat_history(), quotes(rows | {"Q1-26": 60.01}))).mean() == (
        pytest.approx(60)
    )
    with pytest.warns(SelfCommitWarning, match="is 65, but shorter quotes make it 60.00"):
        prices = market(flat_history(), quotes(rows | {"Q1-26": 65}))
    assert curve_of(prices).mean() == pytest.approx(60)


def test_a_quote_that_runs_past_the_delivery_still_sets_it():
    prices = market(flat_history(), quotes({"Q1-26": 80, "Cal-26": 50}), delivery="Q2-26:Q4-26")
    assert curve_of(prices).mean() == pytest.approx((50 * 365 - 80 * 90) / 275)


def test_a_vendors_curve_is_kept_as_it_is():
    vendor = lively_history("2026", "2026-03")
    prices = market(lively_history(), read_forwards(vendor.rename("price")))
    assert curve_of(prices).to_numpy() == pytest.approx(vendor.to_numpy())


def test_the_default_delivery_is_the_first_twelve_whole_months():
    prices = market(flat_history("2024", "2026-01-20"), quotes({"Cal-26": 50, "Cal-27": 50}))
    assert prices.as_of == date(2026, 1, 20)
    assert curve_of(prices).index.equals(steps("2026-02", "2027-02"))


def test_only_the_last_quote_traded_by_the_valuation_is_read():
    table = pd.DataFrame(
        {"traded": ["2025-12-01", "2025-12-15", "2025-12-16"], "period": "Q1-26", "base": [1, 2, 3]}
    )
    prices = market(flat_history("2024"), read_forwards(table), as_of="2025-12-15")
    assert curve_of(prices).mean() == pytest.approx(2)


def test_an_old_quote_yields_to_the_last_weeks_and_old_files_are_flagged():
    table = pd.DataFrame(
        {"traded": ["2025-01-15", "2025-12-30"], "period": ["Jan-26", "Q1-26"], "base": [70, 30]}
    )
    assert curve_of(market(flat_history(), read_forwards(table)))["2026-01"].mean() == (
        pytest.approx(30)
    )
    with pytest.warns(SelfCommitWarning, match="the last quotes are from 2025-01-15, long before"):
        market(flat_history(), read_forwards(table[:1]))


@pytest.mark.parametrize(
    ("history", "options", "message"),
    [
        (flat_history("2023", "2024"), {}, "history ends, on 2024-01-01, but the first quote"),
        (flat_history().tz_localize("UTC"), {"peak_hours": "europe"}, "taken in UTC too"),
        (
            flat_history(),
            {"power": quotes({"Jan-26": 330, "Feb-26": 30, "Q1-26": 31})},
            "imply a price below zero for 2026-03",
        ),
    ],
)
def test_doubtful_input_is_flagged(history, options, message):
    with pytest.warns(SelfCommitWarning, match=message):
        market(history, **options)


def test_times_that_cannot_be_matched_are_refused():
    in_utc = read_forwards(lively_history("2026", "2026-03", zone="UTC").rename("price"))
    with pytest.raises(InputError, match="has times in UTC, but the price history names no zone"):
        market(flat_history(), in_utc)
    with pytest.raises(InputError, match="needs steps of an hour or less"):
        market(flat_history()[::24], quotes({"Q1-26": (50, 60)}, BOTH), peak_hours="europe")


@pytest.mark.parametrize("level", [50.0, 3.0])
def test_the_paths_have_the_curve_as_their_mean(level):
    prices = market(lively_history(level=level), quotes({"Feb-26": 50}), past_gas=lively_gas())
    draw = prices._paths.draw([0], range(4000))
    for paths, mean in ((draw.power, prices.curve.expected_price), (draw.fuels[None], 1.0)):
        errors = (paths.mean(axis=1) - mean) / paths.std(axis=1) * np.sqrt(4000)
        assert np.abs(errors).max() < 4.5


def test_levels_have_their_volatilities_and_correlation():
    table = pd.DataFrame({"period": ["Jun-26", "Jul-26"], "base": 50, "volatility": [0.8, None]})
    prices = market(
        flat_history(), read_forwards(table), volatility=0.3, fuel_volatility=0.5, correlation=0.6
    )
    draw = prices._paths.draw([0], range(5000))
    power, fuel = np.log(draw.power[[0, -1]]), np.log(draw.fuels[None][[0, -1]])
    root_years = np.sqrt(np.array([151.5, 211.5]) / 365)
    assert power.std(axis=1) / root_years == pytest.approx([0.8, 0.3], rel=0.03)
    assert fuel.std(axis=1) / root_years == pytest.approx([0.5, 0.5], rel=0.03)
    assert np.corrcoef(power[1], fuel[1])[0, 1] == pytest.approx(0.6, abs=0.03)


def test_power_and_fuel_take_their_shapes_from_the_same_week():
    gas = lively_gas()
    history = pd.Series(8 * gas["price"].to_numpy().repeat(24), steps("2024", "2026"))
    prices = market(history, past_gas=gas, volatility=0, fuel_volatility=0)
    draw = prices._paths.draw([0], range(20))
    assert draw.fuels[None].std() > 0.01
    assert draw.power / prices.curve.expected_price[:, None] == pytest.approx(draw.fuels[None])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"delivery": "Cal-26"}, r"no quote covers all of 2026-04, 2026-05"),
        ({"delivery": "next year"}, r"`delivery` is 'next year'; give a period such as Jan-26"),
        ({"delivery": "Q2-26:Q1-26"}, "ends before it begins"),
        ({"delivery": "Q4-25"}, "begins on 2025-10-01, before the valuation on 2026-01-01"),
        ({"as_of": "2025-09-01"}, r"243 day\(s\) before 2025-09-01.*need a year"),
        ({"as_of": "soon"}, "give a date such as"),
        ({"as_of": "2026-03-15"}, "cover no whole month from 2026-03-15"),
        ({"correlation": 1.2}, "`correlation` is 1.2; give a figure from -1 to 1"),
        ({"volatility": 45}, "`volatility` is 45; give a share and not a percentage: 0.45"),
        ({"fuel_volatility": -0.1}, "`fuel_volatility` is -0.1"),
        ({"peak_hours": "daytime"}, "give europe, ercot, us-east, us-west"),
        ({"power": quotes({"Q1-26": (50, 60)}, BOTH)}, "needs `peak_hours`"),
    ],
)
def test_bad_input_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        market(flat_history(), **options)
