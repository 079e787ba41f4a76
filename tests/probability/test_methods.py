import math
import warnings

import numpy as np
import pytest
from scipy.integrate import dblquad

from selfcommit.cases import system_a, system_b
from selfcommit.cases.bench.plain_fourier import PlainFourier
from selfcommit.models import Condition, Conditions, solve
from selfcommit.probability import METHODS, InputError, Load, Market, MarketUnit, market_prices
from selfcommit.probability.market.methods.edgeworth import Edgeworth, hermite_integrals
from selfcommit.probability.market.methods.exact import Exact
from selfcommit.validation import crosscheck, method_accuracy
from tests.enumeration import Enumeration

pytestmark = pytest.mark.filterwarnings("ignore::selfcommit.probability.SelfCommitWarning")


def market_of(*capacities, mttf=95, cost=None):
    return Market(MarketUnit(f"M{i}", c, mttf, 5, cost or 10 + i) for i, c in enumerate(capacities))


@pytest.mark.parametrize(
    ("method", "in_a", "in_b"),
    [("normal", 179_086, 33_245), ("edgeworth", 171_808, 33_051), ("saddlepoint", 163_253, 32_903)],
)
def test_g1_matches_the_independent_prototype(fleet, method, in_a, in_b):
    for system, start, expected in ((system_a, 5, in_a), (system_b, 61, in_b)):
        prices = market_prices(*system(), marginal_unit=start, method=method)
        assert solve([fleet["G1"]], prices, ramps=False).expected_profit == pytest.approx(
            expected, abs=1
        )


@pytest.mark.parametrize("method", METHODS[1:])
def test_each_method_drives_every_model_and_both_engines(fleet, method):
    market, load = system_a()
    load = Load(load.mean[:9], load.sigma)
    prices = market_prices(market, load, marginal_unit=5, method=method, paths=5_000)
    results = [crosscheck(fleet.units[:2], prices, model, ramps=False) for model in (0, 1, 2)]
    assert all(result.agrees and result.decomposes for result in results)
    assert (np.diff([result.dp_profit for result in results]) > -1e-6).all()


@pytest.mark.parametrize(("a", "b", "rho"), [(0.3, -0.8, 0.6), (-1.5, 1.1, -0.4)])
def test_hermite_terms_match_numerical_integration(a, b, rho):
    def integral(polynomial):
        def integrand(y, x):
            u, v = (x - rho * y) / (1 - rho**2), (y - rho * x) / (1 - rho**2)
            density = math.exp(-(x * u + y * v) / 2) / (2 * math.pi * math.sqrt(1 - rho**2))
            return polynomial(u, v, 1 / (1 - rho**2)) * density

        return dblquad(integrand, a, 12, b, 12)[0]

    h30 = integral(lambda u, v, c: u**3 - 3 * c * u)
    h21 = integral(lambda u, v, c: u**2 * v - c * v + 2 * rho * c * u)
    assert hermite_integrals(a, b, rho) == pytest.approx((h30, h21), abs=1e-8)


def test_third_cumulants_match_enumeration():
    market, load = market_of(100, 60, 30, mttf=20), Load([150] * 4, 10)
    chances = Enumeration(market, load)._chances(0, 3, 2, 3)
    x = -(np.array([0, 60, 100, 160.0]))
    y = -np.array([0, 30, 60, 90, 100, 130, 160, 190.0])
    x, y = x - x @ chances.sum(axis=1), y - y @ chances.sum(axis=0)
    method = Edgeworth(market, load)
    mixed = method._shared(method._third_cumulants(), 0, 3, range(2, 3), range(3, 4)).item()
    assert [x**2 @ chances @ y, x @ chances @ y**2] == pytest.approx([mixed, mixed])
    assert y**3 @ chances.sum(axis=0) == pytest.approx(method._third_cumulants().sum())


@pytest.mark.parametrize(("method", "most"), [("edgeworth", 1e-4), ("saddlepoint", 1e-3)])
def test_cell_errors_on_system_b(prices_b, method, most):
    prices = market_prices(*system_b(), marginal_unit=61, method=method)
    for pair in [(0, 1), (23, 24)]:
        assert np.abs(prices.joint(*pair) - prices_b.joint(*pair)).max() < most


def test_repairs_are_reported():
    with pytest.warns(match="negative probabilities"):
        prices = market_prices(*system_a(), marginal_unit=5, method="edgeworth")
    assert prices.repaired_mass == pytest.approx(0.023, abs=5e-4)


@pytest.mark.parametrize("method", METHODS[1:4])
def test_analytic_methods_agree_when_no_unit_fails(method):
    market, load = market_of(100, 50, 80, mttf=math.inf), Load([120, 150, 190], 30)
    expected = market_prices(market, load).joint(0, 2)
    assert market_prices(market, load, method=method).joint(0, 2) == pytest.approx(
        expected, abs=1e-9
    )


