"""A fleet as a table that `read_fleet` reads back unchanged."""

from typing import Any

import pandas as pd

from ....models import Fleet, PiecewiseCost, Unit
from .fleets import DIRECT, OPTIONAL, POLYNOMIAL, REQUIRED

_TIER_COLUMNS = {1: ["hot"], 2: ["hot", "cold"], 3: ["hot", "warm", "cold"]}


def fleet_table(fleet: Fleet) -> pd.DataFrame:
    frame = pd.DataFrame(map(_record, fleet), columns=[*REQUIRED, *OPTIONAL])
    return frame[[name for name in frame if name in POLYNOMIAL[:2] or frame[name].notna().any()]]


def _record(unit: Unit) -> dict[str, Any]:
    record = {name: getattr(unit, name) for name in (*REQUIRED, *DIRECT, "must_run")}
    if isinstance(unit.cost, PiecewiseCost):
        record["cost_curve"] = " ".join(f"{output}:{cost}" for output, cost in unit.cost.points)
    else:
        record |= vars(unit.cost)
    if len(unit.start_costs) not in _TIER_COLUMNS:
        record["start_tiers"] = " ".join(f"{tier.after}:{tier.cost}" for tier in unit.start_costs)
    for name, tier in zip(
        _TIER_COLUMNS.get(len(unit.start_costs), ()), unit.start_costs, strict=False
    ):
        record |= {f"{name}_start_cost": tier.cost, f"{name}_after": tier.after}
    return record
