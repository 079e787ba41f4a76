import numpy as np
import pandas as pd
import pytest

from selfcommit.models import solve
from selfcommit.probability import InputError, history_prices
from tests.support import DATA, made_up_prices


def test_the_forecast_finds_the_shape_and_keeps_both_tails():
    history = made_up_prices(days=56)
    prices = history_prices(history, hours=168)
    time = prices.times
    assert time[0] == history.index[-1] + pd.Timedelta(hours=1)
    wave = 34.1 - 14 * np.cos(2 * np.pi * (time.hour - 3) / 24) - 8 * (time.day_of_week >= 5)
    assert np.abs(prices.expected_price - wave)[12:].to_numpy().mean() < 3
    assert prices.levels.min() < -40
    assert prices.levels.max() > 250
    sample = prices.sample(20_000).prices
    assert sample.mean(axis=0) == pytest.approx(prices.expected_price, abs=1.2)


def test_the_level_and_the_last_price_carry_forward():
    history = made_up_prices(days=56)
    shifted, jumped = history.copy(), history.copy()
    shifted.iloc[-14 * 24 :] += 30
    jumped.iloc[-1] += 12
    base, higher, bumped = (history_prices(h).expected_price for h in (history, shifted, jumped))
    assert (higher - base)[12:].mean() == pytest.approx(30, abs=5)
    assert (bumped - base)[0] > 3 > abs(bumped - base)[-1]


def test_constant_prices_and_short_histories(fleet):
    flat = history_prices([40.0] * 200, hours=5)
    assert solve(fleet, flat, 2).expected_profit == pytest.approx(
        solve(fleet, [40] * 5).expected_profit
    )
    with pytest.raises(InputError, match="at least 7"):
        history_prices([40.0] * 100)


def test_a_history_drives_all_three_models(cli, tmp_path):
    made_up_prices(days=20).to_csv(tmp_path / "past.csv")
    command = ["solve", DATA / "fleet.csv", "--price-history", tmp_path / "past.csv", "--no-ramps"]
    results = [cli(*command, "--hours", 30, "--model", model, "--json").json for model in (0, 1, 2)]
    assert len(results[0]["expected_price"]) == 30
    assert (np.diff([result["expected_profit"] for result in results]) > 0).all()
