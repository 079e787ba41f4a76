"""Next year's value, against closed forms, QuantLib and the engines."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from selfcommit.models import (
    Condition,
    Conditions,
    StartTier,
    given_paths,
    solve,
    value,
)
from selfcommit.models.valuation import study
from selfcommit.models.valuation.running import draw_trips
from selfcommit.probability import InputError, NoSolutionError, known_prices
from tests.forward_markets import (
    flat_history,
    gas_plant,
    lively_gas,
    lively_history,
    market,
    quotes,
    steps,
)
from tests.random_problems import random_plant
from tests.support import ROOT, plain_unit

pytestmark = pytest.mark.filterwarnings("ignore::selfcommit.probability.SelfCommitWarning")
CERTAIN = {"volatility": 0, "fuel_volatility": 0}
CYCLING = gas_plant(p_min=50, min_up=6, min_down=4, start_fuel=300, variable_cost=2)
FEBRUARY = quotes({"Feb-26": 50})


@pytest.fixture(scope="module")
def lively():
    return market(lively_history("2025"), FEBRUARY, past_gas=lively_gas("2025"))


def margrabe(years, volatility=0.5, fuel_volatility=0.4, correlation=0.7):
    """For days of 100 MW at 50 against 8 × 6: the value, the mean MW, and the fuel."""
    variance = volatility**2 + fuel_volatility**2 - 2 * correlation * volatility * fuel_volatility
    spread = np.sqrt(variance * years)
    upper = np.log(50 / 48) / spread + spread / 2
    sold, burnt = norm.cdf(upper), norm.cdf(upper - spread)
    return 2400 * (50 * sold - 48 * burnt).sum(), 100 * sold.mean(), 2400 * 8 * burnt.sum()


def test_a_plant_with_no_frictions_is_a_strip_of_margrabes_options():
    prices = market(flat_history(), FEBRUARY, volatility=0.5, fuel_volatility=0.4, correlation=0.7)
    found, years = value([gas_plant()], prices, paths=10_000), (np.arange(31, 59) + 0.5) / 365
    worth, power, fuel = margrabe(years)
    assert found.standard_error < 0.015 * worth
    assert found.expected_profit == pytest.approx(worth, abs=3 * found.standard_error)
    assert found.perfect_foresight == pytest.approx(found.expected_profit)
    assert found.intrinsic == pytest.approx(2 * 100 * 28 * 24)
    month = found["U"].months().iloc[0]
    assert [month.hedge_base_mw, month.hedge_fuel] == pytest.approx([power, fuel], rel=0.025)
    assert found["U"].per_kw_month == pytest.approx(found.expected_profit / 100_000)
    hedged = found.by_path()["hedged_profit"]
    assert hedged.mean() == pytest.approx(worth, rel=0.02)
    assert hedged.std() < 0.55 * found.by_path()["profit"].std()
    others = found.sensitivities()
    assert len(others) == 4
    for factor, correlation, _, change, error in others.itertuples(index=False):
        other = margrabe(years, 0.5 * factor, 0.4 * factor, correlation)[0]
        assert change == pytest.approx(other - worth, abs=3 * error)
        assert error < 0.3 * abs(other - worth)


def quantlib_paths(count):
    """The processes of QuantLib's test-suite/vpp.cpp, each with its forward as its mean."""
    forwards = pd.read_csv(ROOT / "tests/reference/quantlib_forwards.csv")
    rng, step = np.random.default_rng(0), 1 / 8760
    power, spike, fuel = np.zeros((3, 169, count))
    for t in range(168):
        own, other = rng.standard_normal((2, count)) * np.sqrt(step)
        jump = (rng.random(count) < 4 * step) * rng.exponential(0.2, count)
        power[t + 1] = power[t] * np.exp(-7 * step) + 1.4 * own
        spike[t + 1] = spike[t] * np.exp(-200 * step) + jump
        fuel[t + 1] = fuel[t] * np.exp(-4.45 * step) + 1.3**0.5 * (0.7 * own + 0.51**0.5 * other)
    power, fuel = (np.exp(x[1:]) / np.exp(x[1:]).mean(1)[:, None] for x in (power + spike, fuel))
    table = pd.DataFrame(power * forwards[["price"]].to_numpy(), steps("2026-01-05", "2026-01-12"))
    # Its plant pays 3 more for each unit of fuel.
    return given_paths(table, fuel * forwards[["fuel_price"]].to_numpy() + 3)


def test_quantlibs_virtual_power_plant():
    plant = gas_plant(p_min=8, p_max=40, heat_rate=2.5, min_up=6, min_down=2, initial_hours=-2)
    found = value(
        [replace(plant, start_costs=[StartTier(0, 100)], start_fuel=20)], quantlib_paths(20_000)
    )
    assert found.intrinsic == pytest.approx(2056.04, abs=0.005)
    assert found.standard_error < 70
    assert found.perfect_foresight == pytest.approx(5250, abs=3 * found.standard_error)
    assert 0.95 * found.perfect_foresight < found.expected_profit < found.perfect_foresight


