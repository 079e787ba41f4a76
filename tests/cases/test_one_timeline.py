"""Whatever form prices take, a table of conditions lands on the steps that it names."""

import numpy as np
import pandas as pd
import pytest

from selfcommit.cases import read_conditions, read_prices

pytestmark = pytest.mark.filterwarnings("ignore::selfcommit.probability.SelfCommitWarning")

DAYS = [
    ("Europe/Berlin", "2024-03-31"),
    ("Europe/London", "2024-10-27"),
    ("Europe/Berlin", "2024-10-27"),
    ("America/Chicago", "2024-03-10"),
    ("America/Chicago", "2024-11-03"),
    ("America/Chicago", "2024-06-14"),
]


def date(times):
    return times.strftime("%Y-%m-%d")


def count(times):
    """Each step's place in its day, from 0."""
    return pd.Series(times.date).groupby(times.date).cumcount().to_numpy()


def is_second(times):
    return times.tz_localize(None).duplicated()


def ending(times):
    """On the clock that held when each step began."""
    return times.tz_localize(None) + times.freq


def in_hours(times):
    per_hour = pd.Timedelta("1h") // times.freq
    return {"hour": count(times) // per_hour + 1, "interval": count(times) % per_hour + 1}


# The first group says which step it means by itself. The second needs the prices' conventions.
PLAIN = {
    "iso": lambda t: {"time": t.strftime("%Y-%m-%d %H:%M")},
    "zone": lambda t: {"time": t.strftime("%d.%m.%Y %H:%M %Z")},
    "offset": lambda t: {"time": [time.isoformat() for time in t]},
    "utc": lambda t: {"time": t.tz_convert("UTC").strftime("%Y-%m-%dT%H:%MZ")},
    "am_pm": lambda t: {"Date": t.strftime("%m/%d/%Y"), "Time": t.strftime("%I:%M %p")},
    "month_name": lambda t: {"time": t.strftime("%d-%b-%y %H:%M")},
    "range": lambda t: {
        "MTU": t.strftime("%d.%m.%Y %H:%M - ") + ending(t).strftime("%d.%m.%Y %H:%M")
    },
    "from_to": lambda t: {
        "Datum von": t.strftime("%d.%m.%Y %H:%M"),
        "Datum bis": (t + t.freq).strftime("%d.%m.%Y %H:%M"),
    },
    "period": lambda t: {"date": date(t), "period": count(t) + 1},
    "flagged": lambda t: {
        "date": date(t),
        "Hour Ending": [f"{hour + 1:02}:00" for hour in t.hour],
        "Interval": t.minute // (t.freq.nanos // 60 // 10**9) + 1,
        "Repeated Hour Flag": np.where(is_second(t), "Y", "N"),
    },
}
INHERITED = {
    "named_end": lambda t: {"Interval ending": ending(t).strftime("%Y-%m-%d %H:%M")},
    "bare_end": lambda t: {"SETTLEMENTDATE": ending(t).strftime("%Y/%m/%d %H:%M:%S")},
    "end_on_the_new_clock": lambda t: {"Time": (t + t.freq).strftime("%Y-%m-%d %H:%M")},
    "counted": lambda t: {"date": date(t), **in_hours(t)},
    "from_zero": lambda t: {"date": date(t), "hour": t.hour, "minute": t.minute},
    "periods_called_hours": lambda t: {"date": date(t), "hour": count(t) + 1},
    "undated": lambda t: {"hour": np.arange(len(t)) * t.freq.nanos / 3.6e12},
}
FORMS = PLAIN | INHERITED


@pytest.mark.parametrize("seed", range(300))
def test_rows_land_on_their_steps(tmp_path, seed):
    rng = np.random.default_rng(seed)
    zone, day = DAYS[rng.integers(len(DAYS))]
    before, after = rng.integers(0, 2), rng.integers(1, 3)
    first, end = (pd.Timestamp(day, tz=zone) + pd.DateOffset(days=int(n)) for n in (-before, after))
    times = pd.date_range(
        first, end, freq=rng.choice(["60min", "30min", "15min"]), inclusive="left"
    )
    form = str(rng.choice(list(FORMS)))
    is_alike = form in INHERITED or rng.random() < 0.5
    other = form if is_alike else str(rng.choice(list(PLAIN)))
    options = {"date_order": "mdy"} if form == "am_pm" else {}
    if not is_alike or form == "zone" or rng.random() < 0.5:
        options["timezone"] = zone
    if form in ("bare_end", "end_on_the_new_clock"):
        options["stamps"] = "end"

    pd.DataFrame({**FORMS[form](times), "price": 30}).to_csv(tmp_path / "p.csv", index=False)
    prices = read_prices(tmp_path / "p.csv", **options)
    assert (prices.steps, prices.step_hours) == (len(times), times.freq.nanos / 3.6e12)

    # Unmarked, the repeated hour's two rows can only be told apart as a pair.
    wall = times.tz_localize(None)
    chosen = rng.random(len(times)) < rng.choice([0.03, 0.3, 1])
    chosen[rng.integers(len(times))] = True
    near_change = wall.duplicated(keep=False) | (wall + times.freq).isin(wall[wall.duplicated()])
    chosen[near_change] = chosen[near_change].any()
    table = pd.DataFrame({**FORMS[other](times), "available": np.arange(len(times))})[chosen]
    table.to_csv(tmp_path / "c.csv", index=False)
    source = table if rng.random() < 0.3 else tmp_path / "c.csv"
    if other == "am_pm":
        options["date_order"] = "mdy"
    found = read_conditions(source, prices, **options).for_unit("U", len(times)).available
    np.testing.assert_array_equal(found, np.where(chosen, np.arange(len(times)), np.nan))
