import math

import numpy as np
import pytest
from scipy.stats import multivariate_normal, norm

from selfcommit.cases import system_a, system_b
from selfcommit.probability import InputError, Load, Market, MarketUnit, market_prices
from selfcommit.probability.market.methods.bivariate_normal import bivariate_cdf
from tests.enumeration import Enumeration
from tests.support import EXPECTED


@pytest.mark.parametrize("letter", "ab")
def test_expected_prices_match_the_reference(request, letter):
    prices = request.getfixturevalue(f"prices_{letter}")
    assert prices.expected_price == pytest.approx(
        EXPECTED[f"system_{letter}"]["expected_price"], abs=1e-6
    )


def test_joint_table_matches_the_reference(prices_a):
    expected = np.array(EXPECTED["system_a"]["joint_hours_0_12"])
    assert prices_a.joint(0, 12) == pytest.approx(expected, abs=2e-14)
    assert prices_a.joint(12, 0) == pytest.approx(expected.T, abs=2e-14)
    assert prices_a.joint(12, 12) == pytest.approx(np.diag(expected.sum(axis=0)), abs=1e-13)


@pytest.mark.parametrize("seed", range(25))
def test_exact_matches_eq_30_on_random_markets(seed):
    rng = np.random.default_rng(seed)
    units = [
        MarketUnit(
            f"M{i}", rng.uniform(20, 300), rng.choice([5, 200, math.inf]), 5, rng.integers(3)
        )
        for i in range(rng.integers(1, 7))
    ]
    market = Market(units)
    mean = rng.uniform(-0.2, 1.2, 4) * market.capacity.sum()
    load = Load(mean, rng.uniform(15, 90), rng.uniform(0, 1), step_hours=rng.choice([0.5, 1, 3]))
    prices, oracle = market_prices(market, load), Enumeration(market, load)
    for pair in [(0, 1), (3, 1), (2, 3)]:
        assert prices.joint(*pair) == pytest.approx(oracle.joint(*pair), abs=1e-12)
    assert prices.probabilities == pytest.approx(oracle.distributions(None), abs=1e-12)


def test_unit_one_is_marginal_when_net_load_is_negative():
    market = Market([MarketUnit("M", 100, 9, 1, 10)])
    prices = market_prices(market, Load([0, -10], 20, 0))
    assert prices.probabilities[0, 0] == pytest.approx(0.9 * norm.cdf(5.5) + 0.1 * norm.cdf(0.5))


def test_an_unlikely_start_is_refused_and_likely_ones_named():
    with pytest.raises(InputError, match=r"likeliest are 5 \(46"):
        market_prices(*system_a(), marginal_unit=2)


def test_the_conditioned_chain_reproduces_each_steps_distribution(prices_b):
    mass = np.ones(1)
    for step, transition in enumerate(prices_b.chain):
        mass = transition.advance(mass)
        assert mass == pytest.approx(prices_b.probabilities[step, transition.support], abs=1e-11)


@pytest.mark.parametrize(
    ("system", "start"), [(system_a, 5), (system_a, 3), (system_a, 9), (system_b, 48)]
)
def test_sampled_paths_follow_the_exact_law_even_from_rare_starts(system, start):
    prices = market_prices(*system(), marginal_unit=start)
    sample = prices.sample(20_000, seed=1).prices
    error = sample.std(axis=0) / math.sqrt(len(sample))
    assert (np.abs(sample.mean(axis=0) - prices.expected_price) < 4.5 * error).all()


def test_load_is_the_same_process_at_any_step_length():
    hourly, quarterly = Load([0] * 3, 10), Load([0] * 9, 10, step_hours=0.25)
    assert hourly.variance[2] == pytest.approx(100 * (1 + 0.879**2 + 0.879**4))
    assert quarterly.variance[::4] == pytest.approx(hourly.variance)
    assert quarterly.covariance(4, 8) == pytest.approx(hourly.covariance(1, 2))


@pytest.mark.parametrize("rho", [-0.999, -0.4, 0, 0.7, 0.999])
def test_bivariate_cdf_matches_scipy(rho):
    points = [(x, y) for x in (-3, -0.0, 0, 0.4, 9) for y in (-1.2, 0, 0.4, 2)]
    expected = [multivariate_normal.cdf(point, cov=[[1, rho], [rho, 1]]) for point in points]
    assert bivariate_cdf(*np.transpose(points), rho) == pytest.approx(expected, abs=1e-9)


def test_bivariate_cdf_at_its_limits():
    x, y, rho = [math.inf, -math.inf, 1, 1, -1], [1, 1, 1, 1, 0.5], [0.3, 0.3, 1, -1, -1]
    expected = [norm.cdf(1), 0, norm.cdf(1), 2 * norm.cdf(1) - 1, 0]
    assert bivariate_cdf(x, y, rho) == pytest.approx(expected, abs=1e-15)
