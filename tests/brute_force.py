"""The optimum by exhaustive search, from the rules as the manual words them.

Every sequence of on and off is listed, and those that break a rule are struck out. Output and
reserves are searched in steps of 10 MW. It shares no code with either engine, or with the audit.
"""

import itertools
import math
import operator
from collections import defaultdict
from functools import cache

import numpy as np

from selfcommit.models import Condition
from tests.random_problems import PRODUCTS


def optimum(unit, prices, model, conditions=None, held=None, horizon=None):
    """The best expected profit, less the adders; minus infinity if no plan is feasible.

    ``held`` says of some steps whether the unit must be on in them. Limits cover the steps
    of the ``horizon`` alone.
    """
    plant = Plant(unit, prices.steps, prices.step_hours, conditions, horizon)

    def outcomes(step, level):
        if model == 0:
            return [(0, 1.0, prices.expected_price[step])]
        chances = prices.chain[step].matrix[level]
        return [(j, p, prices.levels[step, j]) for j, p in enumerate(chances) if p > 0]

    @cache
    def value(step, level, last, schedules):
        """``schedules`` are those that agree with all that has been decided."""
        if step == prices.steps:
            return 0.0
        choices = defaultdict(list)
        for on in schedules:
            choices[on[step], plant.starts_in(on, step + plant.notice)].append(on)
        return max(
            sum(
                chance
                * max(
                    (
                        price * sold + rest + value(step + 1, j, output, tuple(kept))
                        for output, sold, rest in plant.moves(kept[0], step, last)
                    ),
                    default=-math.inf,
                )
                for j, chance, price in outcomes(step, level)
            )
            for kept in choices.values()
        )

    held = (held or {}).items()
    legal = [on for on in plant.legal_schedules() if all(on[t] == is_on for t, is_on in held)]
    plans = [tuple(legal)] if model == 2 and legal else [(on,) for on in legal]
    return max((value(0, 0, unit.initial_output, plan) for plan in plans), default=-math.inf)


