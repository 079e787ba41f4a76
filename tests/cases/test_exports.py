"""Made-up files in the layouts and containers that market operators publish."""

import gzip
import sys
import warnings
import zipfile
from datetime import date

import openpyxl
import pandas as pd
import pytest

from selfcommit.cases import read_fleet, read_prices, read_scenarios
from selfcommit.cases.files.time import timeline
from selfcommit.cases.files.time import timestamps as readout
from selfcommit.probability import InputError, SelfCommitWarning
from tests.support import DATA

HOURS = list(range(1, 25))
ENDS = pd.date_range("2024-05-14 01:00", periods=24, freq="h")


def lines(header, row, values=HOURS):
    return "\n".join([header, *map(row, values)]) + "\n"


def ends(header, extra=lambda time: ""):
    return lines(f"{header},price", lambda h: f"{ENDS[h - 1]}{extra(ENDS[h - 1])},{h}")


ACROSS = ",".join(map(str, HOURS))
DAY_FROM_MIDNIGHT = {
    "stamps told to be ends": (ends("SETTLEMENTDATE"), {"stamps": "end"}),
    "ends named in brackets": (ends("Date (HE)"), {}),
    "ends beside GMT ends": (
        ends("Interval,GMTIntervalEnd", lambda t: f",{t + 5 * ENDS.freq}"),
        {},
    ),
    "ends beside equal ends": (ends("time,period end", lambda t: f",{t}"), {}),
    "ends in two columns": (
        ends("date,time").replace("4 ", "4,").replace("5 ", "5,"),
        {"stamps": "end"},
    ),
    "record types": (
        "C,REPORT,2024/06/07\n"
        + lines(
            "I,PRICE,2,SETTLEMENTDATE,REGIONID,RUNNO,RRP,LASTCHANGED",
            lambda h: f"D,PRICE,2,{ENDS[h - 1]},A,1,{h},{ENDS[0]}",
        )
        + 'C,"END OF REPORT",27',
        {"stamps": "end"},
    ),
    "a date in the title": (
        "Prices\n05/14/2024\n,,All hours are EST\nNode,Value,"
        + ",".join(f"HE {h}" for h in HOURS)
        + f"\nA,LMP,{ACROSS}\nA,MCC,{ACROSS}\nB,LMP,{ACROSS}",
        {"column": "A"},
    ),
    "series in rows": (
        f",{ACROSS}\nPrecio norte (EUR/MWh),{ACROSS}\nEnergía norte (MWh),{ACROSS[::-1]}",
        {"column": "norte", "date": "2024-05-14"},
    ),
    "a date given": (lines("hour,price", lambda h: f"{h},{h}"), {"date": "2024-05-14"}),
    "no header": (lines("REPORT;", lambda h: f"2024;5;14;{h};0.5;{h};") + "*", {"column": 6}),
    "a foreign header": (lines("受渡日,時刻コード,東京", lambda h: f"2024/5/14,{h},{h}"), {}),
    "units in words": (
        lines(
            'Date,Wind,Auction\n,Power (MW),"Price (EUR/MWh, EUR/t)"',
            lambda h: f"2024-05-14T{h - 1:02}:00,9,{h}",
        ),
        {"column": "Auction"},
    ),
    "a summary below": (
        lines("Date,Hour,MCP", lambda h: f"14-05-2024,{h},{h}")
        + "Date,Summary,MCP\n14-05-2024,Max,24",
        {},
    ),
}


@pytest.mark.filterwarnings("ignore:.*as a footer")
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("layout", DAY_FROM_MIDNIGHT)
def test_a_day_in_each_layout(write, layout):
    text, options = DAY_FROM_MIDNIGHT[layout]
    prices = read_prices(write("p.csv", text), **options)
    assert (str(prices.times[0]), prices.step_hours) == ("2024-05-14 00:00:00", 1)
    assert prices.expected_price.tolist() == HOURS


def test_stamps_that_only_look_like_ends_are_flagged(write):
    path = write("p.csv", ends("time"))
    with pytest.warns(SelfCommitWarning, match="`stamps='end'`"):
        assert read_prices(path).times[0] == ENDS[0]
    with warnings.catch_warnings(action="error"):
        assert read_prices(path, stamps="begin").times[0] == ENDS[0]


