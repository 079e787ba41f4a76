"""What would be too large is refused by name, and what only looks large is solved."""

from dataclasses import replace

import numpy as np
import pytest

from selfcommit.cases import example_file, read_fleet
from selfcommit.models import Condition, Conditions, make_problem, offer, solve, step_unit
from selfcommit.models.operation.graph import StateGraph
from selfcommit.probability import InputError, history_prices, known_prices
from selfcommit.validation import backtest
from tests.support import made_up_prices

pytestmark = pytest.mark.filterwarnings("ignore::selfcommit.probability.SelfCommitWarning")

PLANT = read_fleet(example_file("data_sheet.csv"))[0]
YEAR = np.resize([10.0] * 12 + [60] * 12, 8760)
HISTORY = made_up_prices(days=30)


def plant(**fields):
    return [replace(PLANT, **fields)]


@pytest.mark.parametrize(
    ("job", "words"),
    [
        (
            lambda: solve(plant(start_notice=3000, stop_profile=[50] * 2000), YEAR, ramps=False),
            "Combined cycle.*notice and stop profile.*shorten",
        ),
        (lambda: solve(plant(start_notice=3000), YEAR, engine="milp"), "notice, the MILP's"),
        (
            lambda: solve(
                plant(max_starts=300, max_run_hours=400), history_prices(HISTORY, 720), 2
            ),
            "the DP's decisions.*start_adder",
        ),
        (
            lambda: solve(plant(start_notice=400, stop_profile=[50] * 400), YEAR, ramps=False),
            "Combined cycle.*the DP's decisions.*shorten.*notice",
        ),
        (
            lambda: offer(plant(), known_prices(YEAR, step_hours=1 / 360)),
            "steps to offer would number 8,640",
        ),
        (lambda: offer(plant(), YEAR, look_ahead=3001), "shorten `look_ahead`"),
        (lambda: backtest(plant(), HISTORY, auction=True, look_ahead=3001), "`look_ahead`"),
    ],
)
def test_each_feature_has_a_limit(job, words):
    with pytest.raises(InputError, match=f"(?s)(?=.*past the limit).*{words}"):
        job()


@pytest.mark.parametrize("hours", [0, 3001, 2_000_000])
def test_too_many_hours_to_offer_are_told_the_limit_that_holds(hours):
    with pytest.raises(InputError, match=r"steps to offer.*from 1 to 3,000"):
        offer(plant(), YEAR, hours=hours)


def test_reserves_count_toward_the_milps_variables():
    prices, fleet = np.resize(YEAR, 400_000), plant()
    reserves = Conditions([Condition(1, regulation_up_price=5, spinning_price=3)])
    with pytest.raises(InputError, match="the MILP's variables") as without:
        solve(fleet, prices, engine="milp")
    with pytest.raises(InputError, match="the MILP's variables") as held:
        solve(fleet, prices, engine="milp", conditions=reserves)
    assert "would number 2,800,000" in str(without.value)
    assert "would number 4,000,000" in str(held.value)


def test_profiles_that_cannot_overlap_add_states_in_proportion():
    fleet = plant(start_profile=[50] * 200, stop_profile=[50] * 200)
    assert len(StateGraph(step_unit(make_problem(fleet, YEAR, 0), fleet[0]))) < 420
