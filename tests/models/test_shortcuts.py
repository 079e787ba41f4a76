"""What is done only for speed changes no result."""

import gc
import weakref
from dataclasses import replace

import numpy as np
import pytest

from selfcommit.cases import example_fleet
from selfcommit.models import Conditions, hindsight, make_problem, solve, step_unit
from selfcommit.models.dp import passes
from selfcommit.models.dp.compiling import LOADING_PASSES, Kernel, sharing_allowance
from selfcommit.models.dp.grid_kernels import window_maxima
from selfcommit.models.dp.pass_kernels import fill_window_maxima
from selfcommit.models.operation.graph import StateGraph
from selfcommit.models.plant.carried import remembered
from selfcommit.models.policies.base import Policy
from selfcommit.probability import NoSolutionError, known_prices, scenario_prices
from selfcommit.probability.chain import Transition
from selfcommit.probability.common.arrays import median, quantile
from selfcommit.probability.process import ChainPrices
from tests.brute_force import optimum
from tests.random_problems import random_plant, random_plant_conditions, random_prices
from tests.support import plain_unit

pytestmark = pytest.mark.filterwarnings("ignore::selfcommit.probability.SelfCommitWarning")


def problem(seed, steps=10):
    rng = np.random.default_rng([seed, 16])
    step_hours = rng.choice([0.25, 0.5, 1, 1, 2])
    unit = random_plant(rng, "U", step_hours, ramps=seed % 2 == 0, steps=steps)
    conditions = random_plant_conditions(rng, steps, 0.3) if seed % 3 else Conditions()
    return unit, random_prices(rng, steps, 3, step_hours), conditions


def plans(unit, prices, conditions):
    try:
        return [solve([unit], prices, model, conditions=conditions) for model in (0, 1, 2)]
    except NoSolutionError:
        return []


def outcomes(unit, prices, conditions):
    """Each model's profit, and what it does on some paths."""
    paths = prices.sample(5, 0)
    return [
        (plan.expected_profit, *plan.units[0].policy.operate(paths))
        for plan in plans(unit, prices, conditions)
    ]


@pytest.mark.parametrize("seed", range(40))
def test_kernels_give_the_same_bits_as_plain_python_and_compiled(seed, monkeypatch):
    monkeypatch.setattr(Kernel, "allowance", 0)
    compiled = outcomes(*problem(seed))
    monkeypatch.setattr(Kernel, "allowance", 1e15)
    np.testing.assert_equal(outcomes(*problem(seed)), compiled)


@pytest.mark.parametrize("allowance", [0, 1e15])
def test_a_kernel_takes_keywords_whether_or_not_it_is_compiled(allowance, monkeypatch):
    monkeypatch.setattr(Kernel, "allowance", allowance)
    best = window_maxima(windows=np.array([[0, 2]]), values=np.array([[1.0], [3.0], [9.0]]))
    assert best.tolist() == [[3.0]]


@pytest.mark.parametrize(("jobs", "plain"), [(3, 3), (4, 0)])
def test_the_first_of_many_jobs_shows_whether_to_compile(jobs, plain, monkeypatch):
    monkeypatch.setattr(Kernel, "allowance", 100)
    calls = []
    monkeypatch.setattr(window_maxima, "plain", lambda *arguments: calls.append(arguments))
    monkeypatch.setattr(window_maxima, "_compiled", lambda *_: None)
    for _ in sharing_allowance(range(jobs)):
        window_maxima(np.zeros((10, 1)), np.array([[0, 10]]))  # 30 passes.
    assert len(calls) == plain


@pytest.mark.parametrize(("steps", "is_compiled"), [(24, False), (288, True)])
def test_a_day_is_compiled_where_fine_steps_multiply_its_kinks(steps, is_compiled, monkeypatch):
    monkeypatch.setattr(Kernel, "allowance", LOADING_PASSES)
    prices = known_prices(np.linspace(10, 40, steps), step_hours=24 / steps)
    solve([example_fleet()["G1"].linearised(8)], prices)
    assert (Kernel.allowance <= 0) == is_compiled


@pytest.mark.parametrize("seed", range(20))
def test_window_maxima_are_those_of_each_slice(seed):
    rng = np.random.default_rng(seed)
    values, low = rng.integers(0, 5, (12, 3)) * 1.0, rng.integers(0, 12, 15)
    low = np.sort(low) if seed % 2 else low
    windows = np.column_stack([low, np.minimum(low + rng.integers(1, 6, 15), 12)])
    best, place = np.empty((2, len(windows), values.shape[1]))
    fill_window_maxima(values, windows, best, place)
    assert window_maxima(values, windows).tolist() == best.tolist()
    np.testing.assert_equal(best, [values[a:b].max(axis=0) for a, b in windows])
    np.testing.assert_equal(place, [a + values[a:b].argmax(axis=0) for a, b in windows])