@pytest.mark.parametrize("seed", range(12))
def test_any_plant_on_paths_that_are_all_the_curve_earns_the_milps_optimum(seed):
    rng, times = np.random.default_rng([seed, 24]), steps("2026-01-30", "2026-02-02")
    curve = rng.uniform(10, 60, len(times))
    while True:
        unit = replace(random_plant(rng, "U", 1.0, False, len(times)), fuel_price=4)
        unit = replace(unit, max_starts=None, max_run_hours=None)
        try:
            best = solve([unit], known_prices(curve), engine="milp").expected_profit
            break
        except NoSolutionError:
            continue
    found = value([unit], given_paths(pd.DataFrame({1: curve, 2: curve + 1e-9}, times)))
    assert [found.intrinsic, found.expected_profit] == pytest.approx([best] * 2, rel=1e-3, abs=0.01)
    assert found.perfect_foresight >= found.expected_profit - 1e-6


def test_a_hedge_is_the_change_in_value_with_the_months_quote():
    def valued(peak=60.0, off_peak=44.0, gas=6.0):
        power = quotes({"Feb-26": (peak, off_peak)}, ("peak", "off-peak"))
        prices = market(lively_history("2025"), power, gas, peak_hours="europe")
        return value([CYCLING], prices, paths=60)

    def slope(name, middle):
        up, down = (valued(**{name: middle * (1 + x)}).expected_profit for x in (0.01, -0.01))
        return (up - down) / (0.02 * middle)

    month = valued()["U"].months().iloc[0]
    assert month.hedge_peak_mw == pytest.approx(slope("peak", 60) / (20 * 12), rel=0.04)
    assert month.hedge_off_peak_mw == pytest.approx(slope("off_peak", 44) / 432, rel=0.04)
    assert month.hedge_fuel == pytest.approx(-slope("gas", 6), rel=0.02)


def test_hedges_take_all_the_risk_from_a_plant_that_always_runs():
    found = value([gas_plant(must_run=True)], market(flat_history()), paths=200)
    by_path = found.by_path()
    assert list(by_path["hedged_profit"]) == pytest.approx([2 * 100 * 90 * 24] * 200)
    assert [found.expected_profit, found.perfect_foresight] == pytest.approx([found.intrinsic] * 2)
    assert list(found["U"].months()["hedge_base_mw"]) == pytest.approx([100] * 3)
    assert list(found.quantiles.values()) == pytest.approx(
        by_path["profit"].quantile([0.1, 0.5, 0.9])
    )
    assert found.months()["profit"].sum() == pytest.approx(found.expected_profit)


def test_fuel_at_a_fixed_price_needs_no_hedge():
    fixed = Conditions([Condition(step, fuel_price=5) for step in range(1, 673)])
    found = value([gas_plant()], market(flat_history(), FEBRUARY), paths=20, conditions=fixed)
    assert found.summary()["fuel_burn"].item() > 0
    assert found["U"].months()["hedge_fuel"].item() == 0


def test_a_quote_for_a_year_is_noted_to_have_no_seasons():
    prices = market(flat_history(), quotes({"Q1-26": 50, "Cal-26": 50}), delivery="Mar-26:May-26")
    notes = " ".join(value([gas_plant()], prices, paths=2).notes)
    assert "the power price of 2026-04, 2026-05 rests on a quote for over half a year" in notes


def test_several_years_are_discounted_from_the_middle_of_each_day():
    prices = market(
        flat_history(), quotes({"2027": 50, "2028": 50}), delivery="2027:2028", **CERTAIN
    )
    found = value([gas_plant()], prices, paths=2, discount_rate=0.08)
    worth = (4800 * 1.08 ** -((np.arange(365, 365 + 731) + 0.5) / 365)).sum()
    assert [found.expected_profit, found.intrinsic, found.perfect_foresight] == (
        pytest.approx([worth] * 3)
    )
    assert found.summary()["energy"].item() == pytest.approx(2400 * 731)
    assert found["U"].months()["hedge_base_mw"].tolist() == pytest.approx([100] * 24)


@pytest.mark.parametrize(("rate", "hours"), [(0.05, 24), (0.1, 120), (0.7, 6)])
def test_trips_take_their_share_of_days(rate, hours):
    unit = plain_unit(forced_outage_rate=rate, repair_hours=hours)
    is_out = draw_trips(unit, np.random.default_rng(0), 365, 2000)
    assert is_out.mean() == pytest.approx(rate, rel=0.03)
    if hours >= 24:
        repairs = (is_out[:-1] > is_out[1:]).sum()
        assert 24 * is_out[:-1].sum() / repairs == pytest.approx(hours, rel=0.03)


def test_trips_and_planned_outages_both_cost_their_days():
    prices = market(flat_history(), FEBRUARY, **CERTAIN)
    planned = Conditions([Condition(step, status="off") for step in range(1, 7 * 24 + 1)])
    found = value([gas_plant(forced_outage_rate=0.2)], prices, conditions=planned)
    assert found.intrinsic == pytest.approx(21 * 4800)
    assert found.expected_profit == pytest.approx(0.8 * 21 * 4800, abs=3 * found.standard_error)


