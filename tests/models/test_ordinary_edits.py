"""Ordinary edits of the Pyomo model have the results that they would have in any Pyomo model."""

import gc
import pickle

import numpy as np
import pyomo.environ as pyo
import pytest

from selfcommit import market_prices
from selfcommit.cases import system_a
from selfcommit.models import (
    Condition,
    Conditions,
    Contract,
    QuadraticCost,
    SolverOptions,
    StartTier,
    Unit,
    solve,
)
from selfcommit.models.milp import CVaR, SellLimit, add_term, build_milp, read_plan, solve_milp
from selfcommit.probability import InputError, NoSolutionError, scenario_prices
from selfcommit.validation import audit
from tests.random_problems import random_prices
from tests.support import plain_unit

UNIT = Unit(name="U", p_min=50, p_max=100, cost=QuadraticCost(0, 20), initial_hours=5)


def battery(m):
    """10 MWh, with no losses. Returns what it gives at each node."""
    m.stored = pyo.Var(m.nodes, bounds=(0, 10))
    m.gives = pyo.Var(m.nodes)
    m.level = pyo.ConstraintList()
    for n in m.nodes:
        for before in [m.stored[p] for p in m.node[n].predecessors] or [0]:
            m.level.add(m.stored[n] == before - m.gives[n])
    return m.gives


def test_a_battery_in_the_load_balance_is_counted():
    m = build_milp([UNIT], [30, 70], 0)
    gives = battery(m)
    for n, row in m.balance.load_balance.items():
        row.set_value(row.body + gives[n] == row.upper)
    plan = solve_milp(m)
    assert (plan.objective, plan.expected_profit) == pytest.approx((6400, 6000))
    assert "+400.00 for what was added to the load balance" in plan.notes[0]


def test_a_minimum_burn_is_really_burned():
    curved = Unit(name="U", p_min=50, p_max=100, cost=QuadraticCost(0, 10, 0.1), initial_hours=5)
    m = build_milp([curved], [-5], 0, segments=2)
    m.burn = pyo.Constraint(expr=sum(m.fuel_cost.hourly.values()) >= 1312.5)  # The cost at 75 MW.
    assert abs(solve_milp(m).expected_profit + 1687.5) < 0.01


def test_a_term_leaves_the_objective_with_its_block():
    m = build_milp([UNIT], [30], 0)
    m.levy = pyo.Block()
    add_term(m.levy, "tax", hourly={("U", n): -4 * m.output["U", n] for n in m.nodes})
    m.levy.deactivate()
    pyo.SolverFactory("highs").solve(m)
    assert abs(pyo.value(m.objective) - 1000) < 0.01, pyo.value(m.objective)


def test_duals_are_those_of_plain_pyomo():
    for options in (SolverOptions(), SolverOptions(name="highs")):
        m = build_milp([UNIT], [30], 0)
        m.line = pyo.Constraint(expr=m.output["U", 0] <= 80)
        solve_milp(m)
        for variable in (m.on, m.start, m.stop):
            variable.fix()
            variable.domain = pyo.Reals
        m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
        solve_milp(m, options)
        assert abs(m.dual.get(m.line, 0) - 10) < 1e-6, m.dual.get(m.line)


def test_rows_that_tie_steps_are_exact_or_labelled():
    plans = []
    for tree in (False, True):
        m = build_milp(
            [UNIT],
            market_prices(*system_a(), marginal_unit=5).window(6, 4),
            1,
            ramps=False,
            tree=tree,
        )
        gives = battery(m)
        m.store = pyo.Block()
        add_term(m.store, "battery", hourly={("U", n): m.node[n].price * gives[n] for n in m.nodes})
        plans.append(solve_milp(m))
    assert (
        plans[0].bound == "lower" or abs(plans[0].expected_profit - plans[1].expected_profit) < 0.01
    ), plans


def test_a_model_can_be_pickled():
    assert (
        abs(
            solve_milp(pickle.loads(pickle.dumps(build_milp([UNIT], [30, 70], 0)))).expected_profit
            - 6000
        )
        < 0.01
    )


def test_a_dropped_rule_is_a_relaxation():
    slow = Unit(
        name="U", p_min=50, p_max=100, cost=QuadraticCost(0, 20), initial_hours=5, min_down=3
    )
    m = build_milp([slow], [30, 0, 30], 0)
    m.minimum_times.deactivate()
    plan = solve_milp(m)
    assert abs(plan.expected_profit - 2000) < 0.01
    assert "relaxation" in plan.notes[0]