def test_uneven_ends_reach_back(write):
    minutes = {5: 10, 10: 10, 15: 10, 16: 110, 20: 10, 25: 10, 29: 10, 30: 60}
    text = lines("time,price", lambda m: f"2024-05-14 00:{m:02},{minutes[m]}", minutes)
    prices = read_prices(write("p.csv", text), stamps="end", resample=5)
    assert prices.expected_price.tolist() == [10, 10, 10, 30, 10, 20]


def test_resampling_says_what_it_leaves_out(write):
    text = lines("time,price", lambda q: f"2024-05-14 {q // 4:02}:{q % 4 * 15:02},{q}", range(7))
    with pytest.warns(SelfCommitWarning, match="the 45 min from 2024-05-14 01:00"):
        assert read_prices(write("p.csv", text), resample=60).expected_price.tolist() == [1.5]


@pytest.mark.parametrize(
    ("day", "count", "last"), [("2024-10-27", 50, "23:30"), ("2024-03-31", 23, "23:00")]
)
def test_a_lone_clock_change_day(write, caplog, day, count, last):
    path = write(
        "p.csv", lines("date,period,price", lambda p: f"{day},{p},{p}", range(1, count + 1))
    )
    with pytest.warns(SelfCommitWarning, match="`timezone`") as told, caplog.at_level("INFO"):
        assert str(read_prices(path).times[-1]) == f"{day} {last}:00"
    assert "Europe" not in caplog.text + str(told[0].message)
    with warnings.catch_warnings(action="error"):
        hours = read_prices(path, timezone="Europe/London").times.hour.tolist()
    assert hours.count(1) == (4 if count == 50 else 0)


def test_an_hour_25_on_an_ordinary_day_is_flagged(write):
    path = write("p.csv", lines("date,hour,price", lambda h: f"2024-05-14,{h},{h}", range(1, 26)))
    with pytest.warns(SelfCommitWarning, match="row 26: hour runs past the end of its day"):
        read_prices(path)


def test_a_clock_that_changes_on_the_end_in_spring_and_the_beginning_in_autumn(write):
    times = pd.date_range(
        "2022-11-06", "2023-03-13", freq="h", tz="America/Denver", inclusive="left"
    )
    wall = times.tz_localize(None)
    hours = wall.hour + 1 + (wall == "2023-03-12 01:00")
    labels = [
        f"{t:%m/%d/%Y} {h:02}{'*' * int(again)}"
        for t, h, again in zip(wall, hours, wall.duplicated(), strict=True)
    ]
    prices = read_prices(write("p.csv", lines("Date (HE),Price", "{},5".format, labels)))
    assert prices.times.tolist() == wall.tolist()


def test_omitted_and_blank_values_are_held_on_request(write):
    path = write("p.csv", "hour,price\n1,40\n3,30\n5,90\n7,\n8,45\n9,-")
    assert read_prices(path, hold_gaps=True).expected_price.tolist() == [
        40,
        40,
        30,
        30,
        90,
        90,
        90,
        45,
        45,
    ]
    with pytest.raises(InputError, match="not both"):
        read_prices(path, hold_gaps=True, fill_gaps=True)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ('[{"price": 3}]', {}, "is JSON"),
        ("2024;5;14;1;30\n2024;5;14;2;31", {}, "`column=N`"),
        (ends("time"), {"date": "2024-05-14"}, "leave out `date`"),
        ("hour,price\n1,5\n48,5", {"date": "2024-05-14"}, "past one day"),
        (
            lines("time,price", lambda h: f"2024-01-05T0{h}:00+0{int(h != 3)}:00,{h}", range(7)),
            {"duplicates": "first", "fill_gaps": True},
            "row 5: the UTC offset of '2024-01-05T03:00",
        ),
    ],
)
def test_a_refusal_names_the_true_cause(write, text, options, message):
    with pytest.raises(InputError, match=message):
        read_prices(write("p.csv", text), **options)


