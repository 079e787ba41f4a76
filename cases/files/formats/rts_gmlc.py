"""RTS-GMLC's ``gen.csv``: its thermal units, as a fleet or as a market."""

from collections.abc import Callable, Sequence

from ....models import Fleet, PiecewiseCost, StartTier, Unit
from ....probability import InputError, MarketUnit
from ....probability.common.errors import refuse, warn
from ..tables.measures import POUNDS_A_TONNE
from ..tables.records import Built, Columns, Record, build_records
from ..tables.table import Table
from .pglib import tier_from

NAME, FUEL_PRICE, CO2 = "GEN UID", "Fuel Price $/MMBTU", "Emissions CO2 Lbs/MMBTU"
THERMAL_FUELS = {"coal", "oil", "ng", "gas", "nuclear"}
CURVE = ("PMax MW", "PMin MW", FUEL_PRICE, "Output_pct_0", "HR_avg_0", "VOM")
OPERATION = (
    *("MW Inj", "Min Down Time Hr", "Min Up Time Hr", "Ramp Rate MW/Min", CO2),
    *("Start Time Cold Hr", "Start Time Warm Hr", "Non Fuel Start Cost $"),
    *(f"Start Heat {tier} MBTU" for tier in ("Cold", "Warm", "Hot")),
    "Non Fuel Shutdown Cost $",
)


def is_rts_gmlc(table: Table) -> bool:
    return NAME in table.headers


def rts_fleet(table: Table) -> Fleet:
    units = _thermal(table, OPERATION, _unit)
    warn(
        f"{table.name} has no initial state: units with MW Inj above 0 are taken to be on at "
        "that output and the rest off, each for just its minimum time"
    )
    return Fleet(units)


def rts_market_units(table: Table) -> list[MarketUnit]:
    """Each unit is offered at its average cost at full output."""

    def offer(row: Record, _: str) -> MarketUnit:
        cost = row[FUEL_PRICE] * _full_load_heat_rate(row) + row["VOM"]
        return MarketUnit(row[NAME], row["PMax MW"], row["MTTF Hr"], row["MTTR Hr"], cost)

    return _thermal(table, ("MTTF Hr", "MTTR Hr"), offer)


def _thermal(
    table: Table, fields: Sequence[str], build: Callable[[Record, str], Built]
) -> list[Built]:
    required = (NAME, "Fuel", *CURVE, *fields)
    refuse(f"{table.name}: add the column {name}" for name in required if name not in table.headers)
    fuels = table.columns[table.headers.index("Fuel")]
    thermal = table.select([row for row, fuel in enumerate(fuels) if fuel.lower() in THERMAL_FUELS])
    if not len(thermal):
        raise InputError(f"{table.name} has no unit whose Fuel is coal, oil, NG or nuclear")
    if left_out := len(table) - len(thermal):
        warn(f"{table.name}: read {len(thermal)} thermal units, and left out {left_out} others")
    columns = {
        header: column
        for column, header in enumerate(table.headers)
        if header in required or header.startswith(("Output_pct_", "HR_incr_"))
    }
    return build_records(thermal, Columns(columns), build, text=(NAME, "Fuel"), required=required)


def _heat_curve(row: Record) -> list[tuple[float, float]]:
    """MW and MMBtu an hour. Heat rates are in Btu/kWh."""
    outputs, heat = [row["Output_pct_0"] * row["PMax MW"]], [0.0]
    # The published fractions are rounded, and point 0 is the minimum.
    if abs(outputs[0] - row["PMin MW"]) < 1e-3:
        outputs[0] = row["PMin MW"]
    heat[0] = outputs[0] * row["HR_avg_0"] / 1000
    while f"Output_pct_{len(outputs)}" in row:
        point = len(outputs)
        if f"HR_incr_{point}" not in row:
            raise InputError(f"HR_incr_{point} is blank beside Output_pct_{point}; fill it in")
        outputs.append(row[f"Output_pct_{point}"] * row["PMax MW"])
        heat.append(heat[-1] + (outputs[-1] - outputs[-2]) * row[f"HR_incr_{point}"] / 1000)
    return list(zip(outputs, heat, strict=True))


def _full_load_heat_rate(row: Record) -> float:
    output, heat = _heat_curve(row)[-1]
    if output <= 0:
        raise InputError("PMax MW times the last Output_pct is not above 0; correct them")
    return heat / output


def _unit(row: Record, place: str) -> Unit:
    def start_cost(tier: str) -> float:
        return float(
            row[f"Start Heat {tier} MBTU"] * row[FUEL_PRICE] + row["Non Fuel Start Cost $"]
        )

    is_on = row["MW Inj"] > 0
    colder = [
        tier_from(row[f"Start Time {tier} Hr"], start_cost(tier)) for tier in ("Warm", "Cold")
    ]
    return Unit(
        name=row[NAME],
        p_min=row["PMin MW"],
        p_max=row["PMax MW"],
        cost=PiecewiseCost((output, heat * row[FUEL_PRICE]) for output, heat in _heat_curve(row)),
        min_up=row["Min Up Time Hr"],
        min_down=row["Min Down Time Hr"],
        initial_hours=max(row["Min Up Time Hr"], 1) if is_on else -max(row["Min Down Time Hr"], 1),
        initial_output=row["MW Inj"],
        start_costs=[StartTier(0.0, start_cost("Hot")), *colder],
        shutdown_cost=row["Non Fuel Shutdown Cost $"],
        ramp_up=60 * row["Ramp Rate MW/Min"],
        ramp_down=60 * row["Ramp Rate MW/Min"],
        fuel=row["Fuel"],
        fuel_price=row[FUEL_PRICE] or None,
        variable_cost=row["VOM"],
        emission_rate=row[CO2] * _full_load_heat_rate(row) / POUNDS_A_TONNE,
        source=place,
    )