@pytest.fixture(params=[None, "highs", "appsi_highs", "cbc", "glpk"])
def solver(request):
    if request.param and not pyo.SolverFactory(request.param).available(exception_flag=False):
        pytest.skip(f"{request.param} is not installed")
    return SolverOptions(name=request.param)


def with_battery_in_the_balance(m):
    gives = battery(m)
    for n, row in m.balance.load_balance.items():
        row.set_value(m.purchase[n] + m.output["U", n] == row.upper - gives[n])
    return m


def test_a_battery_is_told_from_the_load_whichever_side_it_is_on():
    m = build_milp([UNIT], [30, 70], 0, contract=Contract(40, 60), blocks=[SellLimit(50)])
    plan = solve_milp(with_battery_in_the_balance(m))
    assert plan.by_step("output").sum() == pytest.approx(180)
    assert plan.contract_profit == pytest.approx(40 * (30 - 10))
    assert plan.objective == pytest.approx(50 * 100 - 20 * 180)
    assert "-4,000.00 for the contract's load" in plan.notes[-1]


def test_cvar_weighs_a_battery():
    prices = scenario_prices([[30, 30], [70, 50]])
    m = build_milp([UNIT], prices, 0, blocks=[CVaR(0.5, share=0.5)])
    plan = solve_milp(with_battery_in_the_balance(m))
    assert plan.cvar == pytest.approx(100 * (10 + 30) + 10 * 20)
    assert "+300.00 for what was added to the load balance" in plan.notes[-1]
    assert audit(plan).passed


def test_a_changed_load_changes_the_contracts_profit_and_the_cvar():
    prices = scenario_prices([[30, 30], [70, 50]])
    options = {"blocks": [CVaR(0.5, share=0.5)]}
    m = build_milp([UNIT], prices, 0, contract=Contract(40, 60), **options)
    row = m.balance.load_balance[1]
    row.set_value(row.body == 90)
    edited = solve_milp(m)
    built = solve([UNIT], prices, 0, engine="milp", contract=Contract([40, 90], 60), **options)
    assert edited.contract_profit == built.contract_profit == 40 * 30
    assert (edited.cvar, edited.objective) == pytest.approx((built.cvar, built.objective))


def test_the_objective_is_given_whenever_it_is_not_the_profit():
    plain = solve([UNIT], [30], engine="milp")
    assert (plain.objective, plain.notes) == (None, ())
    steered = solve([plain_unit(start_adder=70)], [30], engine="milp", contract=Contract(10, 50))
    assert steered.notes == (
        "the objective is 630.00. That is the expected profit of 1,000.00, with -300.00 for the "
        "contract's load at spot prices, and -70.00 for the adders",
    )


def curved_with_a_minimum_burn(prices):
    curved = plain_unit(cost=QuadraticCost(0, 10, 0.1), initial_hours=5, must_run=True)
    m = build_milp([curved], prices, 0, segments=2)
    m.burn = pyo.Constraint(expr=sum(m.fuel_cost.hourly.values()) >= 750 + 1312.5)
    return m


def test_every_solver_burns_a_minimum_in_order(solver):
    m = curved_with_a_minimum_burn([-5, -6])
    plan = solve_milp(m, solver)
    assert plan.by_step("output")[0] == pytest.approx([75, 50], abs=1e-4)
    assert plan.by_step("fuel_cost").sum() == pytest.approx(2062.5)
    assert m.component("true_costs") is None
    assert read_plan(m).expected_profit == pytest.approx(plan.expected_profit)


def test_a_solution_of_ones_own_that_burns_out_of_order_is_refused():
    m = curved_with_a_minimum_burn([-5, -6])
    with pytest.raises(InputError, match=r"breaks burn.*solve_milp"):
        read_plan(m, pyo.SolverFactory("highs").solve(m))


def test_a_reward_for_fuel_is_earned_only_on_what_is_burned():
    m = build_milp([plain_unit(cost=QuadraticCost(0, 10, 0.1))], [-5], 0, segments=2)
    m.cap = pyo.Constraint(expr=m.output["U", 0] <= 75)
    add_term(m, "subsidy", hourly={("U", 0): 2 * m.fuel_cost.hourly["U", 0]})
    assert solve_milp(m).expected_profit == pytest.approx(1312.5 - 375)


