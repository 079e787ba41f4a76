"""With a fault planted in the DP, every entry point raises and none answers."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from selfcommit.models import QuadraticCost, clear, given_paths, offer, solve, solve_rolling, value
from selfcommit.models.audit import gate
from selfcommit.models.dp import advantage, engine, one_unit
from selfcommit.models.operation import outlook, stepped
from selfcommit.models.valuation import running
from selfcommit.probability import NoSolutionError, history_prices, scenario_prices
from selfcommit.validation import backtest, simulate, simulation
from tests.random_problems import random_prices
from tests.support import made_up_prices, plain_unit

pytestmark = pytest.mark.filterwarnings("ignore::selfcommit.probability.SelfCommitWarning")
SPIKES = [5.0, 90.0, 5.0, 5.0, 5.0, 5.0]
# The mean of these paths never pays, so only a path can show a fault.
PATHS = pd.DataFrame(np.c_[SPIKES, np.full(6, -100)], pd.date_range("2026", periods=6, freq="h"))
UNCERTAIN = random_prices(np.random.default_rng(0), 12, 3)


def slow_unit(**fields):
    return plain_unit(cost=QuadraticCost(0, 35), min_up=4, ramp_up=10, ramp_down=10, **fields)


@pytest.fixture
def forgets_min_up(monkeypatch):
    """The fault is in `step_unit`, which both engines share."""

    def forgetful(*arguments):
        return replace(stepped.step_unit(*arguments), min_up=1)

    for module in (engine, outlook, running):
        monkeypatch.setattr(module, "step_unit", forgetful)


@pytest.fixture
def overstates(monkeypatch):
    monkeypatch.setattr(engine, "_adders", lambda *_: 1.0)


ENTRY_POINTS = {
    "known prices": lambda unit: solve([unit], SPIKES),
    "model 1": lambda unit: solve([unit], scenario_prices(np.c_[SPIKES, SPIKES]), 1),
    "model 2": lambda unit: solve([unit], UNCERTAIN, 2),
    "rolling": lambda unit: solve_rolling([unit], SPIKES, 3),
    "simulate": lambda unit: simulate([unit], UNCERTAIN, 20),
    "blocks": lambda unit: offer([unit], SPIKES),
    "three-part": lambda unit: offer([unit], SPIKES, "three-part"),
    "backtest": lambda unit: backtest([unit], np.resize(SPIKES, 24 * 30)),
    "value": lambda unit: value([unit], given_paths(PATHS)),
}


@pytest.mark.parametrize("name", ENTRY_POINTS)
def test_a_broken_rule_is_an_error(name, request):
    ENTRY_POINTS[name](slow_unit())
    request.getfixturevalue("forgets_min_up")
    with pytest.raises(NoSolutionError, match=r"failed the audit.*\n.*step \d+: min_up"):
        ENTRY_POINTS[name](slow_unit())


@pytest.mark.parametrize("name", ["known prices", "model 1", "model 2", "simulate", "backtest"])
def test_a_false_profit_is_an_error(name, overstates):
    with pytest.raises(NoSolutionError, match="profit: claimed"):
        ENTRY_POINTS[name](slow_unit())


def test_an_award_at_prices_that_no_scenario_had_is_audited(forgets_min_up):
    offers = offer([slow_unit()], [5.0] * 6, "three-part")
    with pytest.raises(NoSolutionError, match="min_up"):
        clear(offers, SPIKES)


def test_a_large_policy_is_checked_on_a_sample_of_paths(forgets_min_up, monkeypatch):
    monkeypatch.setattr(gate, "MAX_STEPS_WALKED", 5)
    monkeypatch.setattr(gate, "audit_plan", None)
    with pytest.raises(NoSolutionError, match="min_up"):
        solve([slow_unit()], UNCERTAIN, 2)


def test_simulate_checks_a_large_policy_on_its_own_paths(forgets_min_up, monkeypatch):
    monkeypatch.setattr("selfcommit.validation.simulation.is_too_large", lambda _: True)
    with pytest.raises(NoSolutionError, match=r"a simulated path failed.*\n.*min_up"):
        simulate([slow_unit()], UNCERTAIN, 20)


def test_a_large_policys_claim_is_checked_when_its_accounts_are_booked(overstates):
    plan = solve([slow_unit()], history_prices(made_up_prices(35), 24 * 17), 2)
    with pytest.raises(NoSolutionError, match="profit: claimed"):
        plan.summary()


def test_perfect_foresight_is_checked_against_a_schedule(monkeypatch):
    true = simulation.hindsight
    monkeypatch.setattr(simulation, "hindsight", lambda *arguments: true(*arguments) + 1)
    with pytest.raises(NoSolutionError, match="perfect foresight failed the audit"):
        simulate([slow_unit()], UNCERTAIN, 20)


def test_the_plan_behind_an_opportunity_cost_is_audited(monkeypatch):
    monkeypatch.setattr(one_unit.ScheduleSolver, "__call__", lambda self, _: self._free)
    with pytest.raises(NoSolutionError, match=r"opportunity cost failed.*\n.*max_starts"):
        solve([slow_unit(max_starts=1)], [90.0] * 6)


def test_an_explanation_that_beats_its_plan_is_an_error(monkeypatch):
    true = advantage._through_network
    monkeypatch.setattr(advantage, "_through_network", lambda *arguments: true(*arguments) + 1)
    with pytest.raises(NoSolutionError, match="the explanation failed the audit"):
        solve([slow_unit()], SPIKES, explain=True)
