"""pglib-uc's JSON files as fleets: the thermal units, as price takers with no reserves."""

import json
from typing import Any

from ....models import Fleet, PiecewiseCost, StartTier, Unit
from ....models.plant.fleet import require_room_for_units
from ....probability.common.errors import InputError, refuse, warn

# Public tiers apply from a number of hours off, and ours after it.
JUST_BEFORE = 1e-6


def tier_from(hours: float, cost: float) -> StartTier:
    return StartTier(max(hours - JUST_BEFORE, 0.0), cost)


def pglib_fleet(name: str, text: str) -> Fleet:
    try:
        case = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is not valid JSON: {error}; download it again") from None
    generators = case.get("thermal_generators") if isinstance(case, dict) else None
    if not isinstance(generators, dict) or not generators:
        raise InputError(f"{name} has no thermal_generators; give a pglib-uc case")
    require_room_for_units(name, len(generators))
    units, errors = [], []
    for key, generator in generators.items():
        try:
            units.append(_unit(key, generator, name))
        except InputError as error:
            errors += str(error).splitlines()
        except KeyError as error:
            errors.append(f"{name}, unit {key}: {error.args[0]} is missing; add it")
        except (TypeError, IndexError):
            errors.append(f"{name}, unit {key}: is not laid out as pglib-uc's are; correct it")
    refuse(errors)
    renewables = case.get("renewable_generators")
    left_out = len(renewables) if isinstance(renewables, dict) else 0
    warn(
        f"{name}: read {len(units)} thermal units, and left out {left_out} renewable ones, "
        "the demand and the reserves"
    )
    return Fleet(units)


def _unit(key: str, generator: dict[str, Any], source: str) -> Unit:
    def number(field: str, holder: dict[str, Any] = generator) -> float:
        if not isinstance(holder[field], int | float):
            raise InputError(f"{source}, unit {key}: {field} is {holder[field]!r}; give a number")
        return float(holder[field])

    p_min, up, down = map(number, ("power_output_minimum", "ramp_up_limit", "ramp_down_limit"))
    is_on = bool(number("unit_on_t0"))
    starts = sorted((number("lag", tier), number("cost", tier)) for tier in generator["startup"])
    points = generator["piecewise_production"]
    return Unit(
        name=key,
        p_min=p_min,
        p_max=number("power_output_maximum"),
        cost=PiecewiseCost((number("mw", point), number("cost", point)) for point in points),
        min_up=number("time_up_minimum"),
        min_down=number("time_down_minimum"),
        initial_hours=number("time_up_t0") if is_on else -number("time_down_t0"),
        initial_output=number("power_output_t0") if is_on else 0.0,
        start_costs=[StartTier(0.0, starts[0][1]), *(tier_from(*tier) for tier in starts[1:])],
        ramp_up=up,
        ramp_down=down,
        # pglib's ramps act on output above p_min, so they also cap a run's first and last hour.
        startup_limit=min(number("ramp_startup_limit"), p_min + up),
        shutdown_limit=min(number("ramp_shutdown_limit"), p_min + down),
        must_run=bool(number("must_run")),
        source=source,
    )
