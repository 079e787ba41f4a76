"""What a manager reads first, and what an analyst opens in Excel."""

import io
import re
from dataclasses import replace
from datetime import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest

from selfcommit.cases import example_file, read_prices
from selfcommit.cases.report import folder, workbook, write_report
from selfcommit.cases.report.calls import calls
from selfcommit.cases.report.figures import in_short
from selfcommit.cases.report.headlines import answer
from selfcommit.cases.report.sheets import sheets
from selfcommit.models import Condition, Conditions, StartTier, solve
from selfcommit.models.notes import MethodNote, about
from selfcommit.probability import SelfCommitWarning, known_prices, scenario_prices
from tests.support import as_csv, plain_unit

NIGHT = pd.date_range("2025-10-25 22:00", periods=8, freq="h", tz="Europe/Berlin")


def page_of(result, path):
    write_report(result, path)
    return re.sub(r'"data:[^"]*"', "", (path / "report.html").read_text("utf-8"))


def test_each_sheet_has_its_csvs_figures_with_real_dates_and_text_as_text(tmp_path):
    fleet = [plain_unit(name=name) for name in ("=1+1", "007", "http://a.b")]
    write_report(solve(fleet, known_prices(np.arange(8) * 7.25, times=NIGHT)), tmp_path)
    book = openpyxl.load_workbook(tmp_path / "results.xlsx")
    assert {f"{name}.csv" for name in book.sheetnames} == {x.name for x in tmp_path.glob("*.csv")}
    assert book.sheetnames[0] == "summary"
    for sheet in book:
        written, table = pd.read_csv(tmp_path / f"{sheet.title}.csv"), list(sheet.values)
        assert sheet.freeze_panes == "A2"
        assert list(table[0]) == list(written)
        figures = written.select_dtypes("number")
        found = pd.DataFrame(table[1:], columns=table[0])[figures.columns].astype(float)
        assert np.allclose(found, figures, equal_nan=True)
    names = book["summary"]["A"][1:]
    assert [(x.value, x.data_type, x.hyperlink) for x in names] == [
        (x.name, "s", None) for x in fleet
    ]
    times = [cell.value for cell in book["dispatch"]["C"][1:9]]
    assert times == list(NIGHT.tz_localize(None))
    assert times[4] == times[5]
    month = {header.value: cell for header, cell in zip(*book["months"][1:2], strict=True)}
    assert (month["month"].value, month["month"].number_format) == (
        datetime(2025, 10, 1),
        "mmm yyyy",
    )
    assert (month["profit"].number_format, month["capacity_factor"].number_format) == (
        "#,##0",
        "0.0%",
    )