@pytest.mark.parametrize("title", ["Exported 2024-06-01", "2024-06-01 to 2024-06-02"])
def test_other_dates_in_a_title_date_nothing(write, title):
    assert read_prices(write("p.csv", f"{title}\nhour,price\n1,5\n2,6")).times.tolist() == [1, 2]


@pytest.mark.parametrize(
    "index",
    [
        pd.period_range("2024-05-14", periods=4, freq="15min"),
        pd.date_range("2024-05-14", periods=4, freq="15min").strftime("%Y-%m-%dT%H:%M"),
        pd.timedelta_range("0h", periods=4, freq="15min"),
        pd.Index([0, 0.25, 0.5, 0.75]),
    ],
)
def test_an_index_gives_the_steps(index):
    series = pd.Series([1.0, 2, 3, 4], index)
    assert read_prices(series).step_hours == 0.25
    assert read_scenarios(pd.DataFrame({"low": series, "high": 2 * series})).step_hours == 0.25


def test_an_index_of_dates_gives_days_and_one_of_words_is_refused():
    assert read_prices(pd.Series([1, 2], [date(2024, 5, 14), date(2024, 5, 15)])).step_hours == 24
    with pytest.raises(InputError, match="time is 'peak'"):
        read_prices(pd.Series([1, 2], ["peak", "base"]))


def test_archives_and_parquet(tmp_path, monkeypatch):
    text, expected = (DATA / "prices.csv").read_bytes(), read_prices(DATA / "prices.csv")
    (tmp_path / "p.gz").write_bytes(gzip.compress(text))
    with zipfile.ZipFile(tmp_path / "p.zip", "w") as archive:
        archive.writestr("folder/p.csv", text)
        archive.writestr("__MACOSX/._p.csv", b"\0")
    pd.read_csv(DATA / "prices.csv").to_parquet(tmp_path / "p.parquet")
    for name in ("p.gz", "p.zip", "p.parquet"):
        assert (read_prices(tmp_path / name).levels == expected.levels).all()

    with zipfile.ZipFile(tmp_path / "p.zip", "a") as archive:
        archive.writestr("q.csv", text)
    (tmp_path / "p.gz").write_bytes(gzip.compress(text)[:-20])
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    for name, cause in {
        "p.zip": "q.csv; unpack",
        "p.gz": "damaged",
        "p.parquet": r"\[parquet\]",
    }.items():
        with pytest.raises(InputError, match=cause):
            read_prices(tmp_path / name)


def test_a_workbooks_error_cell_is_not_blank_and_a_stray_cell_takes_no_memory(tmp_path):
    pd.read_csv(DATA / "fleet.csv").assign(ramp_up="#DIV/0!").to_excel(
        tmp_path / "f.xlsx", index=False
    )
    with pytest.raises(InputError, match="row 2: ramp_up is '#DIV/0!'"):
        read_fleet(tmp_path / "f.xlsx")
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1000000"] = "far"
    book.save(tmp_path / "wide.xlsx")
    with pytest.raises(InputError, match="limit of 30,000,000 cells"):
        read_prices(tmp_path / "wide.xlsx")


def test_too_many_steps_are_refused_before_any_time_is_parsed(write, monkeypatch):
    monkeypatch.setattr(timeline, "MAX_STEPS", 23)
    monkeypatch.delattr(readout, "parse_column")
    with pytest.raises(InputError, match="would number 24"):
        read_prices(write("p.csv", ends("time")))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("header", ["Data,Ora,Periodo,PUN", "Date,Hour,Interval,Price"])
def test_quarters_beside_their_hour(write, header):
    def row(q):
        return f"20240514,{q // 4 + 1},{(q if 'Periodo' in header else q % 4) + 1},{q}"

    prices = read_prices(write("p.csv", lines(header, row, range(96))))
    assert (str(prices.times[0]), prices.step_hours) == ("2024-05-14 00:00:00", 0.25)
    assert prices.expected_price.tolist() == list(range(96))


def test_a_trading_day_that_passes_midnight_is_flagged(write):
    text = lines("date,time,price", lambda h: f"2024-05-14,{(h + 5) % 24:02}:00,{h}")
    with pytest.warns(SelfCommitWarning, match="row 20: the times pass midnight"):
        read_prices(write("p.csv", text))
