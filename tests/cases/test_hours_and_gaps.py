"""Autumn's lettered hours, values held to the last step, and spans between Timestamps."""

from datetime import date

import pandas as pd
import pytest

from selfcommit.cases import read_conditions, read_prices
from selfcommit.probability import InputError
from tests.support import public_file

pytestmark = pytest.mark.filterwarnings("ignore:.*the hour of that is a guess")
AUTUMNS = {"Europe/Berlin": "2023-10-29", "America/New_York": "2023-11-05"}


def lettered(zone, first_hour):
    """Three days of local times, each with its hour's number and its letter."""
    eve = pd.Timestamp(AUTUMNS[zone]) - pd.Timedelta(days=1)
    wall = pd.date_range(eve, periods=73, freq="h", tz=zone).tz_localize(None)
    letters = [
        "B" if again else "A" * int(twice)
        for again, twice in zip(wall.duplicated(), wall.duplicated(keep=False), strict=True)
    ]
    return wall, list(zip(wall, wall.hour + first_hour, letters, strict=True))


@pytest.mark.parametrize("zone", AUTUMNS)
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("header", "form", "first_hour"),
    [
        ("date,hour", "{:%F},{}{}", 0),
        ("date,hour", "{:%F},{}{}", 1),
        ("date,hour ending", "{:%F},{:02} {}", 1),
        ("date,hour", "{:%F},Hour {}{}", 1),
        ("date,time", "{:%F},{}{}:00", 0),
        ("date,time", "{:%F},{:02}:00 {}", 0),
        ("time", "{:%d.%m.%Y} {:02}{}:00", 0),
        ("time", "{:%F} HE{}{}", 1),
    ],
)
def test_the_repeated_hour_may_have_letters(write, zone, order, header, form, first_hour):
    wall, labels = lettered(zone, first_hour)
    rows = [f"{form.format(*label)},{price}" for price, label in enumerate(labels)]
    prices = read_prices(write("p.csv", "\n".join([f"{header},price", *rows[::order]])))
    assert prices.times.tolist() == wall.tolist()
    assert prices.expected_price.tolist() == list(range(73))


@pytest.mark.parametrize(("unit", "factor"), [("", 1), ("ct/kWh", 10)])
def test_lettered_hours_across_beside_the_days_averages(write, unit, factor):
    hours = [f"Hour {hour}" for hour in (1, 2, "3A", "3B", *range(4, 25))]
    rows = [
        ["Delivery day", *hours, "Base price", "Rush Hour"],
        ["", *[unit] * 27],
        ["29/10/2023", *range(24, 49), 36, 41],
        ["28/10/2023", 0, 1, 2, "", *range(3, 24), 11, 17],
    ]
    prices = read_prices(write("p.csv", "\n".join(",".join(map(str, row)) for row in rows)))
    assert prices.expected_price.tolist() == [factor * price for price in range(49)]


def test_a_year_from_epex():
    prices = read_prices(public_file("exports/epex_nl_2023.csv"))
    assert (prices.steps, prices.expected_price.mean()) == (8760, pytest.approx(95.8173, abs=1e-4))


CHANGES = "time,price\n" + "".join(
    f"2025-02-03 {hour:02}:00,{hour}\n" for hour in (0, 1, 4, 5, 6, 20)
)
WHOLE_DAY = [0, 1, 1, 1, 4, 5, *[6] * 14, *[20] * 4]


@pytest.mark.parametrize(
    ("period", "kept"),
    [
        ({"end": "2025-02-03"}, slice(24)),
        ({"end": "2025-02-03 09:00"}, slice(10)),
        ({"start": "2025-02-03 02:00", "end": "2025-02-03 22:00"}, slice(2, 23)),
        ({"start": "2025-02-03 01:00", "end": "2025-02-03 04:00"}, slice(1, 5)),
    ],
)
def test_values_are_held_through_the_period_asked_for(write, period, kept):
    prices = read_prices(write("p.csv", CHANGES), hold_gaps=True, **period)
    assert prices.expected_price.tolist() == WHOLE_DAY[kept]
    assert prices.times[0].hour == (kept.start or 0)


def test_the_last_value_is_held_for_days_but_not_for_years(write):
    path = write("p.csv", CHANGES)
    prices = read_prices(path, hold_gaps=True, end="2025-02-05")
    assert prices.expected_price.tolist() == [*WHOLE_DAY, *[20] * 48]
    with pytest.warns(match="ends over 7 days before `end`"):
        assert read_prices(path, hold_gaps=True, end="2030-01-01").steps == 21


