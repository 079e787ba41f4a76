"""Whatever version 0.1.0 offered is still offered, and whatever it stored still opens.

``reference/released`` lists that version's surface, an entry to a line, beside a folder that it
wrote and the inputs of that run.
"""

import inspect
import json
import pkgutil
import re
import shutil

import pandas as pd
import pytest

from selfcommit.cases import read_fleet
from selfcommit.models.milp import build_milp
from tests.support import ROOT, SYSTEM_A, made_up_prices

RELEASED = ROOT / "tests/reference/released"
SURFACE = (RELEASED / "surface.txt").read_text().splitlines()
FLEET, PRICES, CONDITIONS = (
    RELEASED / f"inputs/{name}.csv" for name in ("fleet", "prices", "conditions")
)
KNOWN = [FLEET, "--prices", PRICES, "--conditions", CONDITIONS]
MARKET = [*SYSTEM_A, "--hours", 3]
RUNS = {
    "solve": KNOWN,
    "solve --model 2": [FLEET, *MARKET],
    "crosscheck": [FLEET, *MARKET, "--no-ramps"],
    "simulate": [FLEET, *MARKET, "--no-ramps", "--paths", 50],
    "backtest": [FLEET, "--price-history", "history.csv", "--no-ramps"],
    "prices": [*MARKET, "--pair", 0, 1],
    "example": ["out"],
}


def python_offers(entry):
    path, argument, place, is_optional = re.fullmatch(
        r"([\w.]+)(?:\((\w+)\))?(?: at place (\d+))?( is optional)?", entry
    ).groups()
    parent, _, name = path.rpartition(".")
    owner = pkgutil.resolve_name(parent)
    if argument is None and inspect.ismodule(owner):
        return name in owner.__all__ and hasattr(owner, name)
    if argument is None:
        return hasattr(owner, name) or name in getattr(owner, "__dataclass_fields__", ())
    parameters = inspect.signature(getattr(owner, name)).parameters
    if (found := parameters.get(argument)) is None:
        return False
    if place is not None:
        is_positional = found.kind is found.POSITIONAL_OR_KEYWORD
        return is_positional and list(parameters).index(argument) == int(place)
    return not is_optional or found.default is not found.empty


def holds_key(content, path):
    """``path`` is like ``.units[].name``. A key may itself hold a dot, as a quantile's does."""
    if path.startswith("[]"):
        return holds_key(content[0], path[2:])
    return not path or any(
        holds_key(inner, path[len(key) + 1 :])
        for key, inner in (content.items() if isinstance(content, dict) else ())
        if re.match(rf"\.{re.escape(key)}($|[.\[])", path)
    )


def test_every_python_name_and_argument_is_kept():
    entries = [entry for entry in SURFACE if entry.startswith("selfcommit.")]
    assert len(entries) > 900
    assert [entry for entry in entries if not python_offers(entry)] == []
    for absent in ("Unit.colour", "solve(model) at place 1", "solve(fleet) is optional"):
        assert not python_offers(f"selfcommit.{absent}")


@pytest.mark.parametrize("run", RUNS)
def test_every_flag_key_file_and_column_is_kept(cli, tmp_path, monkeypatch, run):
    monkeypatch.chdir(tmp_path)
    made_up_prices(days=30).to_csv("history.csv")
    saving = [] if run in ("prices", "example") else ["--out", "out"]
    printed = cli(*run.split(), *RUNS[run], "--json", *saving).json
    flags = re.findall(r"--[\w-]+", cli(run.split()[0], "--help").out)

    def is_offered(entry):
        match entry.split():
            case [flag]:
                return flag in flags
            case ["--json", path]:
                return holds_key(printed, path)
            case ["--out:", table, column]:
                return column in pd.read_csv(tmp_path / "out" / table)
            case ["writes", name]:
                return (tmp_path / "out" / name).exists()

    entries = [e[len(run) + 1 :] for e in SURFACE if re.match(rf"{run} (?!--model 2)", e)]
    assert entries
    assert [entry for entry in entries if not is_offered(entry)] == []
    assert not is_offered("--json .units[].colour")


def test_stored_results_open_and_come_out_the_same(cli, tmp_path):
    folder = shutil.copytree(RELEASED / "format_1", tmp_path / "stored")
    stored = json.loads((folder / "results.json").read_text())
    next_day = cli("solve", folder / "end_fleet.csv", "--prices", PRICES, "--json").json
    expected = float((RELEASED / "next_profit.txt").read_text())
    assert next_day["expected_profit"] == pytest.approx(expected, abs=0.01)

    cli("solve", *KNOWN, "--out", folder)
    again = json.loads((folder / "results.json").read_text())
    assert again["expected_profit"] == pytest.approx(stored["expected_profit"], abs=1e-6)
    assert read_fleet(folder / "end_fleet.csv") == read_fleet(RELEASED / "format_1/end_fleet.csv")
    for table in ("summary.csv", "dispatch.csv", "price_forecast.csv"):
        before = pd.read_csv(RELEASED / "format_1" / table)
        pd.testing.assert_frame_equal(pd.read_csv(folder / table)[before.columns], before)


def test_the_components_that_blocks_are_written_over_are_kept(fleet):
    model = build_milp(fleet, [30, 45] * 6, 0)
    for name in ("on", "start", "stop", "output", "fuel_cost.hourly"):
        assert ("G1", 1) in model.find_component(name)
    assert len(model.purchase) == len(model.balance.load_balance) == 12
    assert model.ramps.active
    node, decision, unit = model.node[1], model.decision[1], model.unit["G1"]
    assert (node.step, node.price, node.probability) == (1, 45, 1)
    assert (node.decision, tuple(node.predecessors)) == (1, (0,))
    assert (decision.step, decision.probability, decision.parent) == (1, 1, 0)
    for name in "p_min min_up min_down ramp_up ramp_down startup_limit shutdown_limit".split():  # noqa: SIM905
        assert getattr(unit, name) == getattr(fleet["G1"], name)
    assert (unit.p_max[0], unit.step_hours, unit.unit.name) == (250, 1, "G1")
    assert (unit.initially_on, unit.initial_output) == (True, fleet["G1"].initial_output)


def test_a_column_that_was_left_out_still_changes_nothing(cli, write):
    header = "name,p_min,p_max,min_up,min_down,initial_hours,no_load_cost,linear_cost"
    fleet = write("f.csv", f"{header},heat_rate,Fuel,Fuel2\nU,50,100,1,1,5,0,20,7.5,gas,oil\n")
    prices = write("p.csv", "hour,price\n1,50\n2,0\n3,50\n4,0\n5,50\n")
    assert cli("solve", fleet, "--prices", prices, "--json").json["expected_profit"] == 9000
    limited = cli("crosscheck", fleet, "--prices", prices, "--max-starts", 1, "--json").json
    assert limited["coupling_cost"] == pytest.approx(1000)
