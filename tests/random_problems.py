"""Small random problems.

Every MW limit is a multiple of 10, so with piecewise-linear costs some optimum lies on that
lattice, and the brute force's search of it is exact.
"""

from dataclasses import replace

import numpy as np

from selfcommit.models import Condition, Conditions, PiecewiseCost, StartTier, Unit
from selfcommit.probability.chain import Transition
from selfcommit.probability.process import ChainPrices

PRODUCTS = ("regulation_up", "regulation_down", "spinning", "non_spinning")


def random_unit(rng, name="U", step_hours=1.0, ramps=False):
    p_min = 10 * int(rng.integers(0, 4))
    p_max = p_min + 10 * int(rng.integers(0, 5))
    outputs = np.arange(p_min, p_max + 1, 10)
    slopes = np.sort(rng.uniform(10, 50, len(outputs) - 1))
    costs = rng.uniform(0, 100) + 25 * p_min + np.concatenate([[0], np.cumsum(10 * slopes)])
    hours = np.sort(rng.choice(np.arange(1, 9), rng.integers(0, 3), replace=False)) * step_hours / 2
    initial_hours = float(rng.choice([-1, 1]) * rng.integers(1, 8) * step_hours / 2)

    def maybe(value):
        return value if ramps and rng.random() < 0.75 else None

    return Unit(
        name=name,
        p_min=p_min,
        p_max=p_max,
        cost=PiecewiseCost(zip(outputs.tolist(), costs.tolist(), strict=True)),
        min_up=rng.integers(0, 7) * step_hours / 2,
        min_down=rng.integers(0, 7) * step_hours / 2,
        initial_hours=initial_hours,
        start_costs=[StartTier(after, rng.uniform(0, 200) * step_hours) for after in [0, *hours]],
        shutdown_cost=rng.choice([0, 40]) * step_hours,
        must_run=bool(rng.random() < 0.15),
        ramp_up=maybe(10 * rng.integers(0, 4) / step_hours),
        ramp_down=maybe(10 * rng.integers(0, 4) / step_hours),
        startup_limit=maybe(int(rng.choice(outputs))),
        shutdown_limit=maybe(int(rng.choice(outputs))),
        initial_output=maybe(int(rng.choice(outputs)) * (initial_hours > 0)),
        fuel_price=2.0,
        variable_cost=rng.choice([0, 1.5]),
        emission_rate=0.4,
    )


def random_prices(rng, steps, levels, step_hours=1.0, highest=75):
    chain = [
        Transition.onto(
            np.arange(levels), levels, rng.dirichlet([0.7] * levels, levels if t else 1)
        )
        for t in range(steps)
    ]
    prices = np.sort(rng.uniform(-10, highest, (steps, levels)), axis=1)
    return ChainPrices(prices, chain, step_hours)


def random_conditions(rng, steps):
    def sometimes(chance, value):
        return value if rng.random() < chance else None

    return Conditions(
        Condition(
            step,
            fuel_price=sometimes(0.5, rng.uniform(0, 4)),
            carbon_price=sometimes(0.3, rng.uniform(0, 30)),
            available=sometimes(0.15, 10 * int(rng.integers(0, 7))),
            status=sometimes(0.1, str(rng.choice(["on", "off"]))),
        )
        for step in range(1, steps + 1)
    )


def random_plant(rng, name="U", step_hours=1.0, ramps=False, steps=6, share=0.35):
    """A unit with a random mix of what a data sheet may hold, and about that ``share`` of it."""
    unit = random_unit(rng, name, step_hours, ramps)

    def sometimes(chance=share):
        return rng.random() < chance

    def profile():
        hours = rng.integers(1, max(1, 2 * step_hours) + 1)
        return rng.uniform(0, unit.p_max, hours).round(1).tolist() if sometimes(0.3) else []

    outputs, fields = np.arange(unit.p_min, unit.p_max + 1, 10).tolist(), {}
    if sometimes(0.5):
        curve = [(output, rng.uniform(10, 18)) for output in outputs]
        fields = {"cost": None, "heat_rate_curve": curve}
    elif sometimes():
        fields = {"cost": None, "efficiency": rng.uniform(0.05, 0.1)}
    fields |= {
        product: 10 * int(rng.integers(unit.p_max // 10 + 1)) for product in PRODUCTS if sometimes()
    }
    fields |= {"start_profile": profile(), "stop_profile": profile()}
    fields |= {
        field: value
        for field, value in {
            "start_notice": rng.integers(1, 6) * step_hours / 2,
            "start_fuel": rng.uniform(0, 40) * step_hours,
            "fuel_emissions": 0.05,
            "max_starts": int(rng.integers(0, 2 + steps // 8)),
            "max_run_hours": rng.integers(0, 1.5 * steps) * step_hours / 2,
            "start_adder": rng.uniform(0, 200) * step_hours,
            "run_hour_adder": rng.uniform(0, 200),
        }.items()
        if sometimes()
    }
    first, *colder = unit.start_costs
    fields["start_costs"] = [first] + [
        replace(tier, fuel=rng.uniform(0, 60) * step_hours) if sometimes() else tier
        for tier in colder
    ]
    unit = replace(unit, **fields)
    if unit.initial_hours < 0 and unit.max_starts != 0 and sometimes(0.25):
        profiles = len(unit.start_profile) + len(unit.stop_profile)
        earliest = max(0, max(unit.min_down, unit.start_notice, profiles) + unit.initial_hours)
        unit = replace(unit, start_due=earliest + rng.integers(0, 4) * step_hours / 2)
    return unit


def random_plant_conditions(rng, steps, restricts=1.0):
    """``restricts`` scales the chance of each condition that limits what a unit may do."""
    lowest_fuel_price = rng.choice([-2, 1])

    def sometimes(chance, value):
        return value if rng.random() < chance else None

    return Conditions(
        Condition(
            step,
            fuel_price=sometimes(0.7, rng.uniform(lowest_fuel_price, 4)),
            carbon_price=sometimes(0.3, rng.uniform(0, 30)),
            available=sometimes(0.15 * restricts, 10 * int(rng.integers(0, 7))),
            minimum=sometimes(0.2 * restricts, 10 * int(rng.integers(0, 6))),
            status=sometimes(0.07 * restricts, str(rng.choice(["on", "off"]))),
            **{f"{name}_price": sometimes(0.7, int(rng.integers(-2, 15))) for name in PRODUCTS},
        )
        for step in range(1, steps + 1)
    )
