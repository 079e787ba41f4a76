"""The fleet table."""

import math
import os
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Unpack

from ....models import Fleet, PiecewiseCost, QuadraticCost, StartTier, Unit
from ....models.plant.costs import Cost, number_errors
from ....models.plant.unit import RAMP_FIELDS
from ....probability.common.errors import InputError, refuse, some_of, warn
from ..tables.cells import is_number
from ..tables.decoding import decode, read_bytes
from ..tables.measures import SHAREABLE, is_power, is_share
from ..tables.options import ReadOptions, check_options
from ..tables.records import Columns, Record, build_records, match_columns
from ..tables.table import Source, Table, parse_table, read_table
from .pglib import pglib_fleet
from .rts_gmlc import is_rts_gmlc, rts_fleet

REQUIRED = ("name", "p_min", "p_max", "min_up", "min_down", "initial_hours")
POLYNOMIAL = ("no_load_cost", "linear_cost", "quadratic_cost")
TIERS = ("hot_start_cost", "warm_start_cost", "cold_start_cost", "warm_after", "cold_after")
DIRECT = (
    "shutdown_cost",
    *RAMP_FIELDS,
    "initial_output",
    "fuel",
    "fuel_price",
    "variable_cost",
    "emission_rate",
)
OPTIONAL = (*POLYNOMIAL, "cost_curve", *TIERS, "start_tiers", *DIRECT, "must_run")
STAND_INS = dict.fromkeys((*REQUIRED, *POLYNOMIAL[:2]), 1.0) | {"name": "?", "p_min": 0, "p_max": 1}
TEXT = ("name", "fuel", "cost_curve", "start_tiers", "must_run")
_TRUTH = {
    **dict.fromkeys(("1", "1.0", "true", "yes", "y", "wahr", "vrai"), True),
    **dict.fromkeys(("0", "0.0", "false", "no", "n", "falsch", "faux", ""), False),
}


def read_fleet(source: Source, **options: Unpack[ReadOptions]) -> Fleet:
    """Read a fleet table, a pglib-uc JSON file or RTS-GMLC's ``gen.csv``.

    Every error is reported at once.

    Parameters
    ----------
    source
        A path, a DataFrame or a Series.
    **options
        How to read the file, where it does not say itself. ``docs/files.md`` lists the options.

    Returns
    -------
    Fleet
        The units, in the file's order.
    """
    if isinstance(source, str | os.PathLike):
        check_options(options)
        name, data = str(source), read_bytes(source)
        if re.match(rb"[\s\0\xef\xbb\xbf\xfe\xff]*\{", data) or name.lower().endswith(".json"):
            return pglib_fleet(name, decode(name, data, options.get("encoding")))
        table = parse_table(name, data, (*REQUIRED, *OPTIONAL), options)
    else:
        table = read_table(source, (*REQUIRED, *OPTIONAL), options)
    if is_rts_gmlc(table):
        return rts_fleet(table)
    table = _percent_signs_to_headers(table)
    columns = match_columns(table, REQUIRED, OPTIONAL)
    if "cost_curve" not in columns.places:
        absent = [name for name in POLYNOMIAL[:2] if name not in columns.places]
        costs = [f"there is no {name} column; add it, or a cost_curve column" for name in absent]
        columns = replace(columns, errors=[*columns.errors, *costs])
    shares = [
        name
        for name, c in columns.places.items()
        if name in SHAREABLE and is_share(table.headers[c])
    ]

    def build(record: Record, place: str) -> Unit:
        in_mw = {name: record[name] * record["p_max"] for name in shares if name in record}
        return unit_from_record(record | in_mw, place)

    fleet = Fleet(
        build_records(table, columns, build, text=TEXT, required=REQUIRED, stand_ins=STAND_INS)
    )
    _flag_doubtful_units(table, columns, fleet)
    adrift = [
        unit.name
        for unit in fleet
        if unit.has_ramps and unit.initial_hours > 0 and unit.initial_output is None
    ]
    if adrift:
        warn(
            f"{table.name}: {some_of(adrift)} are on with no initial_output, "
            "so no ramp limits their first step"
        )
    return fleet


def _percent_signs_to_headers(table: Table) -> Table:
    """A column of cells such as 40% is one of numbers, in per cent."""
    headers, columns = list(table.headers), list(table.columns)
    for c, cells in enumerate(columns):
        if (
            any(cells)
            and all(cell.endswith("%") for cell in cells if cell)
            and not is_power(headers[c])
        ):
            headers[c] += "" if is_share(headers[c]) else " (%)"
            columns[c] = [cell.rstrip("% ") for cell in cells]
    return replace(table, headers=headers, columns=columns)


