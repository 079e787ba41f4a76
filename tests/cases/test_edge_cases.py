import pandas as pd
import pytest

from tests.support import EDGE_CASES


@pytest.mark.parametrize("engine", ["dp", "milp"])
@pytest.mark.parametrize("case", EDGE_CASES, ids=lambda case: case["about"])
def test_edge_case(cli, tmp_path, case, engine):
    fleet, prices = tmp_path / "fleet.csv", tmp_path / "prices.csv"
    pd.DataFrame([{"name": "U", **case["unit"]}]).to_csv(fleet, index=False)
    time = pd.date_range(
        "2024-01-01", periods=len(case["prices"]), freq=f"{case['step_minutes']}min"
    )
    pd.DataFrame({"time": time, "price": case["prices"]}).to_csv(prices, index=False)
    command = ["solve", fleet, "--prices", prices, "--engine", engine, "--json"]
    if "conditions" in case:
        pd.DataFrame({"time": time, **case["conditions"]}).to_csv(tmp_path / "c.csv", index=False)
        command += ["--conditions", tmp_path / "c.csv"]
    if "error_names" in case:
        error = cli(*command, code=2).err
        assert case["error_names"] in error
        assert "fleet.csv, row 2" in error
    else:
        assert cli(*command).json["expected_profit"] == pytest.approx(case["profit"], abs=1e-6)