def test_a_minimum_on_costs_is_not_met_by_calling_a_hot_start_cold():
    tiers = [StartTier(0, 100), StartTier(2, 500)]
    m = build_milp([plain_unit(initial_hours=-1, start_costs=tiers)], [25] * 4, 0)
    m.spend = pyo.Constraint(expr=m.switching_cost.expected["U"] >= 500)
    assert solve_milp(m)["U"].schedule.tolist() == [False, False, True, True]


@pytest.mark.parametrize("name", ["highs", "appsi_highs", "cbc", "glpk"])
def test_a_term_follows_its_block_under_any_solver_and_in_any_copy(name):
    if not (plain := pyo.SolverFactory(name)).available(exception_flag=False):
        pytest.skip(f"{name} is not installed")
    built = build_milp([UNIT], [30], 0)
    built.outer = pyo.Block()
    built.outer.levy = pyo.Block()
    built.outer.levy.paid = pyo.Var(bounds=(400, None))
    add_term(built.outer.levy, "tax", hourly={("U", 0): -built.outer.levy.paid})
    built.outer.deactivate()
    for m in (built.clone(), pickle.loads(pickle.dumps(built)), built):
        for switch, profit in ((m.outer.deactivate, 1000), (m.outer.activate, 600)) * 2:
            switch()
            plain.solve(m)
            assert pyo.value(m.objective) == pytest.approx(profit)
            assert read_plan(m).expected_profit == pytest.approx(profit)


def test_an_edit_of_added_terms_is_kept_and_reported():
    m = build_milp([UNIT], [30], 0)
    m.added_terms.expr += 2 * m.output["U", 0]
    add_term(m, "steam", hourly={("U", 0): m.output["U", 0]})
    plan = solve_milp(m)
    assert (plan.expected_profit, plan.objective) == pytest.approx((1100, 1300))


def test_a_cheaper_fuel_written_into_the_model_is_an_edit_of_the_objective():
    m = build_milp([UNIT], [15], 0)
    m.fuel_cost.hourly["U", 0].expr *= 0.5
    plan = solve_milp(m)
    assert (plan.expected_profit, plan.objective) == pytest.approx((-500, 500))
    assert "+1,000.00 for that edit" in plan.notes[0]


@pytest.mark.parametrize("sense", [pyo.maximize, pyo.minimize])
def test_duals_are_what_a_unit_more_of_the_bound_does_to_the_objective(solver, sense):
    def solved(limit):
        m = build_milp([UNIT], [30, 45], 0)
        if sense == pyo.minimize:
            m.objective.set_value(-m.objective.expr)
            m.objective.sense = sense
        m.line = pyo.Constraint(expr=(10, m.output["U", 0], limit))
        m.output["U", 1].setub(limit)
        m.dual, m.rc = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))
        solve_milp(m, solver)
        return m

    m, wider = solved(80), solved(81)
    change = pyo.value(wider.objective - m.objective)
    assert m.dual[m.line] + m.rc[m.output["U", 1]] == pytest.approx(change)
    assert m.dual[m.line] == pytest.approx(-10 * sense)
    assert m.dual[m.balance.load_balance[1]] == pytest.approx(45 * sense)
    assert all(v.is_binary() and not v.fixed for v in m.on.values())


@pytest.mark.parametrize("place", ["balance", "objective"])
@pytest.mark.parametrize("index", ["nodes", "numbers"])
def test_a_store_makes_model_1_a_lower_bound_however_it_is_written(place, index):
    prices = random_prices(np.random.default_rng(1), 4, 3)

    def solved(tree, carried):
        m = build_milp([UNIT], prices, 1, tree=tree)
        nodes = m.nodes if index == "nodes" else range(len(m.nodes))
        m.stored, m.gives = pyo.Var(nodes, bounds=(0, 10)), pyo.Var(nodes)
        m.level = pyo.ConstraintList()
        for n, node in enumerate(m.node):
            for before in [m.stored[p] for p in node.predecessors if carried] or [5]:
                m.level.add(m.stored[n] == before - m.gives[n])
            if place == "balance":
                m.balance.load_balance[n].set_value(
                    m.balance.load_balance[n].body + m.gives[n] == 0
                )
            else:
                m.objective.expr += node.probability * node.price * m.gives[n]
        return solve_milp(m)

    lattice, tree = solved(False, True), solved(True, True)
    assert (lattice.bound, tree.bound) == ("lower", None)
    assert lattice.objective < tree.objective - 1
    assert solved(False, False).bound is None


