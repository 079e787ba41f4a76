"""The paper's model on one page agrees with both engines, with which it shares no code."""

import inspect
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest

from selfcommit.cases import eight_unit, paper_model
from selfcommit.cases.paper_model import build_model, ramps
from selfcommit.models import Contract, QuadraticCost, StartTier, solve
from selfcommit.models.milp.highs import Highs
from selfcommit.probability import InputError
from tests.random_problems import random_unit
from tests.support import ROOT, plain_unit


def optimum(m):
    pyo.SolverFactory("highs").solve(m, options={"mip_rel_gap": 0})
    return pytest.approx(pyo.value(m.eq_3_profit), abs=0.005)


def by_both(*problem, segments=2, **options):
    plans = (solve(*problem, engine=e, segments=segments, **options) for e in ("dp", "milp"))
    return [plan.expected_profit for plan in plans]


def test_model_1_on_the_example_fleet(fleet, prices_a):
    m = build_model(fleet, prices_a.levels, prices_a.probabilities, segments=2)
    assert by_both(fleet, prices_a, 1, ramps=False) == [optimum(m)] * 2


def test_model_0_with_ramps_attached_and_then_with_other_prices(fleet, prices_a):
    m = build_model(fleet, prices_a.expected_price)
    assert by_both(fleet, prices_a, 0, segments=8, ramps=False) == [optimum(m)] * 2
    m.ramps = pyo.Block(rule=ramps)
    assert by_both(fleet, prices_a, 0, segments=8) == [optimum(m)] * 2
    for price in m.price.values():
        price.value -= 15
    assert by_both(fleet, prices_a.expected_price - 15, segments=8) == [optimum(m)] * 2


def test_the_contracts_load_moves_eq_3_by_a_constant():
    m = build_model([plain_unit()], [30, 10])
    m.contract_load[2] = 40
    plan = solve([plain_unit()], [30, 10], engine="milp", contract=Contract([0, 40]))
    assert plan.objective == optimum(m) == 1000 - 400


def test_outcomes_without_chances_are_equally_likely():
    assert optimum(build_model([plain_unit()], [[30, 10], [70, 50]])) == 250 + 4000


def test_two_units_of_one_name_are_not_taken_for_one():
    with pytest.raises(InputError, match="U"):
        build_model([plain_unit(), plain_unit()], [30])


@pytest.mark.parametrize("seed", range(25))
def test_random_units_with_tiers_and_ramps(seed):
    rng = np.random.default_rng(seed)
    unit = random_unit(rng, step_hours=2, ramps=True)  # Its times are then whole hours.
    unit = replace(
        unit,
        cost=QuadraticCost(rng.uniform(0, 100), 25, rng.uniform(0, 0.2)),
        **dict.fromkeys(("variable_cost", "shutdown_cost", "must_run"), 0),
    )
    prices = rng.uniform(-10, 75, 12)
    m = build_model([unit], prices, segments=2)
    m.ramps = pyo.Block(rule=ramps)
    assert solve([unit], prices, segments=2).expected_profit == optimum(m)


@pytest.mark.parametrize(
    ("fields", "named"),
    [
        ({"max_starts": 0}, "max_starts"),
        ({"min_up": 1.5}, "whole hours"),
        ({"cost": QuadraticCost(0, 20, -0.01)}, "convex"),
        (
            {"start_costs": [StartTier(0, 0), StartTier(2, 0, fuel=5)], "fuel_price": 2},
            "start fuel",
        ),
    ],
)
def test_a_rule_that_the_paper_lacks_is_refused(fields, named):
    with pytest.raises(InputError, match=named):
        build_model([plain_unit(**fields)], [30])


def test_the_formulation_page_shows_the_model_as_it_is():
    page = (ROOT / "docs/formulation.md").read_text("utf-8")
    assert inspect.getsource(build_model) in page
    assert inspect.getsource(ramps) in page


def test_the_script_prints_equal_columns(capsys):
    paper_model.main()
    assert capsys.readouterr().out.count("686,170.04") == 2


def test_the_studys_headline_reaches_highs_as_one_matrix_with_eq_4(monkeypatch, capsys):
    shapes, solve_whole = [], Highs.solve

    def recorded(self, matrix, budget):
        shapes.append(matrix.coefficients.shape)
        return solve_whole(self, matrix, budget)

    monkeypatch.setattr(Highs, "solve", recorded)
    monkeypatch.setattr(Highs, "solve_apart", None)
    assert eight_unit.Study("exact", 1, 5).units()
    ((rows, columns),) = shapes
    printed = " ".join(capsys.readouterr().out.split())
    assert f"{rows:,} rows, {columns:,} columns and {3 * 8 * 24} binaries" in printed
    assert "Sum 709,441.46 709,441.46" in printed
