import numpy as np
import pandas as pd
import pytest

from selfcommit.cases import read_load_history
from selfcommit.cases.examples import made_up_load_history
from selfcommit.probability import InputError, fit_load_model
from tests.support import DATA


def test_the_fit_recovers_a_process_that_follows_eqs_58_to_60():
    rng, time = np.random.default_rng(0), pd.date_range("2020-01-06", periods=168 * 60, freq="h")
    temperature, x = rng.uniform(30, 95, len(time)), np.zeros(len(time))
    for t in range(169, len(time)):
        x[t] = x[t - 168] + 0.8 * (x[t - 1] - x[t - 169]) + rng.normal(0, 5)
    load = 1000 - 4 * temperature + 20 * np.maximum(temperature - 65, 0) + x
    model = fit_load_model(time[:-24], load[:-24], temperature[:-24], lag=168)
    assert model.coefficients.mean(axis=0)[1:] == pytest.approx([-4, 20], abs=0.3)
    assert 0.9 < model.holdout.coverage < 0.99
    forecast = model.forecast(time[-24:], temperature[-24:])
    assert (np.abs(forecast.mean - load[-24:]) < 3.5 * np.sqrt(forecast.variance)).all()


def history_file(tmp_path, rows=168 * 5 + 49, change=lambda frame: frame):
    frame = made_up_load_history(6).iloc[:rows].copy()
    frame.loc[rows - 25 :, "load"] = np.nan
    change(frame).to_csv(tmp_path / "history.csv", index=False)
    return tmp_path / "history.csv"


def weekdays(frame):
    return frame[frame["time"].dt.day_of_week < 5]


def test_the_forecast_follows_eq_60_by_hand(tmp_path):
    model, load = read_load_history(history_file(tmp_path))
    frame = weekdays(made_up_load_history(6).iloc[: 168 * 5 + 49])
    beta, degrees = model.coefficients[frame["time"].dt.hour], frame["temperature"].to_numpy()
    fitted = beta[:, 0] + beta[:, 1] * degrees + beta[:, 2] * np.maximum(degrees - 65, 0)
    x = frame["load"].to_numpy() - fitted
    for t in range(len(x) - 25, len(x)):
        x[t] = x[t - 120] + model.phi * (x[t - 1] - x[t - 121])
    assert load.mean == pytest.approx((fitted + x)[-25:])
    assert read_load_history(history_file(tmp_path, change=weekdays))[1].mean == pytest.approx(
        load.mean
    )


def test_a_horizon_that_touches_a_weekend_uses_lag_168(tmp_path):
    path = history_file(tmp_path, rows=168 * 5 + 121)
    assert read_load_history(path)[0].lag == 168
    with pytest.raises(InputError, match="`lag=168`"):
        read_load_history(path, lag=120)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda frame: frame.drop(index=30), "2024-04-30"),
        (lambda frame: frame.tail(200), "3 weeks"),
    ],
)
def test_gaps_and_short_histories_are_named(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        read_load_history(history_file(tmp_path, change=change))


def test_a_history_feeds_the_market(cli, tmp_path):
    result = cli(
        "prices",
        "--market",
        DATA / "system_a.csv",
        "--load-history",
        history_file(tmp_path),
        "--json",
    )
    assert len(result.json["expected_price"]) == 24
    assert "interval covers" in result.err