@pytest.mark.parametrize(("model", "ramps"), [(0, True), (1, True), (1, False), (2, False)])
def test_every_kind_of_model_pickles(fleet, prices_a, model, ramps):
    m = build_milp(fleet.units[:2], prices_a.window(0, 4), model, ramps=ramps, segments=2)
    copy = solve_milp(pickle.loads(pickle.dumps(m)))
    plan = solve_milp(m)
    assert (copy.expected_profit, copy.notes) == (pytest.approx(plan.expected_profit), plan.notes)


@pytest.mark.parametrize(
    ("edit", "profit", "words"),
    [
        (lambda m: m.minimum_times.minimum_down.deactivate(), 1900, "breaks the rules 1 time"),
        (lambda m: m.minimum_times.minimum_down["U", 2].deactivate(), 1900, "min_down"),
        (lambda m: m.del_component("minimum_times"), 1900, "rows of minimum_times"),
        (lambda m: m.state.deactivate(), 2000, "its tables add up to 1,900.00"),
        (lambda m: m.ramps.deactivate() or m.capacity.deactivate(), 1000, "rows of capacity"),
        (
            lambda m: m.minimum_times.minimum_down["U", 2].set_value(m.stop["U", 2] <= 1),
            1900,
            "minimum_times was rewritten",
        ),
    ],
)
def test_a_rule_that_is_lifted_in_any_way_gives_a_relaxation(edit, profit, words, solver):
    slow = plain_unit(initial_hours=5, min_down=3, start_costs=[StartTier(0, 100)], ramp_up=60)
    edit(m := build_milp([slow], [30, 0, 30], 0))
    plan = solve_milp(m, solver)
    assert (plan.expected_profit, plan.bound) == (pytest.approx(profit), "upper")
    assert "this is a relaxation" in plan.notes[0]
    assert words in plan.notes[0]


def test_relaxed_binaries_give_the_lps_bound(solver):
    m = build_milp([plain_unit(cost=QuadraticCost(500, 20))], [30], 0, blocks=[SellLimit(40)])
    assert solve_milp(m, solver).expected_profit == 0
    pyo.TransformationFactory("core.relax_integer_vars").apply_to(m)
    plan = solve_milp(m, solver)
    assert (plan.expected_profit, plan.bound) == (pytest.approx(0.4 * 500), "upper")
    assert "may be fractions" in plan.notes[0]


def test_a_rule_that_is_only_tightened_gives_a_plain_plan():
    m = build_milp([UNIT], [30], 0)
    m.capacity.maximum["U", 0].set_value(m.output["U", 0] <= 80 * m.on["U", 0])
    plan = solve_milp(m)
    assert (plan.expected_profit, plan.bound, plan.notes) == (pytest.approx(800), None, ())


def test_an_unbounded_model_is_not_called_infeasible(solver):
    m = build_milp([UNIT], [30], 0)
    m.gift = pyo.Var()
    m.floor = pyo.Constraint(expr=m.gift >= m.output["U", 0])
    m.objective.expr += m.gift
    with pytest.raises(NoSolutionError, match="is unbounded"):
        solve_milp(m, solver)


def load_of_90(m):
    return m.purchase[1] + m.output["U", 1] == 90


def stand_in_for_the_row(m):
    m.balance.load_balance[1].deactivate()
    m.mine = pyo.Constraint(expr=load_of_90(m))


def set_the_row_anew(m):
    del m.balance.load_balance[1]
    m.balance.load_balance[1] = load_of_90(m)


def replace_the_family(m):
    m.balance.del_component("load_balance")
    gc.collect()
    m.balance.load_balance = pyo.ConstraintList()
    m.balance.load_balance.add(m.purchase[0] + m.output["U", 0] == 40)
    m.balance.load_balance.add(load_of_90(m))


@pytest.mark.parametrize(
    "edit",
    [
        stand_in_for_the_row,
        set_the_row_anew,
        replace_the_family,
        lambda m: m.balance.load_balance[1].set_value(m.purchase[1] + m.output["U", 1] >= 90),
        lambda m: m.balance.load_balance[1].set_value(90 - m.purchase[1] - m.output["U", 1] <= 0),
        lambda m: m.balance.load_balance[1].set_value(m.purchase[1] + m.output["U", 1] - 50 == 40),
    ],
)
def test_a_new_load_is_the_contracts_however_it_is_written(edit):
    edit(m := build_milp([UNIT], [30, 70], 0, contract=Contract(40, 60)))
    for copy in (m.clone(), pickle.loads(pickle.dumps(m)), m):
        plan = solve_milp(copy)
        assert plan.contract_profit == pytest.approx(40 * 30 - 90 * 10)
        assert "load balance" not in plan.notes[0]