def test_limits_ramps_notice_and_trips_together(lively):
    rules = {"ramp_up": 20, "ramp_down": 20, "start_notice": 5, "initial_output": 80}
    free = replace(CYCLING, forced_outage_rate=0.1, **rules)
    limited = replace(free, name="L", max_starts=6, max_run_hours=150)
    found = value([free, limited], lively, paths=40)
    sums = found["L"]._sums
    assert sums.starts.sum(axis=0).max() <= 6 < found.summary()["starts"][0]
    assert sums.run_hours.sum(axis=0).max() <= 150 < found.summary()["run_hours"][0]
    assert 0 < found["L"].expected_profit < found["L"].perfect_foresight
    assert found["L"].expected_profit < found["U"].expected_profit < found["U"].perfect_foresight
    assert value([free], lively, paths=40).expected_profit == found["U"].expected_profit


def test_reserves_earn_only_where_they_are_priced():
    unit, prices = gas_plant(p_min=50, spinning=20), market(flat_history(), FEBRUARY, **CERTAIN)
    unpaid = value([unit], prices, paths=2)
    assert "U can hold reserves, which earn nothing here" in " ".join(unpaid.notes)
    paid = value(
        [unit],
        prices,
        paths=2,
        conditions=Conditions([Condition(step, spinning_price=5) for step in range(1, 673)]),
    )
    assert paid.expected_profit - unpaid.expected_profit == pytest.approx((5 - 2) * 20 * 672)


def test_cutting_the_history_at_the_valuation_changes_nothing():
    def valued(history, gas):
        prices = market(history, FEBRUARY, past_gas=gas, as_of="2025-11-10")
        return value([CYCLING], prices, paths=20)

    history, gas = lively_history("2023", "2026-06"), lively_gas("2023", "2026-06")
    whole, cut = valued(history, gas), valued(history[:"2025-11-09"], gas[gas.date < "2025-11-10"])
    assert whole.past_years()["year"].tolist() == [2024]
    for table in ("by_path", "past_years", "sensitivities"):
        pd.testing.assert_frame_equal(
            getattr(whole, table)(), getattr(cut, table)(), check_exact=True
        )


def test_a_past_year_is_predicted_without_its_own_hours_and_realised_on_them():
    history = lively_history()
    calm = history.copy()
    calm["2025"] = history["2025"].groupby(lambda time: time.month).transform("mean")
    gas = lively_gas().assign(price=6)
    real, flat = (
        value([gas_plant()], market(own, FEBRUARY, past_gas=gas), paths=2).past_years().iloc[0]
        for own in (history, calm)
    )
    assert real.realised == pytest.approx(100 * (history["2025"] - 48).clip(lower=0).sum())
    assert real.predicted == pytest.approx(flat.predicted)
    assert real.predicted == pytest.approx(real.realised, rel=0.1)


def test_workers_change_nothing(lively, monkeypatch):
    monkeypatch.setattr(study, "PRICES_AT_ONCE", 1)
    fleet, seen = [replace(CYCLING, forced_outage_rate=0.1)], []
    alone = value(fleet, lively, paths=50, progress=lambda *count: seen.append(count))
    with ThreadPoolExecutor(2) as executor:
        shared = value(fleet, lively, paths=50, executor=executor)
    assert alone.by_path().equals(shared.by_path())
    assert alone.by_path()["profit"].nunique() == 50
    assert seen[-1] == (len(seen), len(seen))
    assert value(fleet, lively, paths=50, seed=1).expected_profit != alone.expected_profit


def test_quarter_hours_earn_what_hours_do_on_the_same_prices():
    hours = lively_history("2025")
    quarters = hours.reindex(steps("2025", "2026", "15min"), method="ffill")
    by_hour, by_quarter = (
        value([CYCLING], market(own, FEBRUARY), paths=20).summary().drop(columns="unit")
        for own in (hours, quarters)
    )
    pd.testing.assert_frame_equal(by_hour, by_quarter, rtol=0.01)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"paths": 1}, "`paths`"),
        ({"seed": -1}, "`seed`"),
        ({"discount_rate": 7}, "`discount_rate` is 7; give a share a year, such as 0.07"),
        ({"conditions": Conditions([Condition(700, status="off")])}, "672"),
    ],
)
def test_bad_arguments_are_refused(lively, options, message):
    with pytest.raises(InputError, match=message):
        value([CYCLING], lively, **options)


def test_given_paths_need_times_and_fuel_of_their_shape():
    table = pd.DataFrame(np.arange(96.0).reshape(48, 2), steps("2026", "2026-01-03"))
    with pytest.raises(InputError, match="times as its index"):
        given_paths(table.reset_index(drop=True))
    with pytest.raises(InputError, match=r"the shape of power's, \(48, 2\)"):
        given_paths(table, np.ones((48, 3)))
    with pytest.raises(InputError, match="`paths`"):
        value([plain_unit()], given_paths(table), paths=3)
