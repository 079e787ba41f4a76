"""Sheets of a workbook, formulas with no saved value, and a row of units under the header."""

import hashlib
import json

import openpyxl
import pytest

from selfcommit.cases import read_fleet, read_fuel_prices, read_prices
from selfcommit.probability import InputError

DAYS = ["2025-01-15", "2025-01-16"]
FLEET = [
    [
        "name",
        "p_min",
        "p_max",
        "min_up",
        "min_down",
        "initial_hours",
        "heat_rate",
        "fuel",
        "must_run",
    ],
    ["U", 1, 1, 1, 1, 5, 2, "gas", "true"],
]
POWER = [["Date", "Hour Ending", "Hub"], *([day, h, 60] for day in DAYS for h in range(1, 25))]
GAS = [["Date", "Price"], [DAYS[0], 5], [DAYS[1], 6]]
COAL = [["Date", "Price"], ["2025-01-14", 2], ["2025-01-17", 3]]
LINK = '=HYPERLINK("https://example.org")'


@pytest.fixture
def book(tmp_path):
    def save(name="book.xlsx", **sheets):
        workbook = openpyxl.Workbook()
        workbook.remove(workbook.active)
        for title, rows in sheets.items():
            sheet = workbook.create_sheet(title)
            for row in rows:
                sheet.append(row)
        workbook.save(tmp_path / name)
        return tmp_path / name

    return save


@pytest.mark.parametrize("name", ["book.xlsx", "unit #2.xlsx"])
def test_one_workbook_serves_a_whole_run(cli, book, tmp_path, name):
    path = book(name, Units=FLEET, **{"Power #1": POWER}, Gas=GAS, Coal=COAL)
    files = [f"{path}#Units", "--prices", f"{path}#power #1", "--fuel-prices", f"gas={path}#Gas"]
    result = cli("solve", *files, "--sheet", "Coal", "--json", "--out", tmp_path / "out")
    assert result.json["fuel_cost"] == 24 * 2 * (5 + 6)
    run = (tmp_path / "out/results.json").read_text()
    assert hashlib.sha256(path.read_bytes()).hexdigest() in run
    assert json.dumps(f"gas={path}#Gas") in run


def test_a_sign_in_a_name_is_no_sheet_or_fuel(cli, book, write):
    assert read_prices(write("unit#2", "hour,price\n1,7")).expected_price.tolist() == [7]
    path = book("a=b.xlsx", Units=[row[:7] + row[8:] for row in FLEET], Power=POWER, Gas=GAS)
    files = [f"{path}#Units", "--prices", f"{path}#Power", "--fuel-prices", f"{path}#Gas"]
    assert cli("solve", *files, "--json").json["fuel_cost"] == 24 * 2 * (5 + 6)


def test_a_sheet_that_is_not_there_is_refused(book, write):
    with pytest.raises(InputError, match=r"no sheet 'Gaz', only Gas; .*book.xlsx#Gas"):
        read_prices(f"{book(Gas=GAS)}#Gaz")
    with pytest.raises(InputError, match="not a workbook, and has no sheets; leave out #Gas"):
        read_prices(f"{write('p.csv', 'hour,price')}#Gas")


@pytest.mark.parametrize(
    "sheets",
    [
        {"Power": POWER, "Gas": GAS},
        {"Gas": GAS, "Coal": COAL},
        {"Gas": GAS, "Oil": [["Quarter", "Brent"], ["Q1 2025", 70]]},
        {"Gas": GAS, "Later": [GAS[0], ["", "p/therm"], ["2025-01-17", 90], ["2025-01-18", 91]]},
    ],
)
@pytest.mark.parametrize("options", [{}, {"duplicates": "first"}])
def test_several_tables_are_never_guessed_at(book, sheets, options):
    prices = read_prices(book("power.xlsx", Power=POWER))
    with pytest.raises(InputError, match=r"name the sheet that you mean, as in .*book.xlsx#"):
        read_fuel_prices(book(**sheets), prices, **options)


def test_the_fuller_of_two_fleets_is_not_taken_for_the_fleet(book):
    with pytest.raises(InputError, match=r"different columns \(Gas, Coal\)"):
        read_fleet(book(Gas=FLEET, Coal=[row[:7] for row in FLEET]))


def test_sheets_that_follow_one_another_are_joined_though_their_ends_meet(book):
    rows = [[f"2025-01-{day}", day] for day in range(13, 20)]
    path = book(First=[GAS[0], *rows[:4]], Second=[GAS[0], *rows[3:]])
    assert read_prices(path).expected_price.tolist() == list(range(13, 20))


@pytest.mark.filterwarnings("ignore:.*footer")
def test_a_formula_with_no_value_matters_only_in_the_table(book):
    rows = [[LINK], ["More", LINK], ["Report date", "=TODAY()"], *GAS, ["Total", "=SUM(B5:B6)"]]
    path = book(Gas=rows, Sums=[*GAS, ["=A3+1", "=B3"]], Bare=[["=A9", "=B9"], *GAS[1:]])
    assert read_prices(f"{path}#Gas").expected_price.tolist() == [5, 6]
    for sheet, cell in (("Sums", "A4"), ("Bare", "A1")):
        with pytest.raises(InputError, match=f"#{sheet}, cell {cell}: the formula has no saved"):
            read_prices(f"{path}#{sheet}")


@pytest.mark.parametrize(
    "units",
    [
        ",ct/kWh",
        "-,[ct/kWh]",
        "h,ct/kWh",
        "hour,ct/kWh",
        "Unit,ct per kWh",
        "number,ct/kWh (net)",
        ",Price (ct/kWh)",
        ",Germany\n,ct/kWh",
    ],
)
def test_a_row_of_units_counts_as_the_headers(write, units):
    text = f"hour,DE\n{units}\n1,4\nhour,DE\n{units}\n2,5"
    assert read_prices(write("p.csv", text), column="DE").expected_price.tolist() == [40, 50]


def test_a_header_of_bare_units_is_not_folded_into_a_title(write):
    assert read_prices(write("p.csv", "Zone,DE\nhour,$/MWh\n1,4")).expected_price.tolist() == [4]


def test_a_fleet_with_a_row_of_units(write):
    header = "name,p_min,p_max,min_up,min_down,initial_hours,heat_rate,fuel_price,start_fuel\n"
    units = "text,kW,MW,minutes,hours,h,Btu/kWh,$/MMBtu,MMBtu\n"
    (unit,) = read_fleet(write("f.csv", header + units + "U,500,2,120,1,5,7000,3,9"))
    (plain,) = read_fleet(write("g.csv", header + "U,0.5,2,2,1,5,7,3,9"))
    assert (unit.p_min, unit.min_up) == (0.5, 2)
    assert unit.cost == plain.cost


def test_a_faulty_first_unit_is_not_taken_for_units(write):
    header = "name,p_min,p_max,min_up,min_down,no_load_cost,linear_cost\n"
    with pytest.raises(InputError, match="row 2"):
        read_fleet(write("f.csv", header + "A,tbd,tbd,tbd,tbd,tbd,tbd\nB,1,2,1,1,0,5"))
