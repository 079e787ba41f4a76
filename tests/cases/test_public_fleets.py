import json

import pandas as pd
import pytest

from selfcommit.cases import read_fleet, read_market
from selfcommit.models import solve
from selfcommit.probability import InputError
from selfcommit.validation import audit
from tests.support import ISO_NE_2016, public_file

pytestmark = pytest.mark.filterwarnings("ignore::selfcommit.probability.SelfCommitWarning")


def real_time_prices(first_day, hours):
    year = pd.read_csv(public_file(ISO_NE_2016))
    return year.loc[year["Date"] >= first_day, "RT_LMP"].to_numpy()[:hours]


@pytest.mark.parametrize(
    ("case", "first_day", "engine", "profit"),
    [
        ("rts_gmlc_2020-07-06", "2016-07-21", "dp", 4_107_403.85),
        ("rts_gmlc_2020-07-06", "2016-07-21", "milp", 4_107_403.85),
        ("ca_2014-09-01_reserves_0", "2016-08-11", "dp", 426_939_957.71),
        ("ferc_2015-01-01_lw", "2016-07-21", "dp", 89_857_543.92),
    ],
)
def test_pglib_fleets_match_egret(case, first_day, engine, profit):
    fleet = read_fleet(public_file(f"pglib_uc/{case}.json"))
    plan = solve(fleet, real_time_prices(first_day, 48), engine=engine)
    assert plan.expected_profit == pytest.approx(profit, abs=0.05)
    assert audit(plan).violations == ()


@pytest.mark.parametrize(("segments", "profit"), [(8, 24_608_551.96), (None, 24_608_888.85)])
def test_one_unit_over_a_year(fleet, segments, profit):
    plan = solve([fleet["G1"]], real_time_prices("2016", 8784), segments=segments)
    assert plan.expected_profit == pytest.approx(profit, abs=0.05)
    assert audit(plan).violations == ()


def test_the_published_gen_csv_is_a_fleet_and_a_market():
    path = public_file("rts_gmlc/gen.csv")
    fleet, prices = read_fleet(path), real_time_prices("2016-07-21", 12)
    assert len(fleet) == len(read_market(path, 200)) == 73
    assert solve(fleet, prices).expected_profit == pytest.approx(
        solve(fleet, prices, engine="milp").expected_profit, abs=0.01
    )


GENERATOR = {
    "must_run": 0, "power_output_minimum": 20, "power_output_maximum": 100,
    "ramp_up_limit": 10, "ramp_down_limit": 50, "ramp_startup_limit": 90, "ramp_shutdown_limit": 40,
    "time_up_minimum": 1, "time_down_minimum": 2, "power_output_t0": 0, "unit_on_t0": 0,
    "time_down_t0": 3, "time_up_t0": 0,
    "startup": [{"lag": 2, "cost": 5}, {"lag": 4, "cost": 50}],
    "piecewise_production": [{"mw": 20, "cost": 200}, {"mw": 99.99999999999, "cost": 1000}],
}  # fmt: skip


def test_pglib_conventions(write):
    fleet = read_fleet(write("case.json", json.dumps({"thermal_generators": {"U": GENERATOR}})))
    assert (fleet["U"].startup_limit, fleet["U"].shutdown_limit) == (30, 40)
    assert solve(fleet, [20]).expected_profit == pytest.approx(300 - 5)
    assert solve(fleet, [0, 20]).expected_profit == pytest.approx(300 - 50)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{", "not valid JSON"),
        ("[]", "no thermal_generators"),
        ('{"thermal_generators": {"U": {}}}', "unit U: power_output_minimum is missing"),
        (json.dumps({"thermal_generators": {"U": {**GENERATOR, "must_run": "x"}}}), "must_run"),
    ],
)
def test_broken_pglib_files(write, text, message):
    with pytest.raises(InputError, match=message):
        read_fleet(write("case.json", text))


def test_rts_gmlc_conventions(tmp_path):
    row = {
        "GEN UID": "U", "Fuel": "NG", "MW Inj": 50, "PMax MW": 100, "PMin MW": 40,
        "Min Down Time Hr": 1, "Min Up Time Hr": 2.2, "Ramp Rate MW/Min": 0.5,
        "Start Time Cold Hr": 8, "Start Time Warm Hr": 2, "Start Heat Cold MBTU": 30,
        "Start Heat Warm MBTU": 20, "Start Heat Hot MBTU": 10, "Non Fuel Start Cost $": 7,
        "Non Fuel Shutdown Cost $": 0, "MTTF Hr": 900, "MTTR Hr": 100, "Fuel Price $/MMBTU": 3,
        "Output_pct_0": 0.4, "Output_pct_1": 1, "Output_pct_2": "NA", "HR_avg_0": 12000,
        "HR_incr_1": 7000, "HR_incr_2": "NA", "VOM": 2, "Emissions CO2 Lbs/MMBTU": 118,
    }  # fmt: skip
    pd.DataFrame([row, {**row, "GEN UID": "W", "Fuel": "Wind"}]).to_csv(
        tmp_path / "gen.csv", index=False
    )
    with pytest.warns(match="left out 1 others"):
        (unit,) = read_fleet(tmp_path / "gen.csv")
    assert unit.cost([40, 100]).tolist() == [3 * 480, 3 * 900]
    assert [tier.cost for tier in unit.start_costs] == [37, 67, 97]
    assert (unit.ramp_up, unit.emission_rate) == (30, pytest.approx(118 * 9 / 2204.62262))
    assert read_market(tmp_path / "gen.csv").levels.tolist() == [3 * 9 + 2, 75]
