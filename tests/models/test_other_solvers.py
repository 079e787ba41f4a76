import pyomo.environ as pyo
import pytest
from pyomo.contrib.solver.solvers.highs import Highs

from selfcommit.models import SolverOptions, solve
from selfcommit.models.milp import SellLimit, build_milp, read_plan
from selfcommit.probability import InputError, NoSolutionError, SelfCommitWarning
from selfcommit.validation import crosscheck
from tests.support import DATA, plain_unit, profits


@pytest.fixture(params=["highs", "cbc", "glpk"])
def name(request):
    if not pyo.SolverFactory(request.param).available(exception_flag=False):
        pytest.skip(f"{request.param} is not installed")
    return request.param


@pytest.mark.parametrize(("model", "ramps"), [(0, True), (1, False), (2, False)])
def test_each_solver_finds_the_dps_optimum(fleet, prices_a, name, model, ramps):
    units, prices = fleet.units[:3], prices_a.window(0, 24 if model < 2 else 8)
    best = pytest.approx(profits(solve(units, prices, model, ramps=ramps, segments=2)), abs=0.05)
    milp = build_milp(units, prices, model, ramps=ramps, segments=2)
    assert profits(read_plan(milp, pyo.SolverFactory(name).solve(milp))) == best
    options = SolverOptions(time_limit=100, name=name)
    plan = solve(units, prices, model, engine="milp", ramps=ramps, segments=2, solver=options)
    assert (profits(plan), plan.bound) == (best, None)


def test_the_flag_keeps_stdout_clean_and_serves_the_cross_check(cli, name):
    command = [DATA / "fleet.csv", "--prices", DATA / "prices.csv", "--hours", 8, "--json"]
    result = cli("crosscheck", *command, "--solver", name, "--solver-log")
    assert (result.json["agrees"], result.json["decomposes"]) == (True, True)
    assert name in result.err.lower()


def test_ties_and_infeasibility_are_handled_alike(name):
    options = SolverOptions(name=name)
    plan = solve([plain_unit(initial_hours=5)], [20] * 3, engine="milp", solver=options)
    assert plan["U"].schedule.all()
    with pytest.raises(NoSolutionError, match="no plan can meet SellLimit"):
        crosscheck([plain_unit(must_run=True)], [30], blocks=[SellLimit(10)], solver=options)


def test_a_solution_is_audited_and_labelled_whoever_found_it():
    milp = build_milp([plain_unit(min_up=2)], [50, 0])
    with pytest.raises(InputError, match="no solution"):
        read_plan(milp)
    results = Highs().solve(milp)
    assert read_plan(milp, results).expected_profit == pytest.approx(2000)
    results.objective_bound += 40
    with pytest.warns(SelfCommitWarning, match=r"up to 40\.00 more"):
        assert read_plan(milp, results).bound == "lower"
    milp.on["U", 1].value = 0
    with pytest.raises(NoSolutionError, match="min_up"):
        read_plan(milp)


def test_a_solver_that_is_not_there_is_named(cli):
    command = ["solve", DATA / "fleet.csv", "--prices", DATA / "prices.csv", "--engine", "milp"]
    result = cli(*command, "--solver", "nonesuch", code=2)
    assert "no solver 'nonesuch'" in result.err
    assert result.out == ""
