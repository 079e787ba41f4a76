"""Reading forward quotes, as traders hold them."""

from datetime import date, datetime

import pandas as pd
import pytest

from selfcommit.cases import read_forwards
from selfcommit.probability import InputError, SelfCommitWarning
from selfcommit.probability.forward.periods import Period, named_period
from tests.support import public_file

pytestmark = pytest.mark.filterwarnings("error")
JAN, FEB, YEAR = Period.of_months(2026, 1), Period.of_months(2026, 2), Period.of_months(2026, 1, 12)
BASE = {(JAN, "base", 50), (FEB, "base", 40)}
PEAK = {(JAN, "peak", 60), (FEB, "peak", 55)}
HUBS = "Hub,Month,Price\nNorth,Jan-26,50\nNorth,Feb-26,40\nWest,Jan-26,5\nWest,Feb-26,4"


@pytest.fixture
def read(write):
    return lambda text, **options: read_forwards(write("q.csv", text), **options)


def held(forwards):
    return {(quote.period, quote.profile, quote.price) for quote in forwards._quotes}


@pytest.mark.parametrize(
    ("names", "month", "count"),
    [
        ("Oct-26|oct26|October 2026|Oct '26|2026-10|2026.10|202610|2026M10|10/2026", 10, 1),
        ("Q2-26|Q226|2Q26|2026-Q2|Q2 2026", 4, 3),
        ("H2-26|2H26", 7, 6),
        ("Win-26|Winter 2026", 10, 6),
        ("Cal-26|CY26|2026", 1, 12),
    ],
)
def test_the_names_of_a_period(names, month, count):
    assert set(map(named_period, names.split("|"))) == {Period.of_months(2026, month, count)}


@pytest.mark.parametrize("text", ["Q5-26", "H3-26", "2026.1", "2026-13", "26-Jan", "Jan", ""])
def test_what_names_no_period(text):
    assert named_period(text) is None


@pytest.mark.parametrize(
    "text",
    [
        "period,price\nJan-26,50\nMar-26,n/a\nApr-26,\nFeb-26,40",
        "Broker's sheet\n\nContract;Baseload\nJan 26;50,0\nFeb 26;40,0",
        "Date,North Hub\n2026-01-01,50\n2026-02-01,40",
        "Date,Price\n2026-01-31,50\n2026-02-28,40",
        "Month,Price\n46023,50\n46054,40",
        "Month,Price\n2026-01-01,50\nFeb-26,40",
        "Year,Month,Price\n2026,1,50\n2026,Feb,40",
        "From,To,Price\n01/01/2026,31/01/2026,50\n01/02/2026,28/02/2026,40",
        "Month,Open,High,Last,Change,Settle,Volume\nJAN 26,1,2,3,4,50,9\nFEB 26,1,2,3,4,40,9",
        "Month,Expiry,Bid,Ask,Mid\nJan-26,2025-12-29,49,51,50\nFeb-26,2026-01-28,39,41,40",
        "Month,Price (ct/kWh)\nJan-26,5\nFeb-26,4",
        "Month,Unit,Price\nJan-26,ct/kWh,5\nFeb-26,ct/kWh,4",
        "Hub,Jan-26,Feb-26\nNorth,50,40",
        "Jan-26,Feb-26\n50,40",
        "Price (ct/kWh),Jan-26,Feb-26\nNorth,5,4",
    ],
)
def test_layouts_of_base_prices(read, text):
    assert held(read(text)) == BASE


@pytest.mark.parametrize(
    "text",
    [
        "Month,Base,Peak,Peak Hours\nJan-26,50,60,264\nFeb-26,40,55,240",
        "Month,7x24 ($/MWh),OnPeak ($/MWh)\nJan-26,50,60\nFeb-26,40,55",
        "Profile,Month,Price\nBase,Jan-26,50\nBase,Feb-26,40\nPeak,Jan-26,60\nPeak,Feb-26,55",
        "Product,Month,Price\nDE Base,Jan-26,50\nDE Base,Feb-26,40\nDE Peak,Jan-26,60\n"
        "DE Peak,Feb-26,55",
        ",Jan-26,Feb-26\nBase,50,40\nPeak,60,55",
        "Curves\nProfile,2026-01-01,2026-02-01\nBase,50,40\nPeak,60,55",
    ],
)
def test_layouts_of_base_and_peak_prices(read, text):
    assert held(read(text)) == BASE | PEAK


