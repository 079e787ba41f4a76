"""Tables written in random mixes of the forms that users have, and read back."""

import csv
import io
import tempfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from selfcommit.cases import example_fleet, read_fleet, read_prices
from tests.support import DATA

pytestmark = pytest.mark.filterwarnings("ignore::selfcommit.probability.SelfCommitWarning")

STYLES = st.fixed_dictionaries(
    {
        "separator": st.sampled_from([",", ";", "\t", "|", "xlsx"]),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
        "newline": st.sampled_from(["\n", "\r\n", "\r"]),
        "decimal": st.sampled_from(".,"),
        "thousands": st.booleans(),
        "currency": st.sampled_from(["{}", "${}", "{} €"]),
        "case": st.sampled_from([str, str.upper, lambda text: text.replace("_", " ").title()]),
        "title": st.booleans(),
        "footer": st.booleans(),
        "gaps": st.booleans(),
    }
)


def written(folder, header, rows, style):
    def spelt(cell):
        if not isinstance(cell, float) or style["separator"] == "xlsx":
            return cell
        text = f"{cell:{',' * style['thousands']}.4f}"
        return style["currency"].format(
            text.translate(str.maketrans(".,", ",.")) if style["decimal"] == "," else text
        )

    lines = [list(map(style["case"], header)), *([spelt(cell) for cell in row] for row in rows)]
    if style["gaps"]:
        lines[2:2] = [[], [""] * len(header)]
    if style["title"]:
        lines[:0] = [["Marktübersicht, final"], ["Date:", "2024-06-01"], []]
    if style["footer"]:
        lines += [[], ["Total", *[""] * (len(header) - 2), 12], ["Source: made up"]]
    path = Path(folder) / "table"
    if style["separator"] == "xlsx":
        book = openpyxl.Workbook()
        for line in lines:
            book.active.append(line)
        book.save(path)
    else:
        text = io.StringIO()
        csv.writer(text, delimiter=style["separator"], lineterminator=style["newline"]).writerows(
            lines
        )
        path.write_bytes(text.getvalue().encode(style["encoding"]))
    return path


def by_format(pattern):
    return lambda times: {"time": times.strftime(pattern)}


def counted_hours(times):
    return {
        "date": times.strftime("%d.%m.%Y"),
        "hour": pd.Series(times.date).groupby(times.date).cumcount() + 1,
    }


TIME_FORMS = {
    "iso": by_format("%Y-%m-%d %H:%M:%S"),
    "offset": lambda times: {"timestamp": [time.isoformat() for time in times]},
    "zone": by_format("%Y/%m/%d %H:%M %Z"),
    "am_pm": by_format("%m/%d/%Y %I:%M %p"),
    "month_name": by_format("%d-%b-%y %H:%M"),
    "range": lambda t: {
        "MTU": t.strftime("%d.%m.%Y %H:%M - ") + (t + pd.Timedelta("1h")).strftime("%d.%m.%Y %H:%M")
    },
    "beginning": lambda t: {"date": t.strftime("%Y%m%d"), "hour": t.hour},
    "ending": lambda t: {
        "date": t.strftime("%Y-%m-%d"),
        "hour_ending": [f"{h + 1:02}:00" for h in t.hour],
    },
    "counted": counted_hours,
}
MARKED = {"offset", "zone", "counted"}
STARTS = [
    pd.Timestamp(day, tz=zone)
    for zone, days in {
        "Europe/Berlin": ["2024-03-30", "2024-10-26", "2024-06-14"],
        "America/Chicago": ["2024-03-09", "2024-11-02"],
    }.items()
    for day in days
]


@settings(max_examples=250)
@given(
    STYLES,
    st.sampled_from(sorted(TIME_FORMS)),
    st.sampled_from(STARTS),
    st.booleans(),
    st.booleans(),
)
def test_prices_in_any_mix_of_forms(style, form, start, is_long, is_shuffled):
    rng = np.random.default_rng(0)
    times = pd.date_range(start, start + pd.DateOffset(days=3), freq="h", inclusive="left")
    prices = rng.normal(300, 900, len(times)).round(2)
    frame = pd.DataFrame({name: list(cells) for name, cells in TIME_FORMS[form](times).items()})
    frame["price (EUR/MWh)"] = prices
    if is_long:
        frame = pd.concat(
            [frame.assign(zone="North"), frame.assign(zone="South", **{"price (EUR/MWh)": 1.5})]
        )
    if is_shuffled and (form in MARKED or len(times) < 73):
        frame = frame.sample(frac=1, random_state=1)
    with tempfile.TemporaryDirectory() as folder:
        path = written(folder, frame.columns, frame.astype(object).to_numpy().tolist(), style)
        found = read_prices(path, column=["North"] * is_long)
    assert found.expected_price == pytest.approx(prices)
    assert found.step_hours == 1
    assert found.times.tz_localize(None).tolist() == times.tz_localize(None).tolist()


@settings(max_examples=80)
@given(STYLES, st.randoms(use_true_random=False))
def test_a_fleet_in_any_mix_of_forms(style, random):
    frame = pd.read_csv(DATA / "fleet.csv")
    frame = frame.astype(dict.fromkeys(frame.columns[7:12], float))
    frame = frame[["name", *random.sample(list(frame.columns[1:]), len(frame.columns) - 1)]]
    frame = frame.rename(columns={"p_max": "Pmax [MW]", "min_up": "Min Up Time (h)"})
    with tempfile.TemporaryDirectory() as folder:
        path = written(folder, frame.columns, frame.astype(object).to_numpy().tolist(), style)
        assert read_fleet(path) == example_fleet()