def test_monte_carlo_is_seeded_and_within_its_errors(prices_a):
    calls = []
    options = {"marginal_unit": 5, "method": "montecarlo", "paths": 60_000}
    prices = market_prices(*system_a(), **options, progress=lambda *done: calls.append(done))
    assert calls[-1] == (60_000, 60_000)
    assert (
        np.abs(prices.expected_price - prices_a.expected_price) < 4 * prices.expected_price_error
    ).all()
    assert (
        np.abs(prices.probabilities - prices_a.probabilities) < 4 * prices.standard_errors + 1e-4
    ).all()
    assert prices.joint(6, 7) == pytest.approx(prices_a.joint(6, 7), abs=0.007)
    assert (market_prices(*system_a(), **options).probabilities == prices.probabilities).all()
    assert (
        market_prices(*system_a(), **options, seed=1).probabilities != prices.probabilities
    ).any()


AWKWARD = {
    "zero variance": (market_of(100, 100), Load([100, 150, 150], 0), [0, 0.9025, 0.0975]),
    "tiny variance": (market_of(100, 100), Load([90, 150, 150], 1e-6), [0, 0.9025, 0.0975]),
    "negative load": (market_of(100, 100), Load([-900] * 3, 10), [1, 0, 0]),
    "far above capacity": (market_of(100, 100), Load([1e7] * 3, 10), [0, 0, 1]),
    "one unit": (market_of(100, mttf=math.inf), Load([100] * 3, 10), [0.5, 0.5]),
    "tied costs": (market_of(500, 500, mttf=math.inf, cost=9), Load([500] * 3, 10), [0.5, 0.5, 0]),
}


@pytest.mark.parametrize("chain", ["conditioned", "paper"])
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_markets_give_the_answer_or_the_way_out(case, method, chain):
    market, load, expected = AWKWARD[case]
    options = {"method": method, "chain": chain, "paths": 40_000}
    if "variance" in case and method != "montecarlo":
        with pytest.raises(InputError, match="montecarlo"):
            market_prices(market, load, **options)
        return
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        prices = market_prices(market, load, **options)
        assert prices.probabilities[1] == pytest.approx(
            expected, abs=0.01 if method == "montecarlo" else 1e-9
        )
        assert prices.chain[1].matrix.sum(axis=1) == pytest.approx(1)
        assert prices.joint(0, 1).sum() == pytest.approx(1)


@pytest.mark.parametrize("sigma", [0, 20])
def test_monte_carlo_conditions_on_unit_one_with_any_variance(sigma):
    market, load = market_of(100, 100, mttf=10), Load([-1, 50, 50], sigma)
    prices = market_prices(market, load, marginal_unit=1, method="montecarlo", paths=50_000)
    expected = [2 / 3, 2 / 9, 1 / 9]
    if sigma:
        expected = market_prices(market, load, marginal_unit=1).probabilities[0]
    assert prices.probabilities[0] == pytest.approx(expected, abs=0.007)


@pytest.mark.parametrize("sigma", [0, 1])
def test_monte_carlo_refuses_an_impossible_start(sigma):
    with pytest.raises(InputError, match="too unlikely"):
        market_prices(
            market_of(100, 100),
            Load([150, 150], sigma),
            marginal_unit=1,
            method="montecarlo",
            paths=10,
        )


def test_accuracy_values_the_approximate_schedule_under_the_benchmark(fleet, prices_a):
    normal = market_prices(*system_a(), marginal_unit=5, method="normal")
    found = method_accuracy(fleet, normal, prices_a)
    achieved = 0
    for plan in solve(fleet, normal, ramps=False).units:
        forced = Conditions(
            Condition(t, status=["off", "on"][int(v)]) for t, v in enumerate(plan.schedule, 1)
        )
        achieved += solve([plan.unit], prices_a, conditions=forced).expected_profit
    assert found.achieved == pytest.approx(achieved)
    assert found.schedule_error == pytest.approx(100 * (1 - achieved / 710_168.65), abs=1e-5)
    assert found.schedule_error > 0 > found.profit_error


@pytest.mark.parametrize("seed", range(6))
def test_the_exact_methods_economies_change_no_table(seed):
    """Markets of several blocks, in which some units' factors pass through zero."""
    rng = np.random.default_rng(seed)
    market = Market(
        MarketUnit(f"M{i}", rng.integers(20, 200), rng.choice([5, 50, 500]), 5, 10 + i)
        for i in range(rng.integers(30, 110))
    )
    load = Load(rng.uniform(0.1, 0.8, 4) * market.capacity.sum(), rng.uniform(80, 200))
    ours, plain = Exact(market, load), PlainFourier(market, load)
    for r, t in ((0, 1), (1, 2), (0, 3)):
        assert ours.joint(r, t) == pytest.approx(plain.joint(r, t), abs=1e-13)
    start = int(ours.joint(0, 0).diagonal().argmax()) + 1
    assert ours.distributions(start) == pytest.approx(plain.distributions(start), abs=1e-12)