@pytest.mark.parametrize("load", [0, 40])
def test_a_forecast_of_wind_beside_the_outputs_is_no_change_of_load(load):
    m = build_milp([UNIT], [30, 70], 0, contract=Contract(load, 60))
    for row in m.balance.load_balance.values():
        row.set_value(row.body + 20 == row.upper)
    plan = solve_milp(m)
    assert plan.contract_profit == pytest.approx(load * (30 - 10))
    assert "+2,000.00 for what was added to the load balance" in plan.notes[0]


def test_a_load_that_moves_with_the_price_is_named():
    m = build_milp([UNIT], scenario_prices([[30, 10]]), 1, contract=Contract(40, 60))
    for n, row in m.balance.load_balance.items():
        row.set_value(row.body == {30: 80, 10: 40}[m.node[n].price])
    plan = solve_milp(m)
    assert plan.contract_profit == pytest.approx(60 * (60 - 20))
    assert plan.notes[0].endswith(
        "-200.00 for a load that moves with the price, of which the contract's profit has only "
        "the mean"
    )


def test_a_block_of_ones_own_may_take_the_name_of_one_that_was_deleted():
    prices = random_prices(np.random.default_rng(1), 3, 2)
    m = build_milp([plain_unit(initial_hours=5, ramp_up=10)], prices, 1)
    built = solve_milp(m)
    m.del_component("ramps")
    m.ramps = pyo.Block()
    m.ramps.rows = pyo.ConstraintList()
    for n, node in enumerate(m.node):
        for p in node.predecessors:
            rise = 10 + 100 * m.start["U", node.decision]
            m.ramps.rows.add(m.output["U", n] - m.output["U", p] <= rise)
    plan = solve_milp(m)
    assert plan.expected_profit == pytest.approx(built.expected_profit)
    assert (plan.bound, plan.notes) == ("lower", built.notes)


def test_a_minimum_burn_is_really_burned_with_a_rule_lifted(solver):
    m = curved_with_a_minimum_burn([-5, -6])
    m.minimum_times.deactivate()
    plan = solve_milp(m, solver)
    assert plan.expected_profit == pytest.approx(-2062.5 - 5 * 75 - 6 * 50)
    assert "keeps every rule even so" in plan.notes[0]


@pytest.mark.parametrize(("name", "profit"), [("switching_cost", 950), ("reserves", 1050)])
def test_no_built_in_rule_is_all_that_bounds_a_variable(name, profit):
    tiers = [StartTier(0, 100), StartTier(2, 500)]
    unit = plain_unit(initial_hours=-1, start_costs=tiers, spinning=10)
    conditions = Conditions([Condition(1, spinning_price=15)])
    m = build_milp([unit], [30], 0, conditions=conditions)
    assert solve_milp(m).expected_profit == pytest.approx(950)
    m.component(name).deactivate()
    plan = solve_milp(m)
    assert (plan.expected_profit, plan.bound) == (pytest.approx(profit), "upper")


def test_a_relaxed_cvar_is_no_breach_of_a_rule():
    unit, prices = plain_unit(cost=QuadraticCost(500, 20)), scenario_prices([[30, 40]])
    m = build_milp([unit], prices, 0, blocks=[SellLimit(40), CVaR(0.5, share=0.5)])
    pyo.TransformationFactory("core.relax_integer_vars").apply_to(m)
    assert "breaks" not in solve_milp(m).notes[0]


def test_a_relaxation_on_a_lattice_says_that_it_bounds_nothing():
    prices = random_prices(np.random.default_rng(1), 3, 2)
    m = build_milp([plain_unit(initial_hours=5, ramp_up=10)], prices, 1)
    m.minimum_times.deactivate()
    plan = solve_milp(m)
    assert (plan.bound, "give neither" in plan.notes[-1]) == (None, True)


def test_model_2s_lp_takes_no_notice_of_a_term_that_is_switched_off():
    m = build_milp([UNIT], scenario_prices([[30, 10]]), 2)
    m.levy = pyo.Block()
    add_term(m.levy, "tax", hourly={("U", 0): -m.output["U", 0]})
    m.levy.deactivate()
    assert solve_milp(m).expected_profit == pytest.approx((1000 - 500) / 2)
