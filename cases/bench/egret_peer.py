"""A price taker's problem in Egret: the market is a load that pays the price."""

import logging
import math
from typing import Any

from egret.data.model_data import ModelData
from egret.models.unit_commitment import solve_unit_commitment

from ...models import Fleet, PiecewiseCost, Unit
from ...probability.common.arrays import Floats


def egret_profit(fleet: Fleet, prices: Floats) -> float:
    """For hourly prices, and units with ramps and piecewise costs."""
    logging.getLogger("egret").setLevel(logging.ERROR)
    market = {
        "bus": "bus",
        "p_load": sum(unit.p_max for unit in fleet),
        "p_price": {"data_type": "time_series", "values": prices.tolist()},
    }
    case = {
        "system": {
            "time_keys": list(map(str, range(len(prices)))),
            "time_period_length_minutes": 60,
            "baseMVA": 1.0,
            "reference_bus": "bus",
            "reference_bus_angle": 0.0,
            "load_mismatch_cost": 1e6,
        },
        "elements": {
            "bus": {"bus": {}},
            "branch": {},
            "load": {"market": market},
            "generator": {unit.name: _generator(unit) for unit in fleet},
        },
    }
    solved = solve_unit_commitment(
        ModelData(case),
        "highs",
        solver_tee=False,
        # Egret passes no gap to HiGHS, and its default network model fails on long horizons.
        solve_method_options={"options": {"mip_rel_gap": 0.0, "threads": 1}},
        network_constraints="btheta_power_flow",
    )
    return -float(solved.data["system"]["total_cost"])


def _generator(unit: Unit) -> dict[str, Any]:
    assert isinstance(unit.cost, PiecewiseCost)
    lags = {
        max(math.floor(tier.after) + 1, int(unit.min_down)): tier.cost for tier in unit.start_costs
    }
    return {
        "generator_type": "thermal",
        "bus": "bus",
        "p_min": unit.p_min,
        "p_max": unit.p_max,
        "ramp_up_60min": unit.ramp_up,
        "ramp_down_60min": unit.ramp_down,
        "startup_capacity": unit.startup_limit,
        "shutdown_capacity": unit.shutdown_limit,
        "min_up_time": unit.min_up,
        "min_down_time": unit.min_down,
        "initial_status": unit.initial_hours,
        "initial_p_output": unit.initial_output,
        "startup_cost": list(lags.items()),
        "fixed_commitment": 1 if unit.must_run else None,
        "p_cost": {
            "data_type": "cost_curve",
            "cost_curve_type": "piecewise",
            "values": list(unit.cost.points),
        },
    }