def _flag_doubtful_units(table: Table, columns: Columns, fleet: Fleet) -> None:
    for name in (name for name in SHAREABLE[:3] if name in columns.places):
        header, sizes = (
            table.headers[columns.places[name]],
            [(getattr(u, name) or 0, u) for u in fleet],
        )
        if is_share(header):
            tiny = [unit.name for size, unit in sizes if 0 < size <= unit.p_max / 100]
            remedy = "if its figures are fractions and not per cent, put p.u. in the header"
        else:
            tiny = [unit.name for size, unit in sizes if 0 < size <= min(1, unit.p_max / 20)]
            remedy = "if it is a share of capacity, put p.u., % or %/min in brackets in the header"
        if tiny and (is_share(header) or not is_power(header)):
            warn(f"{table.name}: {header} is a tiny part of p_max for {some_of(tiny)}; {remedy}")
    if any(unit.fuel and is_number(unit.fuel) for unit in fleet):
        warn(f"{table.name}: fuel is taken as a name, such as gas; call a price fuel_price")


def unit_from_record(record: Record, place: str) -> Unit:
    """A part at fault is replaced by a harmless one, so that the rest is still checked."""
    errors: list[str] = []
    cost: Cost = QuadraticCost(0, 0)
    start_costs = [StartTier(0, 0)]
    try:
        cost = _cost(record)
    except InputError as error:
        errors += str(error).splitlines()
    try:
        start_costs = _start_costs(record)
    except InputError as error:
        errors += str(error).splitlines()
    must_run = _TRUTH.get(str(record.get("must_run", "")).lower())
    if must_run is None:
        errors.append(f"must_run is {record['must_run']!r}; give true or false")
    errors = [f"{place}, unit {record['name']}: {message}" for message in errors]

    fields = {name: record[name] for name in (*REQUIRED, *DIRECT) if name in record}
    fields |= {name: None for name in RAMP_FIELDS if fields.get(name) == math.inf}
    try:
        unit = Unit(
            **fields, cost=cost, start_costs=start_costs, must_run=bool(must_run), source=place
        )
    except InputError as error:
        raise InputError("\n".join([str(error), *errors])) from None
    refuse(errors)
    return unit


def _cost(record: Record) -> Cost:
    if "cost_curve" in record:
        refuse(
            f"{name} and cost_curve are both given; the curve is the total cost, so blank one"
            for name in POLYNOMIAL
            if record.get(name)
        )
        return PiecewiseCost(_pairs(record, "cost_curve", "MW:cost", "60:1600 250:5100"))
    refuse(
        f"{name} is blank; fill it in, or give a cost_curve"
        for name in POLYNOMIAL[:2]
        if name not in record
    )
    return QuadraticCost(*(record.get(name, 0.0) for name in POLYNOMIAL))


def _start_costs(record: Record) -> list[StartTier]:
    if "start_tiers" in record:
        refuse(
            f"{name} and start_tiers are both given; blank one" for name in TIERS if name in record
        )
        pairs = _pairs(record, "start_tiers", "hours off:cost", "0:170 5:400")
        return [StartTier(after, cost) for after, cost in pairs]
    refuse(_tier_errors(record))
    hottest = [record[name] for name in TIERS[:3] if name in record]
    tiers = [StartTier(0.0, hottest[0] if hottest else 0.0)]
    for tier in ("warm", "cold"):
        if f"{tier}_start_cost" in record and f"{tier}_after" in record:
            tiers.append(StartTier(record[f"{tier}_after"], record[f"{tier}_start_cost"]))
    return tiers


def _tier_errors(record: Record) -> Iterator[str]:
    for name in TIERS:
        if name in record:
            yield from number_errors(name, record[name], minimum=0)
    hot = record.get("hot_start_cost")
    for tier in ("warm", "cold"):
        cost, has_hours = record.get(f"{tier}_start_cost"), f"{tier}_after" in record
        if cost is None:
            continue
        if hot is None and (has_hours or tier == "warm"):
            yield f"hot_start_cost is blank beside a {tier}_start_cost; fill it in"
        elif hot is not None and cost != hot and not has_hours:
            yield f"{tier}_after is blank; give the hours off after which a start is {tier}"
    warm_after, cold_after = record.get("warm_after", 0), record.get("cold_after")
    if cold_after is not None and warm_after > cold_after:
        yield f"warm_after is {warm_after:g}, past cold_after, {cold_after:g}; swap or correct them"


def _pairs(record: Record, field: str, form: str, example: str) -> list[tuple[float, float]]:
    text = re.sub(r"\s*:\s*", ":", record[field])
    pairs = re.split(r"[\s;|]+", re.sub(r",\s+", " ", text).strip(" ;|"))
    if len(pairs) == 1 and text.count(":") > 1:
        pairs = text.split(",")
    try:
        if any(re.search(r",\d{3}(?!\d)", pair) for pair in pairs):
            raise ValueError("a thousands mark or a decimal comma")
        numbers = [[float(x.replace(",", ".")) for x in pair.split(":")] for pair in pairs]
        return [(first, second) for first, second in numbers]
    except ValueError:
        raise InputError(
            f"{field} is {record[field]!r}; give {form} pairs with no thousands marks, "
            f"such as {example}"
        ) from None