@pytest.mark.parametrize("seed", range(30))
def test_following_all_steps_at_once_is_following_them_in_turn(seed):
    unit, prices, conditions = problem(2 * seed + 1)
    paths = prices.sample(5, 0)
    for plan in plans(unit, prices, conditions):
        policy = plan.units[0].policy
        np.testing.assert_equal(policy.operate(paths), Policy.operate(policy, paths))


@pytest.mark.parametrize("seed", range(80))
def test_no_rule_asks_for_more_of_the_past_than_is_remembered(seed):
    unit, prices, conditions = problem(seed)
    unit = replace(
        unit, initial_hours=unit.initial_hours + np.sign(unit.initial_hours) * (seed % 9)
    )
    np.testing.assert_equal(
        outcomes(remembered(unit, ramps=True), prices, conditions),
        outcomes(unit, prices, conditions),
    )


def test_a_solved_unit_is_freed_without_a_sweep_for_garbage(fleet):
    unit = step_unit(make_problem(fleet, [30, 40], 0), fleet[0])
    assert unit.cached(StateGraph) is unit.cached(StateGraph)
    alive = weakref.ref(unit)
    del unit
    assert alive() is None


@pytest.mark.parametrize("seed", range(15))
def test_a_term_in_two_halves_gives_the_same_plan_as_the_whole(seed):
    unit, prices, conditions = problem(3 * seed + 1)
    unit = replace(unit, spinning=unit.p_max / 2, regulation_down=unit.p_max / 4)
    whole = step_unit(make_problem([unit], prices, 0, conditions=conditions), unit)
    (term,) = whole.reward.terms
    # A straight line with no kink but its ends, which the other half takes back.
    line, rest = np.zeros((prices.steps, 1, 5)), term.copy()
    line[:, 0, 0], line[:, 0, 1] = whole.minimum, whole.p_max
    for pieces, slope in ((line, 3), (rest, -3)):
        pieces[..., 2] += slope * pieces[..., 0]
        pieces[..., 3] += slope
    halves = replace(whole, reward=replace(whole.reward, terms=(line, rest)))
    paths = prices.sample(5).prices
    assert hindsight(halves, paths) == pytest.approx(hindsight(whole, paths))


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("cells", [1, 100_000])
def test_scenarios_give_brute_forces_optimum_in_stretches_of_any_length(seed, cells, monkeypatch):
    """A window of a tree has a dense first move, and its levels are out of order."""
    monkeypatch.setattr(passes, "CELLS_AT_ONCE", cells)
    rng = np.random.default_rng(seed)
    unit, levels = random_plant(rng, ramps=seed % 3 > 0, steps=5), rng.uniform(0, 90, (5, 4))
    levels[: seed % 3, 1:] = levels[: seed % 3, :1]
    unit = replace(unit, max_run_hours=None, start_due=None, must_run=False)  # So it has a plan.
    tree = scenario_prices(levels, [1, 2, 3, 4])
    dense = [replace(move, matrix=move.matrix.toarray()) for move in tree.chain]
    for model in (1, 2):
        best = optimum(unit, _in_order(ChainPrices.following(tree, dense)), model)
        for prices in (tree, ChainPrices.following(tree, tree.chain).window(0, 5)):
            (plan,) = solve([unit], prices, model).units
            assert plan.expected_profit - plan.adders == pytest.approx(best)


def _in_order(prices):
    """Brute force takes a move's columns for the step's first levels."""
    levels = [
        np.resize(row[move.support], 4)
        for row, move in zip(prices.levels, prices.chain, strict=True)
    ]
    chain = [Transition.onto(np.arange(len(m.support)), 4, m.matrix) for m in prices.chain]
    return ChainPrices(np.array(levels), chain, prices.step_hours)


def test_sorting_gives_numpy_s_median_and_quantile_to_the_last_bit():
    for rows in range(1, 100):
        table = np.random.default_rng(rows).normal(size=(rows, 24))
        np.testing.assert_equal(median(table), np.median(table, axis=0))
        np.testing.assert_equal(quantile(table, 0.9), np.quantile(table, 0.9, axis=0))


@pytest.mark.parametrize("model", [0, 1, 2])
@pytest.mark.parametrize("ramp", [None, 10])
def test_a_solve_leaves_no_arrays_for_the_garbage_collector(model, ramp):
    prices = random_prices(np.random.default_rng(0), 12, 3)
    gc.collect()
    graphs = sum(isinstance(one, StateGraph) for one in gc.get_objects())
    solve([plain_unit(ramp_up=ramp)], prices, model)
    assert sum(isinstance(one, StateGraph) for one in gc.get_objects()) <= graphs