def test_a_table_that_is_too_long_is_left_to_its_csv(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_CELLS", 100)
    write_report(solve([plain_unit()], [30] * 8), tmp_path)
    book = openpyxl.load_workbook(tmp_path / "results.xlsx")
    assert "dispatch" not in book
    assert "dispatch.csv has 8 rows" in book["notes"]["A2"].value
    assert len(pd.read_csv(tmp_path / "dispatch.csv")) == 8


def test_a_plants_year_of_hours_is_in_the_workbook():
    hours = pd.date_range("2024-01-01", periods=8784, freq="h")
    plan = solve([plain_unit()], known_prices(np.arange(8784) % 50, times=hours))
    assert not workbook.left_out(sheets(plan))


@pytest.mark.parametrize("name", ["*", "**", "a*b", "*a", "", "twice", "time"])
def test_any_unit_may_head_a_column_and_no_cell_is_lost(name):
    rows = [["x" * 40_000, np.inf, 1.5, None], ["2025-01", -np.inf, np.nan, True]]
    table = pd.DataFrame(rows, [7, 7], ["text", "twice", name, "is_so"])
    book = openpyxl.load_workbook(io.BytesIO(workbook.workbook({"some": table, "none": table[:0]})))
    assert list(book["some"].values)[1:] == [
        ("see the CSV file", "inf", 1.5, None),
        ("2025-01", "-inf", None, True),
    ]
    assert book["none"].max_row == 1


def test_a_workbook_of_the_users_own_is_kept(tmp_path):
    (tmp_path / "results.xlsx").write_text("mine")
    with pytest.warns(SelfCommitWarning, match="no workbook is written"):
        write_report(solve([plain_unit()], [30]), tmp_path)
    assert (tmp_path / "results.xlsx").read_text() == "mine"


def test_a_large_record_still_says_which_files_are_its_own(tmp_path, monkeypatch):
    write_report(solve([plain_unit()], known_prices([30] * 8, times=NIGHT)), tmp_path)
    monkeypatch.setattr(folder, "LARGE_JSON", 400)
    write_report(solve([plain_unit()], [30]), tmp_path)
    assert not (tmp_path / "months.csv").exists()


def test_the_csv_holds_what_pandas_would_write(monkeypatch):
    monkeypatch.setattr("selfcommit.cases.report.csv_text.ROWS_AT_ONCE", 3)
    table = pd.DataFrame(
        {
            "name, first": ["a,b", 'say "so"', "two\nlines", None, "null", "é", "a,b", "],["],
            "time": NIGHT,
            "x": [0.1, -0.0, 1e-9, 1e22, np.nan, 1 / 3, 5, 7],
            "y": np.random.default_rng(0).normal(size=8),
            "limit": [np.inf, -np.inf, np.nan, 1, 2, 3, 4, 5],
            "step": pd.array([1, None, 3, 4, 5, 6, 7, 8], "Int64"),
            "is_so": [True, False] * 4,
        }
    )
    ours, theirs = (
        pd.read_csv(io.StringIO(text), keep_default_na=False, na_values="")
        for text in (as_csv(table), table.to_csv(index=False))
    )
    pd.testing.assert_frame_equal(ours, theirs, check_exact=True)
    assert as_csv(table[:0]) == table[:0].to_csv(index=False, lineterminator="\n")


def test_the_headline_is_the_decision_and_its_worth():
    unit = plain_unit(initial_hours=9, start_costs=[StartTier(0, 3000)])
    values = np.array([40, 15, 15, 15, 40, 40, 40, 40.0])
    prices = scenario_prices(np.column_stack([values - 1, values + 1]), times=NIGHT)
    # Riding out three hours at 50 MW loses 750, and a restart costs 3,000.
    headline = answer(solve([unit], prices, 0, explain=True))
    assert headline == "Stay on tonight: 2,250 better than stopping and restarting"
    fleet = [unit, plain_unit(name="Late")]
    assert answer(solve(fleet, prices, 0)).startswith("At Sat 22:00, start Late, for an expected")


@pytest.mark.parametrize(
    ("changes", "row", "price", "rule"),
    [
        ({"initial_hours": 1, "min_up": 3}, {}, 5, "minimum up time of 3 h"),
        ({"initial_hours": -1, "min_down": 4}, {}, 50, "minimum down time of 4 h"),
        ({"start_notice": 2}, {}, 50, "needs 2 h of notice"),
        ({"start_notice": 2, "start_due": 1}, {}, 50, "ordered for later"),
        ({"must_run": True}, {}, 5, "it must run"),
        ({"max_starts": 0}, {}, 50, "limit on starts is spent"),
        (
            {"initial_hours": 9, "initial_output": 100, "shutdown_limit": 50},
            {},
            5,
            "shut-down limit",
        ),
        ({}, {"step": 1, "available": 0}, 50, "an outage"),
        ({}, {"step": 1, "status": "on"}, 5, "the conditions hold it on"),
        ({"min_up": 3}, {"step": 3, "available": 0}, 50, "up time of 3 h before an outage"),
    ],
)
def test_a_forced_hour_names_its_rule(changes, row, price, rule):
    conditions = Conditions([Condition(**row)] if row else [])
    plan = solve([plain_unit(**changes)], [price] * 6, conditions=conditions, explain=True)
    assert re.search(f"There is no choice, because .*{rule}", next(calls(plan))[1])


def test_a_forward_curve_is_not_something_that_was_earned(write):
    rows = "time,price\n2020-01-01 00:00,30\n2020-01-01 01:00,30"
    for name, text, verb in [
        ("past.csv", rows, "would have earned"),
        ("curve.csv", rows, "would earn"),
        ("later.csv", rows.replace("2020", "2199"), "would earn"),
    ]:
        plan = solve([plain_unit()], read_prices(write(name, text)))
        assert answer(plan).endswith(f"{verb} a gross margin of 2,000")


def test_the_top_has_the_warnings_and_none_of_the_method(cli, tmp_path):
    fleet = example_file("combined_cycle.csv")
    history, gas = example_file("history.csv"), example_file("gas.csv")
    cli(
        "solve",
        fleet,
        "--price-history",
        history,
        "--fuel-prices",
        gas,
        "--no-ramps",
        "--out",
        tmp_path,
    )
    page = re.sub(r'"data:[^"]*"', "", (tmp_path / "report.html").read_text("utf-8"))
    body, assumptions = page.split("<h2>Assumptions")
    assert "no temperature" in body.split("</header>")[0]
    assert not re.search(r"Model \d|\bDP\b|[Pp]rofit", body)
    assert "(Model 1)" in assumptions


def test_long_tables_show_the_largest_units_and_a_fleets_months_fold(tmp_path):
    fleet = [replace(plain_unit(name=f"U{k}"), p_max=100 + k) for k in range(45)]
    page = page_of(solve(fleet, [30, 40]), tmp_path)
    assert page.count(">U44<") == 2
    assert ">U0<" not in page
    two_months = known_prices(
        [30, 40], times=pd.date_range("2025-01-31 23:00", periods=2, freq="h")
    )
    assert page_of(solve(fleet[:2], two_months), tmp_path).count("<details>") == 2
    assert "<details>" not in page_of(solve(fleet[:1], two_months), tmp_path)


def test_money_on_an_axis_is_short():
    figures = [6e6, -2.5e5, 1.25e9, 1500, 40, -0.0]
    assert list(map(in_short, figures)) == ["6M", "-250k", "1.25B", "1.5k", "40", "0"]


def test_help_leads_with_what_most_people_need(cli):
    commands = cli("--help").out
    assert (
        commands.index("  review")
        < commands.index("For the paper")
        < commands.index("  crosscheck")
    )
    main = cli("solve", "--help").out.split("Main options:")[1].split("\n\n")[0]
    assert "--fuel-prices" in main
    assert "--out" in main
    assert "--load" not in main


def test_a_figure_that_is_no_number_is_not_written_as_null(tmp_path):
    with pytest.raises(ValueError, match="not JSON compliant"):
        write_report(solve([plain_unit()], [30]), tmp_path, {"figure": np.nan})


def test_a_note_stands_at_the_top_unless_it_is_on_the_method(tmp_path):
    notes = ("Mind the outage", about("U", MethodNote("found by counting")))
    page = page_of(replace(solve([plain_unit()], [30]), notes=notes), tmp_path)
    assert page.index("Mind the outage") < page.index("<h2>Assumptions") < page.index("by counting")
