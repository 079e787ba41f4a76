"""The entry point for next year's margin, its risk and its hedges."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from functools import partial
from operator import call
from typing import Any

import numpy as np

from ..probability.common.arrays import standard_error
from ..probability.common.errors import InputError, require_type, some_of
from ..probability.common.limits import MAX_PATHS, require_count
from ..probability.common.workers import run_tasks
from ..probability.forward.model import PathModel
from ..probability.process import Progress
from .arguments import make_problem
from .audit.gate import audited
from .dp import solve_by_dp
from .notes import MethodNote
from .plan import Plan
from .plant.conditions import Conditions
from .plant.unit import Unit
from .plant.unit_checks import RESERVES
from .valuation.prices import ForwardPrices
from .valuation.result import Sensitivity, UnitValue, Valuation
from .valuation.running import Sums
from .valuation.study import TEST_PATHS, Study

DEFAULT_PATHS = 1_000


def value(
    fleet: Iterable[Unit],
    prices: ForwardPrices,
    *,
    paths: int | None = None,
    seed: int = 0,
    discount_rate: float = 0.0,
    ramps: bool = True,
    conditions: Conditions | None = None,
    output_step: float | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Valuation:
    """Run a fleet on paths of power prices, fuel prices and trips, a day at a time.

    The fleet's initial state holds when the delivery begins, and its limits cover the delivery.

    Parameters
    ----------
    fleet
        The units, as a `Fleet` or a list of `Unit`.
    prices
        From `forward_prices` or `given_paths`.
    paths
        The number of paths. By default it is 1,000, or all that were given.
    seed
        The same seed gives the same result.
    discount_rate
        The rate a year, such as 0.07, at which money is discounted to the day of the valuation.
    ramps
        False drops the fleet's ramp, start-up and shut-down limits.
    conditions
        Planned outages, forced status and reserve prices, on the steps of ``prices.curve``.
    output_step
        MW between the outputs that are considered where ramps need a grid.
    executor
        Shares the paths among workers. The result does not depend on it.
    progress
        Called with the batches of paths that are done, and their total.

    Returns
    -------
    Valuation
        The margin by unit and month, its range and hedges, and the tests of the method.
    """
    require_type("prices", prices, ForwardPrices, "forward_prices or given_paths makes them")
    paths = prices._count or DEFAULT_PATHS if paths is None else paths
    require_count("`paths`", paths, prices._count or MAX_PATHS, minimum=2)
    require_count("`seed`", seed, 2**63, minimum=0)
    if not isinstance(discount_rate, int | float) or not -0.1 <= discount_rate < 1:
        raise InputError(f"`discount_rate` is {discount_rate!r}; give a share a year, such as 0.07")
    costs = prices._costs if conditions is None else prices._costs | conditions
    problem = make_problem(fleet, prices.curve, 0, ramps, costs)
    on_curve = audited(solve_by_dp(problem, output_step, executor), "the plan on the curve")
    study = Study(problem, prices, seed, discount_rate, output_step)

    variations, years = list(_variations(study)), _testable_years(study)
    few = study.batches(min(paths, TEST_PATHS))
    groups: list[list[Callable[[], Any]]] = [
        [partial(study.run, batch) for batch in study.batches(paths)],
        [partial(study.test_year, prices._past, year) for year in years if prices._past],
    ]
    for _, model in variations:
        groups.append([partial(study.run, batch, model) for batch in few])
    batches, tests, *varied = _run_all(groups, executor, progress)
    by_unit = _joined(batches)
    units = tuple(_unit_values(study, by_unit, on_curve))
    expected = sum(unit.expected_profit for unit in units)
    # Hedges cost nothing on average, and take most of the noise out of so few paths.
    base = study.hedged_profits([sums.first(TEST_PATHS) for sums in by_unit])
    changes = [study.hedged_profits(_joined(own)) - base for own in varied]
    return Valuation(
        intrinsic=sum(unit.intrinsic for unit in units),
        perfect_foresight=sum(unit.perfect_foresight for unit in units),
        _months=units[0]._months,
        _profit=np.sum([unit._profit for unit in units], axis=0),
        _hedged_profit=np.sum([unit._hedged_profit for unit in units], axis=0),
        _estimates=np.sum([unit._estimates for unit in units], axis=0),
        units=units,
        prices=prices,
        seed=seed,
        discount_rate=discount_rate,
        notes=tuple(_notes(study, years)),
        _problem=problem,
        _past_years=tuple(test for year in tests for test in year),
        _sensitivities=tuple(
            Sensitivity(factor, model.correlation, expected + x.mean(), x.mean(), standard_error(x))
            for (factor, model), x in zip(variations, changes, strict=True)
        ),
    )


def _run_all(
    groups: list[list[Callable[[], Any]]], executor: Executor | None, progress: Progress | None
) -> list[list[Any]]:
    tasks, results = [task for group in groups for task in group], []
    for result in run_tasks(call, tasks, executor):
        results.append(result)
        if progress is not None:
            progress(len(results), len(tasks))
    in_order = iter(results)
    return [[next(in_order) for _ in group] for group in groups]


def _joined(batches: list[list[Sums]]) -> list[Sums]:
    return [Sums.joined(own) for own in zip(*batches, strict=True)]


def _unit_values(study: Study, by_unit: list[Sums], on_curve: Plan) -> Iterator[UnitValue]:
    months, intrinsic = tuple(study.months.calendar.months), on_curve.by_step("profit")
    parts = zip(study.runners, by_unit, study.hedges(by_unit), intrinsic, strict=True)
    for runner, sums, hedges, by_step in parts:
        raw, hedged = sums.profit, hedges.hedged_profit
        # The mean of given paths is itself a sample, so hedges would hide its error.
        is_steadier = study.prices._model is not None and hedged.sum(0).var() < raw.sum(0).var()
        estimates = hedged if is_steadier else raw
        foresight = sums.hindsight + (estimates - raw).sum(axis=0)
        money = float(by_step @ study.months.worth), float(foresight.mean())
        yield UnitValue(*money, months, raw, hedged, estimates, runner.unit, sums, hedges)


def _variations(study: Study) -> Iterator[tuple[float, PathModel]]:
    """Each other model that is tried, with the factor on its volatilities."""
    if (model := study.prices._model) is None:
        return
    correlation, has_power_risk = model.correlation, model.power.volatility.any()
    has_fuel_risk = any(runner.has_fuel_risk for runner in study.runners) and any(
        fuel.volatility.any() for fuel in model.fuels.values()
    )
    if has_power_risk or has_fuel_risk:
        yield from ((factor, model.varied(factor, correlation)) for factor in (0.5, 1.5))
    if has_power_risk and has_fuel_risk:
        others = round(max(correlation - 0.3, -1), 6), round((1 + correlation) / 2, 6)
        yield from ((1.0, model.varied(1, other)) for other in others if other != correlation)


def _testable_years(study: Study) -> list[int]:
    """None unless the history prices all that the valuation does."""
    past, model = study.prices._past, study.prices._model
    if past is None or model is None or set(model.fuels) - set(past.fuels):
        return []
    units = (runner for runner in study.runners if runner.unit.fuel_price is None)
    is_priced = all(runner.has_fuel_risk or not runner.unit._priced_by_fuel for runner in units)
    return past.whole_years() if is_priced else []


def _notes(study: Study, years: list[int]) -> Iterator[str]:
    runners, conditions = study.runners, study.problem.conditions
    if names := some_of(r.unit.name for r in runners if any(map(r.unit._most, RESERVES))):
        if conditions._reserve_source() is None:
            yield f"{names} can hold reserves, which earn nothing here as no prices were given"
        else:
            yield "reserves earn the prices that were given, which are the same on every path"
    if names := some_of(r.unit.name for r in runners if not r.unit.forced_outage_rate):
        yield f"no forced_outage_rate is given for {names}, so no trips are counted"
    if names := some_of(r.unit.name for r in runners if r.solver.paced_limits):
        yield (
            f"the limits of {names} are paced, and perfect foresight within them is an upper bound"
        )
    grids = {runner.unit.name: runner.solver.layout.grid for runner in runners}
    if names := some_of(name for name, grid in grids.items() if grid and not grid.is_exact):
        yield MethodNote(
            f"with ramps, the output of {names} is chosen from a grid, and a finer output step "
            "may find slightly more"
        )
    if months := some_of(_months_without_seasons(study)):
        yield (
            f"the power price of {months} rests on a quote for over half a year, which has no "
            "seasons; give quotes by month or quarter for monthly margins and hedges"
        )
    if not years and study.prices._past is not None:
        yield (
            "no past year is tested, since that needs a year of history and then a whole calendar "
            "year with prices of power and of each fuel"
        )


def _months_without_seasons(study: Study) -> Iterator[str]:
    if (model := study.prices._model) is not None:
        periods = [quote.period for quote, _ in model.power.fitted]
        short = [period for period in periods if len(period.months()) <= 6]
        for month in model.calendar.period.months():
            if not any(period.first <= month.last <= period.last for period in short):
                yield f"{month.first:%Y-%m}"
