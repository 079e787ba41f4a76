import numpy as np
import pytest

from selfcommit.models import solve
from selfcommit.models.milp import build_milp, solve_milp
from selfcommit.validation import audit
from tests.brute_force import optimum, random_prices, random_unit
from tests.support import profits


@pytest.mark.parametrize("seed", range(60))
def test_dp_and_milp_equal_brute_force_and_models_are_ordered(seed):
    rng = np.random.default_rng(seed)
    step_hours = rng.choice([0.25, 1, 2])
    fleet = [random_unit(rng, name, step_hours) for name in "ABC"]
    prices = random_prices(rng, rng.integers(1, 6), 2, step_hours)
    by_model = []
    for model in (0, 1, 2):
        best = pytest.approx([optimum(unit, prices, model) for unit in fleet], abs=1e-3)
        plan = solve(fleet, prices, model)
        assert profits(plan) == best
        assert audit(plan).violations == ()
        assert profits(solve(fleet, prices, model, engine="milp")) == best
        assert profits(solve_milp(build_milp(fleet, prices, model, tree=True))) == best
        by_model.append(profits(plan))
    assert (np.diff(by_model, axis=0) > -1e-6).all()


@pytest.mark.parametrize("seed", range(40))
def test_the_ramps_block_equals_brute_force(seed):
    rng = np.random.default_rng(seed)
    fleet = [random_unit(rng, name, ramps=True) for name in "ABC"]
    prices = random_prices(rng, 4, 2)
    for model in (0, 1, 2):
        plan = solve_milp(build_milp(fleet, prices, model, tree=True))
        assert profits(plan) == pytest.approx([optimum(u, prices, model) for u in fleet], abs=1e-3)
