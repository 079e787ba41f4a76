"""What is timed. Each workload prepares its inputs, and returns a function that does the job."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...models import Condition, Conditions, Fleet, MarketRules, offer, solve
from ...probability import Load, MarketPrices, history_prices, known_prices, market_prices
from ...probability.common.arrays import Floats
from ...probability.market.methods import Exact
from ...validation import backtest, simulate
from ..examples import DATA, example_fleet, scaled, system_a, system_b
from ..files import read_fleet, read_fuel_prices, read_prices, read_reserve_prices
from .plain_fourier import PlainFourier

Job = Callable[[], float]


def pglib_case(tool: str, fleet_file: str, price_file: str) -> Job:
    prices = read_prices(price_file, column="RT_LMP", start="2016-07-21", end="2016-07-22")
    return partial(_solver(tool), read_fleet(fleet_file), prices.expected_price)


def one_unit(tool: str, price_file: str) -> Job:
    prices = read_prices(price_file, column="RT_LMP")
    return partial(
        _solver(tool), Fleet([example_fleet()["G1"].linearised(8)]), prices.expected_price
    )


def plants(engine: str, fleet_file: str, price_file: str, gas_file: str, reserve_file: str) -> Job:
    fleet, prices = read_fleet(fleet_file), read_prices(price_file, column="HB_HOUSTON")
    gas, reserves = (
        read_fuel_prices(gas_file, prices, "gas"),
        read_reserve_prices(reserve_file, prices),
    )
    return lambda: solve(fleet, prices, engine=engine, conditions=gas | reserves).expected_profit


def model_2(method: str, copies: int, ramps: bool) -> Job:
    """Probabilities and plan for the example fleet, in System B repeated ``copies`` times."""
    fleet, (market, load, start) = example_fleet(), scaled(system_b(), 61, copies)
    tables = PlainFourier if method == "plain" else Exact
    return lambda: (
        solve(
            fleet, MarketPrices(tables(market, load), start, "conditioned"), 2, ramps=ramps
        ).expected_profit
    )


def known(units: int, hours: int, engine: str, ramps: bool = True) -> Job:
    fleet, prices = _copies(units), _made_up_prices(hours)
    return lambda: solve(fleet, prices, engine=engine, ramps=ramps).expected_profit


def adaptive(units: int, days: int, model: int) -> Job:
    """With ramps, in System A. The probabilities are part of the job."""
    fleet, (market, day) = _copies(units), system_a()
    load = Load(np.resize(day.mean[:24], 24 * days + 1), day.sigma)
    return lambda: solve(fleet, market_prices(market, load, marginal_unit=5), model).expected_profit


def simulation(paths: int) -> Job:
    fleet, prices = example_fleet(), market_prices(*system_a(), marginal_unit=5)
    return lambda: simulate(fleet, prices, paths, ramps=False).models[2].mean


def monte_carlo(paths: int) -> Job:
    fleet, (market, load) = example_fleet(), system_b()
    sampled = partial(market_prices, marginal_unit=61, method="montecarlo", paths=paths)
    return lambda: solve(fleet, sampled(market, load), ramps=False).expected_profit


def plant(
    hours: int, model: int, fields: dict[str, Any], engine: str = "dp", reserves: bool = False
) -> Job:
    """The example data sheet's combined cycle, with other ``fields``."""
    unit = replace(read_fleet(DATA / "data_sheet.csv")[0], **fields)
    prices = history_prices(_made_up_prices(24 * 56), hours) if model else _made_up_prices(hours)
    quotes = np.random.default_rng(1).exponential(4, (hours * reserves, 3)).tolist()
    conditions = Conditions(
        Condition(step, regulation_up_price=up, regulation_down_price=down, spinning_price=spin)
        for step, (up, down, spin) in enumerate(quotes, 1)
    )
    return lambda: (
        solve([unit], prices, model, engine=engine, conditions=conditions).expected_profit
    )


def offers(form: str, units: int, steps: int, blocks: int) -> Job:
    """For one day of that many steps."""
    fleet, rules = _copies(units), MarketRules(max_blocks=blocks)
    past = known_prices(_made_up_prices(56 * steps, steps), step_hours=24 / steps)
    return lambda: offer(fleet, history_prices(past), form, rules=rules).expected_profit


def auction(days: int) -> Job:
    fleet, past = [read_fleet(DATA / "data_sheet.csv")[0]], _made_up_prices(24 * (28 + days))
    return lambda: backtest(fleet, past, auction=True).plans["block_offers"].expected_profit


def _solver(tool: str) -> Callable[[Fleet, Floats], float]:
    if tool == "egret":
        from .egret_peer import egret_profit

        return egret_profit
    if tool == "pypsa":
        from .pypsa_peer import pypsa_profit

        return pypsa_profit
    return lambda fleet, prices: solve(fleet, prices, engine=tool).expected_profit


def _copies(units: int) -> Fleet:
    fleet = example_fleet()
    return Fleet(replace(fleet[n % len(fleet)], name=f"U{n}") for n in range(units))


def _made_up_prices(steps: int, steps_a_day: int = 24) -> Floats:
    wave = 35 - 15 * np.cos(2 * np.pi * np.arange(steps) / steps_a_day)
    return np.asarray(wave + np.random.default_rng(0).normal(0, 10, steps))
