"""The named lines of a unit's accounts. Whatever earns, costs or is counted adds one here."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial, reduce
from operator import methodcaller
from typing import NamedTuple

import numpy as np

from ...probability.common.arrays import Bools, Floats
from ..plant.series import burns_fuel
from ..plant.unit import Unit
from ..plant.unit_checks import RESERVES
from . import reserves
from .moves import Moves
from .orders import HOURS_TOLERANCE

Accounts = dict[str, Floats]
#: What the name of a line begins with, if a mode's number ends it.
IN_MODE = "in_mode_"
MONEY_TOLERANCE = 0.005
RELATIVE_TOLERANCE = 1e-8


class Line(NamedTuple):
    """``sign`` is 1 for income, −1 for a cost, and 0 for what is only counted.

    A line is 0 for a unit that it does not ``concern``. If it ``is_optional``, it is left out of
    the accounts of a fleet with no unit that it concerns.
    """

    name: str
    title: str
    sign: int
    amount: Callable[[Moves], Floats | Bools]
    concerns: Callable[[Unit], object] = bool
    is_optional: bool = False


def fuel_burnt(moves: Moves) -> Floats:
    """In running, starting and changing mode. A cost with no fuel price counts for none."""
    counted = (own for own in moves.by_mode if not np.isnan(own.unit._curve_price))
    return np.asarray(
        sum(_running(own) / own.unit._curve_price for own in counted) + _start_fuel(moves)
    )


def _running(moves: Moves) -> Floats:
    hours = np.nan_to_num(moves.conditions.heat_rate_factor, nan=1)[moves.step] * moves.step_hours
    return np.asarray(moves.on_the_curve * (moves.on * hours))


def _fuel_price(moves: Moves) -> Floats:
    price = np.nan_to_num(moves.conditions.fuel_price, nan=moves.unit.fuel_price or 0.0)
    return np.asarray(price + moves.unit.fuel_adder)[moves.step]


def fuel_price_with_carbon(moves: Moves) -> Floats:
    return _fuel_price(moves) + moves.unit.fuel_emissions * _carbon_price(moves)


def switching_cost(moves: Moves) -> Floats:
    """All that starts, stops and changes of mode cost, with their fuel and its carbon."""
    fuel = _start_fuel(moves) * fuel_price_with_carbon(moves)
    return _start_cost(moves) + _stop_cost(moves) + fuel


def _carbon_price(moves: Moves) -> Floats:
    return np.nan_to_num(moves.conditions.carbon_price)[moves.step]


def _in_modes(amount: Callable[[Moves], Floats], moves: Moves) -> Floats:
    return reduce(np.add, map(amount, moves.by_mode))


def _fuel_cost(moves: Moves) -> Floats:
    stated = moves.unit._curve_price
    return _running(moves) if np.isnan(stated) else _running(moves) * (_fuel_price(moves) / stated)


def _variable_cost(moves: Moves) -> Floats:
    hourly = np.nan_to_num(moves.conditions.run_hour_cost, nan=moves.unit.run_hour_cost)
    by_hour = moves.on * (moves.step_hours * hourly[moves.step]) if hourly.any() else 0.0
    return np.asarray(moves.unit.variable_cost * moves.running_energy + by_hour)


def _emissions(moves: Moves) -> Floats:
    by_fuel = moves.unit.fuel_emissions and moves.unit.fuel_emissions * fuel_burnt(moves)
    return np.asarray(moves.unit.emission_rate * moves.running_energy + by_fuel)


def _carbon_cost(moves: Moves) -> Floats:
    return _carbon_price(moves) * _emissions(moves)


def _start_cost(moves: Moves) -> Floats:
    starting = _by_tier(moves, [tier.cost for tier in moves.unit.start_costs])
    return _with_transitions(starting, moves, [mode.transition_cost for mode in moves.unit.modes])


def _stop_cost(moves: Moves) -> Floats:
    return moves.stops * float(moves.unit.shutdown_cost)


def _start_fuel(moves: Moves) -> Floats:
    starting = _by_tier(moves, moves.unit._start_fuels)
    return _with_transitions(starting, moves, [mode.transition_fuel for mode in moves.unit.modes])


def _with_transitions(total: Floats, moves: Moves, amounts: Sequence[float]) -> Floats:
    """Each mode's amount is due on moving up into it or past it."""
    for mode, amount in enumerate(amounts, 1):
        total = total + amount * ((moves.last_mode < mode) & (mode <= moves.mode))
    return total


def _by_tier(moves: Moves, amounts: Sequence[float]) -> Floats:
    found: Floats = moves.starts * float(amounts[0])
    for tier, amount in zip(moves.unit.start_costs[1:], amounts[1:], strict=True):
        is_colder = moves.starts & (moves.hours < -tier.after - HOURS_TOLERANCE)
        found = np.where(is_colder, amount, found)
    return found


def _reserve_revenue(moves: Moves) -> Floats:
    products = _products(moves.unit)
    return np.asarray(sum(reserves.revenue(moves, product) for product in products))


def _products(unit: Unit) -> list[str]:
    return [product for product in RESERVES if unit._most(product)]


