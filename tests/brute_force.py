"""Small random problems, and their optima by exhaustive search that uses neither engine.

Every MW figure is a multiple of 10, so with piecewise-linear costs some optimum lies on that
lattice and searching it is exact.
"""

import itertools
import math
from functools import cache

import numpy as np

from selfcommit.models import Condition, Conditions, PiecewiseCost, StartTier, Unit
from selfcommit.probability.chain import Transition
from selfcommit.probability.process import ChainPrices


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


def random_prices(rng, steps, levels, step_hours=1.0):
    chain = [
        Transition.onto(
            np.arange(levels), levels, rng.dirichlet([0.7] * levels, levels if t else 1)
        )
        for t in range(steps)
    ]
    prices = np.sort(rng.uniform(-10, 75, (steps, levels)), axis=1)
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


def optimum(unit, prices, model, conditions=None):
    """The best expected profit; minus infinity if no plan is feasible."""
    rows = {row.step - 1: row for row in (conditions.rows if conditions else ())}
    hours_a_step = prices.step_hours

    def outcomes(step, level):
        if model == 0:
            return [(0, 1.0, prices.expected_price[step])]
        chances = prices.chain[step].matrix[level]
        return [(j, p, prices.levels[step, j]) for j, p in enumerate(chances) if p > 0]

    def is_barred(step):
        row = rows.get(step, Condition(1))
        is_out = row.available is not None and (row.available == 0 or row.available < unit.p_min)
        return is_out or row.status == "off"

    def options(step, hours, last, on):
        """The cost of the commitment and the outputs that it allows, or None if it is barred."""
        row = rows.get(step, Condition(1))
        cap = unit.p_max if row.available is None else min(row.available, unit.p_max)
        barred, shortest_run = (
            is_barred(step),
            range(step, step + math.ceil(unit.min_up / hours_a_step)),
        )
        could_start = -hours >= unit.min_down and not any(map(is_barred, shortest_run))
        is_due = unit.must_run and not barred and (hours > 0 or could_start)
        if (on and barred) or (not on and (row.status == "on" or is_due)):
            return None
        if on != (hours > 0) and abs(hours) < (unit.min_down if on else unit.min_up):
            return None
        if not on:
            too_high = hours > 0 and (last or 0) > _or_inf(unit.shutdown_limit)
            return None if too_high else (unit.shutdown_cost * (hours > 0), [0])
        low, high, cost = unit.p_min, cap, 0
        if hours < 0:
            high = min(high, _or_inf(unit.startup_limit))
            cost = [tier.cost for tier in unit.start_costs if -hours > tier.after][-1]
        elif last is not None:
            low = max(low, last - _or_inf(unit.ramp_down) * hours_a_step)
            high = min(high, last + _or_inf(unit.ramp_up) * hours_a_step)
        outputs = range(round(low), round(high) + 1, 10)
        return (cost, outputs) if outputs else None

    def earnings(step, price, output):
        row = rows.get(step, Condition(1))
        scale = 1 if row.fuel_price is None else row.fuel_price / unit.fuel_price
        margin = price - unit.variable_cost - unit.emission_rate * (row.carbon_price or 0)
        return hours_a_step * (margin * output - scale * float(unit.cost(output)))

    @cache
    def value(step, level, hours, last, schedule):
        if step == prices.steps:
            return 0.0
        best = -math.inf
        for on in (False, True) if schedule is None else schedule[:1]:
            if (allowed := options(step, hours, last, on)) is None:
                continue
            length = (abs(hours) if on == (hours > 0) else 0) + hours_a_step
            after, rest = length if on else -length, None if schedule is None else schedule[1:]
            expected = sum(
                chance
                * max(
                    on * earnings(step, price, output) + value(step + 1, j, after, output, rest)
                    for output in allowed[1]
                )
                for j, chance, price in outcomes(step, level)
            )
            best = max(best, expected - allowed[0])
        return best

    schedules = itertools.product((False, True), repeat=prices.steps) if model == 1 else [None]
    return max(value(0, 0, unit.initial_hours, unit.initial_output, s) for s in schedules)


def _or_inf(limit):
    return math.inf if limit is None else limit