@pytest.mark.parametrize("header", ["Off Peak", "OffPeak", "off_peak", "OFF-PEAK ($/MWh)"])
def test_off_peak_is_not_peak(read, header):
    assert held(read(f"Month,{header}\nJan-26,-5")) == {(JAN, "off_peak", -5)}


def test_a_workbook_with_dates_across_the_top(tmp_path):
    months = [datetime(2026, 1, 1), datetime(2026, 2, 1)]
    frame = pd.DataFrame([[50, 40], [60, 55]], ["Base", "Peak"], months)
    frame.to_excel(tmp_path / "q.xlsx")
    for source in (tmp_path / "q.xlsx", frame, frame.T):
        assert held(read_forwards(source)) == BASE | PEAK


def test_a_summer_in_the_last_row_is_no_total(read):
    assert len(read("Period,Price\n2027,50\nQ1-26,60\nSum-26,40")._quotes) == 3


def test_repeats_are_kept_unless_a_rule_is_given(read):
    text = "Period,Price\nCal-26,50\nCal-26,52"
    assert [quote.source[-5:] for quote in read(text)._quotes] == ["row 2", "row 3"]
    for rule, price in {"first": 50, "last": 52, "mean": 51}.items():
        assert held(read(text, duplicates=rule)) == {(YEAR, "base", price)}


@pytest.mark.parametrize(
    "text",
    [
        "Trade Date,Month,Price\n2025-12-01,2026-01-01,50\n2025-12-02,2026-01-01,51",
        "Date,Contract,Price\n2025-12-01,Jan-26,50\n2025-12-02,Jan-26,51",
        "Date,Jan-26,Feb-26\n2025-12-01,50,\n2025-12-02,51,",
    ],
)
def test_trade_dates(read, text):
    found = [(quote.period, quote.traded) for quote in read(text)._quotes]
    assert found == [(JAN, date(2025, 12, 1)), (JAN, date(2025, 12, 2))]


@pytest.mark.parametrize(
    "text",
    [
        "Month,Price,Volatility\nJan-26,50,0.45\nFeb-26,40,",
        "Month,Price,Implied Vol (%)\nJan-26,50,45\nFeb-26,40,",
        "Month,Price,Volatility\nJan-26,50,45%\nFeb-26,40,",
        ",Jan-26,Feb-26\nBase,50,40\nVolatility,0.45,",
    ],
)
def test_volatilities(read, text):
    assert [quote.volatility for quote in read(text)._quotes] == [0.45, None]


def test_column_picks_a_hub(read):
    assert held(read(HUBS, column="north")) == BASE
    wide = "Month,North Base,North Peak,West Base\nJan-26,50,60,1\nFeb-26,40,55,1"
    assert held(read(wide, column="North")) == BASE | PEAK


def test_a_fuels_unit_and_currency(read):
    gas = read("Month,NBP (p/therm HHV)\nJan-26,80", is_fuel=True)
    assert (gas._fuel_unit, gas._currency, held(gas)) == ("therm HHV", "£", {(JAN, "base", 0.8)})


def test_daily_prices_hold_over_a_weekend_and_may_give_way_to_months(read):
    quotes = read("Date,Price\n2026-01-29,1\n2026-01-30,2\n2026-02-01,3\n2026-03-01,4")._quotes
    assert [(q.period.last.day, q.price) for q in quotes] == [
        *[(29, 1), (30, 2), (31, 2)],
        *[(28, 3), (31, 4)],
    ]
    quotes = read("Date,Price\n2026-01-31,1\n2026-02-01,2")._quotes
    assert [quote.period.last for quote in quotes] == [date(2026, 1, 31), date(2026, 2, 1)]