class Plant:
    def __init__(self, unit, steps, step_hours, conditions, horizon=None):
        self.horizon = horizon or steps
        self.unit, self.steps, self.h = unit, steps, float(step_hours)
        said = {row.step - 1: row for row in (conditions.rows if conditions else ())}
        self.rows = [said.get(step, Condition(1)) for step in range(steps)]
        self.notice = self.in_steps(max(unit.start_notice, len(unit.start_profile)))
        self.due = None if unit.start_due is None else self.in_steps(unit.start_due)
        self.running, self.limits = cache(self._running), cache(self.limits)

    def in_steps(self, hours):
        return math.ceil(hours / self.h - 1e-9)

    def hours_before(self, on, step):
        hours = self.unit.initial_hours
        for is_on in on[:step]:
            hours = (hours if is_on == (hours > 0) else 0) + (self.h if is_on else -self.h)
        return hours

    def starts_in(self, on, step):
        return step < self.steps and on[step] and self.hours_before(on, step) < 0

    def limits(self, step):
        row, unit = self.rows[step], self.unit
        return max(unit.p_min, row.minimum or 0), min(unit.p_max, _or_inf(row.available))

    def may_run(self, step):
        low, high = self.limits(step)
        return low <= high and self.rows[step].available != 0 and self.rows[step].status != "off"

    def profile(self, on, step):
        """The mean MW over the step, from its value at each quarter-hour."""
        if not (self.unit.start_profile or self.unit.stop_profile):
            return 0
        starts = [t for t in range(step + 1, self.steps) if on[t]][:1]
        starts = [self.due] if self.due is not None and step < self.due else starts
        rising, falling = self.unit.start_profile[::-1], self.unit.stop_profile
        off_for, total = max(-self.hours_before(on, step), 0), 0
        instants = np.arange(1 / 16, self.h, 1 / 8).tolist()
        for instant in instants:
            hours = [(falling, off_for + instant)]
            hours += [(rising, (start - step) * self.h - instant) for start in starts]
            total += sum(mw[int(hour)] for mw, hour in hours if hour < len(mw))
        return total / len(instants)

    def legal_schedules(self):
        """A must-run unit takes the one that is on soonest, of those that its other rules allow."""
        every = itertools.product((True, False), repeat=self.steps)
        legal = [on for on in every if all(self.is_legal(on, step) for step in range(self.steps))]
        forced = [step for step, row in enumerate(self.rows) if row.status == "on"]
        return [
            on for on in legal[: 1 if self.unit.must_run else None] if all(on[t] for t in forced)
        ]

    def is_legal(self, on, step):
        unit, hours = self.unit, self.hours_before(on, step)
        if self.due is not None and step <= self.due and on[step] != (step == self.due):
            return False
        if not on[step]:
            fits = self.profile(on, step) <= _or_inf(self.rows[step].available) + 1e-9
            return fits and not 0 < hours < unit.min_up
        starts = sum(self.starts_in(on, t) for t in range(self.horizon))
        hours_on = sum(on[: self.horizon]) * self.h
        if starts > _or_inf(unit.max_starts) or hours_on > _or_inf(unit.max_run_hours):
            return False
        if hours < 0 and step != self.due:
            profiles = len(unit.stop_profile) + self.h * self.in_steps(len(unit.start_profile))
            is_ordered = step >= self.notice and not any(on[step - self.notice : step])
            return self.may_run(step) and is_ordered and -hours >= max(unit.min_down, profiles)
        return self.may_run(step)

    def moves(self, on, step, last):
        """Each output that is allowed, with its MWh and all else that the step earns."""
        unit, hours, row = self.unit, self.hours_before(on, step), self.rows[step]
        low, high = self.limits(step)
        if not on[step]:
            if hours > 0 and (last or 0) > _or_inf(unit.shutdown_limit):
                return []
            is_ready = hours < 0 and -hours >= unit.min_down and self.may_run(step)
            is_ready &= not (unit.start_notice or unit.start_profile or unit.stop_profile)
            standby = is_ready * min(unit.non_spinning, high) * max(row.non_spinning_price or 0, 0)
            rest = self.h * standby - unit.shutdown_cost * (hours > 0)
            return [(0, self.h * self.profile(on, step), rest)]
        cost = self.h * (unit.run_hour_adder or 0)
        if hours < 0:
            high = min(high, _or_inf(unit.startup_limit))
            tiers = [tier for tier in unit.start_costs if -hours > tier.after]
            fuel = [unit.start_fuel, *(tier.fuel for tier in tiers if tier.fuel is not None)][-1]
            cost += tiers[-1].cost + fuel * self.fuel_price(step) + (unit.start_adder or 0)
        elif last is not None:
            low = max(low, last - _or_inf(unit.ramp_down) * self.h)
            high = min(high, last + _or_inf(unit.ramp_up) * self.h)
        outputs = range(round(low), round(high) + 1, 10)
        return [(mw, self.h * mw, self.h * self.running(step, mw) - cost) for mw in outputs]

    def fuel_price(self, step):
        """With the carbon that the fuel emits."""
        row, unit = self.rows[step], self.unit
        price = unit.fuel_price if row.fuel_price is None else row.fuel_price
        return price + unit.fuel_emissions * (row.carbon_price or 0)

    def _running(self, step, output):
        unit, row, (low, high) = self.unit, self.rows[step], self.limits(step)
        if unit.cost is not None:
            fuel = float(unit.cost(output)) / unit.fuel_price
        else:
            fuel = output * dict(unit.heat_rate_curve or {output: 1 / unit.efficiency})[output]
        sizes = [range(0, int(getattr(unit, product)) + 1, 10) for product in PRODUCTS]
        paid = [getattr(row, f"{product}_price") or 0 for product in PRODUCTS]
        reserves = max(
            sum(map(operator.mul, paid, (up, down, spinning, non_spinning)))
            for up, down, spinning, non_spinning in itertools.product(*sizes)
            if output + up + spinning + non_spinning <= high and output - down >= low
        )
        per_mwh = unit.variable_cost + unit.emission_rate * (row.carbon_price or 0)
        return reserves - per_mwh * output - fuel * self.fuel_price(step)


def _or_inf(limit):
    return math.inf if limit is None else limit