def test_blank_hours_that_run_across_are_held_to_midnight(write):
    rows = [
        ["Date", *(f"HE{hour}" for hour in range(1, 25))],
        ["2025-01-13", *"3" * 24],
        ["2025-01-14", *"4" * 22, "", ""],
    ]
    prices = read_prices(write("p.csv", "\n".join(map(",".join, rows))), hold_gaps=True)
    assert prices.expected_price.tolist() == [3] * 24 + [4] * 24


def test_the_last_value_fills_its_resampled_step(write):
    path = write("p.csv", "time,price\n2025-02-03 01:00,1\n2025-02-03 01:15,2\n2025-02-03 02:15,6")
    assert read_prices(path, hold_gaps=True, resample=60).expected_price.tolist() == [1.75, 5]


def test_held_values_that_stop_short_of_midnight_say_so(write):
    with pytest.warns(match="ends at 2025-02-03 20:00:00, within a day; .* as `end`"):
        assert read_prices(write("p.csv", CHANGES), hold_gaps=True).steps == 21


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("start,end", "{:%F %R},{:%F %R}"),
        ("time", "{:%d.%m.%Y %R} - {:%d.%m.%Y %R}"),
        ("date,from,to", "{0:%F},{0:%R},{1:%R}"),
    ],
)
def test_the_last_value_is_held_to_the_end_that_its_row_states(write, header, form):
    times = pd.Timestamp("2025-02-03") + pd.to_timedelta([0, 1, 4, 5, 6, 20, 24], "h")
    rows = [f"{form.format(times[at], times[at + 1])},{times[at].hour}" for at in range(6)]
    path = write("p.csv", "\n".join([f"{header},price", *rows]))
    assert read_prices(path, hold_gaps=True).expected_price.tolist() == WHOLE_DAY


def hours_out(table, zone=None):
    prices = pd.Series(30.0, pd.date_range("2025-01-14", periods=120, freq="h", tz=zone))
    conditions = read_conditions(pd.DataFrame(table).assign(available=0), prices)
    return [row.step - 1 for row in conditions.rows]


def test_a_span_ends_at_a_timestamp_but_includes_a_date():
    first, last = pd.Timestamp("2025-01-15"), pd.Timestamp("2025-01-16")
    one_day, two_days = list(range(24, 48)), list(range(24, 72))
    assert hours_out({"from": [first], "to": [last]}) == one_day
    assert hours_out({"from": ["2025-01-15"], "to": [last]}) == one_day
    assert hours_out({"from": [first], "to": [first]}) == one_day
    assert hours_out({"from": [date(2025, 1, 15)], "to": [date(2025, 1, 16)]}) == two_days
    assert hours_out({"start date": [first], "end date": [last]}) == two_days
    later = pd.Timestamp("2025-01-17 06:00"), pd.Timestamp("2025-01-17 08:00")
    assert hours_out({"from": [first, later[0]], "to": [last, later[1]]}) == [*one_day, 78, 79]


def test_a_timestamp_at_midnight_keeps_its_zone():
    span = {
        "from": [pd.Timestamp("2025-01-15", tz="UTC")],
        "to": [pd.Timestamp("2025-01-16", tz="UTC")],
    }
    assert hours_out(span, "Europe/Berlin") == list(range(25, 49))
    with pytest.raises(InputError, match="`timezone`"):
        hours_out(span)


@pytest.mark.parametrize(
    ("text", "flags", "remedy"),
    [
        (
            "time,price\n2025-02-03 00:00,1\n2025-02-03 00:00,2",
            ["--timezone", "UTC"],
            "remove one, or give --duplicates first, last or mean",
        ),
        (
            "hour,price\n1,5\n2,6\n3,",
            ["--fill-gaps", "--from", "1"],
            "add what is missing, or cut it off with --to",
        ),
        ("hour,price\n1,5\n2,6\n3,", ["--fill-gaps", "--to", "3"], "add what is missing"),
        ("a,b\n1,5\n2,6", ["--time-column", "when"], "add one"),
        (
            "hour,node,DA,RT\n1,A,5,6\n1,B,7,8",
            ["--column", "A"],
            "pick one with another --column",
        ),
    ],
)
def test_a_refusal_does_not_suggest_what_was_given(cli, write, text, flags, remedy):
    refusal = cli("prices", "--prices", write("p.csv", text), *flags, code=2).err
    assert refusal.strip().rpartition("; ")[2] == remedy