@pytest.mark.parametrize("second", ["01/02/2026", "02/01/2026"])
def test_doubtful_dates_are_read_so_that_they_begin_months(read, second):
    with pytest.warns(SelfCommitWarning, match="date_order"):
        assert held(read(f"Month,Price\n01/01/2026,50\n{second},40")) == BASE


def test_an_end_that_is_the_next_start_is_left_out(read):
    text = "Start,End,Price\n2026-01-01,2026-02-01,50\n2026-02-01,2026-03-01,40"
    with pytest.warns(SelfCommitWarning, match="day after delivery"):
        assert held(read(text)) == BASE


@pytest.mark.parametrize("step", ["h", "15min"])
def test_a_curve_stands_in_for_quotes(step):
    curve = pd.Series(5.0, pd.date_range("2026-01-01", periods=96, freq=step), name="ct/kWh")
    forwards = read_forwards(curve, end="2025-06-30")
    assert not forwards._quotes
    assert list(forwards._curve.times) == list(curve.index)


def test_a_curve_of_fuel_by_date_and_hour():
    frame = pd.DataFrame({"Date": "2026-01-01", "HE": range(1, 25), "Gas ($/MMBtu)": 4.0})
    forwards = read_forwards(frame, is_fuel=True)
    assert (len(forwards._curve.times), forwards._fuel_unit) == (24, "MMBtu")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Period,Price\nJan-26,50\nQ5-26,40", "row 3: Period is 'Q5-26'; give a date, or a period"),
        ("Period,Price\nSoon,50", "row 2: Period is 'Soon'"),
        ("Hub,Price\nNorth,50", "no column of delivery periods"),
        ("Trade Date,Price\n2025-12-01,50", "no column of delivery periods"),
        ("Profile,Month,Price\nSolar,Jan-26,50", "row 2: Profile is 'Solar'; give base, peak"),
        ("Start,End,Price\n2026-02-01,2026-01-31,50", "row 2: End is 2026-01-31, before Start"),
        ("Month,North,West\nJan-26,50,40", "could be the price: North, West; pick one"),
        (HUBS, "several series, by Hub: North, West"),
        (HUBS.replace("Hub", "Commodity"), "several series, by Commodity"),
        ("Month,Price,Volatility\nJan-26,50,45", "row 2: Volatility is 45; .* 0.45"),
        ("Month,Base,Peak\nJan-26,50,tbc", "row 2: Peak is 'tbc'; give a number"),
        ("Month,Price\nJan-26,tbc", "row 2: Price is 'tbc'; give a number"),
        ("Month,Price\nJan-26,inf", "row 2: Price is inf"),
        ("Month,Volume\nJan-26,5", "has no prices"),
        ("Month,Price\n2025-01-26,50\n2025-02-26,40", "row 2: the date 2025-01-26 is neither"),
        ("Tenor,Delivery,Price\nQuarter,2026.04,50", "row 2: Delivery is '2026.04', but Tenor"),
        ("Traded,Month,Price\n03/04/2025,Jan-26,50", "day or the month first"),
        ("Month,Price ($/t)\nJan-26,50", "cannot be converted"),
    ],
)
def test_bad_quotes_are_refused(read, text, message):
    with pytest.raises(InputError, match=f"q.csv.*{message}"):
        read(text)


def test_a_fuel_has_no_peak_price(read):
    with pytest.raises(InputError, match="a fuel has no 'Peak' price"):
        read("Month,Peak\nJan-26,5", is_fuel=True)


@pytest.mark.parametrize(
    ("name", "count", "profiles", "currency"),
    [
        ("eex_de_2019-11-19", 115, {"base", "peak"}, "€"),
        ("eex_de_december_quarters", 36, {"base"}, ""),
        ("ercot_2026_2030", 120, {"peak", "off_peak"}, ""),
        ("henry_hub_2025-09-16", 36, {"base"}, "$"),
    ],
)
def test_real_quotes_need_no_flags(name, count, profiles, currency):
    forwards = read_forwards(public_file(f"forwards/{name}.csv"), is_fuel="henry" in name)
    assert (len(forwards._quotes), forwards._currency) == (count, currency)
    assert {quote.profile for quote in forwards._quotes} == profiles