def _emits(unit: Unit) -> bool:
    return bool(unit.emission_rate or unit.fuel_emissions)


LEDGER = (
    Line("revenue", "Revenue", 1, lambda m: m.price * m.energy),
    Line("fuel_cost", "Fuel", -1, partial(_in_modes, _fuel_cost)),
    Line("variable_cost", "Variable cost", -1, partial(_in_modes, _variable_cost)),
    Line("carbon_cost", "Carbon", -1, _carbon_cost, _emits),
    Line("start_cost", "Start cost", -1, _start_cost),
    Line("stop_cost", "Stop cost", -1, _stop_cost),
    Line("energy", "MWh", 0, lambda m: m.energy),
    Line("emissions", "t CO2", 0, _emissions, _emits),
    Line("starts", "Starts", 0, lambda m: m.starts),
    Line("run_hours", "Run hours", 0, lambda m: m.on * m.step_hours),
    Line("reserve_revenue", "Reserves", 1, _reserve_revenue, _products),
    Line("fuel_burn", "Fuel burned", 0, fuel_burnt, burns_fuel),
    Line(
        "start_fuel_cost",
        "Start fuel",
        -1,
        lambda m: _start_fuel(m) * _fuel_price(m),
        lambda unit: any(unit._start_fuels) or any(mode.transition_fuel for mode in unit.modes),
        is_optional=True,
    ),
    *(
        Line(
            product + ending,
            product,
            0,
            partial(amount, product=product),
            methodcaller("_most", product),
            True,
        )
        for product in RESERVES
        for ending, amount in (("", reserves.held), ("_revenue", reserves.revenue))
    ),
)


def ledger_of(units: Iterable[Unit]) -> list[Line]:
    """With a line for the chance of being in each mode, as far as any of the units has modes."""
    lines = [line for line in LEDGER if not line.is_optional or any(map(line.concerns, units))]
    modes = range(1, 1 + max(len(unit.modes) for unit in units))
    return lines + [Line(f"{IN_MODE}{m}", "", 0, partial(_is_in, m)) for m in modes]


def _is_in(mode: int, moves: Moves) -> Bools:
    return np.asarray(moves.mode == mode)


def mode_chances(unit: Unit, accounts: Accounts) -> Floats:
    """Modes by steps, with off first."""
    running = [accounts[f"{IN_MODE}{m}"] for m in range(1, 1 + len(unit.modes))]
    return np.array([1 - accounts["on"], *(running or [accounts["on"]])])


def profit_of(moves: Moves) -> Floats:
    lines = [line for line in LEDGER if line.sign and line.concerns(moves.unit)]
    income, cost = (sum(x.amount(moves) for x in lines if x.sign == sign) for sign in (1, -1))
    return np.asarray(income - cost)


def running_margin(moves: Moves) -> Floats:
    """The profit before the costs of starting, stopping and changing mode."""
    return profit_of(moves) + switching_cost(moves)


def adders_of(unit: Unit, accounts: Accounts) -> float:
    """What the adders would cost, if they were booked."""
    starts, hours = accounts["starts"].sum(), accounts["run_hours"].sum()
    return float((unit.start_adder or 0) * starts + (unit.run_hour_adder or 0) * hours)


def book(
    all_moves: Iterable[Moves],
    steps: int,
    terms: Mapping[str, Floats] | None = None,
    lines: Sequence[Line] = LEDGER,
) -> Accounts:
    """By step, the expected commitment and output, each line and block's term, and the profit."""
    names = ["on", "output", *(line.name for line in lines)]
    totals = np.zeros((len(names), steps))
    for moves in all_moves:
        own = {row: line for row, line in enumerate(lines, 2) if line.concerns(moves.unit)}
        amounts = [moves.on, moves.output, *(line.amount(moves) for line in own.values())]
        # Moves are in the order of their steps, along the first axis.
        at = moves.step.ravel()
        firsts = np.flatnonzero(np.diff(at, prepend=-1))
        weighted = np.array([amount * moves.probability for amount in amounts])
        if weighted[0].size == len(firsts) == steps:  # One move a step, as on known prices.
            totals[[0, 1, *own]] = weighted.reshape(len(amounts), steps)
            continue
        by_move = weighted.reshape(len(amounts), len(at), -1).sum(axis=2)
        totals[np.array([0, 1, *own])[:, None], at[firsts]] = np.add.reduceat(by_move, firsts, 1)
    profit = np.array([line.sign for line in lines]) @ totals[2:] + sum((terms or {}).values())
    return dict(zip(names, totals, strict=True), **(terms or {}), profit=profit)


def misstatement(claimed: float, accounts: Accounts) -> str | None:
    """What is wrong with a claimed profit, if the accounts do not bear it out."""
    booked, turnover = accounts["profit"].sum(), np.abs(accounts["revenue"]).sum()
    if abs(claimed - booked) <= MONEY_TOLERANCE + RELATIVE_TOLERANCE * max(turnover, abs(booked)):
        return None
    return f"claimed {claimed:,.2f}, but it reprices at {booked:,.2f}"
