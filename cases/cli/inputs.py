"""From flags to the objects that the library takes."""

import sys
from collections.abc import Collection, Iterable
from typing import Any

from ...models import Contract, Fleet, SolverOptions
from ...probability import InputError, Load, PriceProcess, market_prices
from ...probability.errors import refuse
from .. import files
from .options import PriceSource, Rules, Solver, Trading
from .session import progress_bar, tell

# The flags that mean something for each source. Any other would be silently ignored.
_FORECAST = ("load", "load_sigma", "load_phi")
_HISTORY = ("load_history", "load_lag", "celsius")
_MARKET = ("shortage_price", "marginal_unit", "method", "chain", "paths", "seed")
_FLAGS = {
    "market": {*_FORECAST, *_HISTORY, *_MARKET},
    "prices": {"column"},
    "scenarios": {"weights"},
}


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


def price_process(source: PriceSource) -> PriceProcess:
    used = given(**vars(source))
    kinds = [kind for kind in _FLAGS if kind in used]
    if len(kinds) != 1:
        raise InputError(f"give exactly one source of prices: {', '.join(map(flag, _FLAGS))}")
    foreign = [name for name in used if name not in {kinds[0], *_FLAGS[kinds[0]]}]
    _refuse_unused(used, foreign, f"with {flag(kinds[0])}")
    if source.prices is not None:
        return files.read_prices(source.prices, source.column)
    if source.scenarios is not None:
        return files.read_scenarios(source.scenarios, _weights(source.weights))
    assert source.market is not None
    if source.method != "montecarlo":
        _refuse_unused(used, ["paths"], "without --method montecarlo")
    market = files.read_market(source.market, **given(shortage_price=source.shortage_price))
    load = _load(source)
    choices = {name: used[name] for name in _MARKET[1:] if name in used}
    return market_prices(market, load, **choices, progress=progress_bar("Monte Carlo paths"))


def _load(source: PriceSource) -> Load:
    used = given(**vars(source))
    if source.load_history:
        _refuse_unused(used, _FORECAST, "with --load-history, which fits the load")
        model, load = files.read_load_history(
            source.load_history[0], lag=source.load_lag, celsius=bool(source.celsius)
        )
        tell(f"Load model: {model}.")
        return load
    if source.load is None or source.load_sigma is None:
        raise InputError("--market needs --load FILE with --load-sigma MW, or --load-history FILE")
    _refuse_unused(used, _HISTORY, "without --load-history")
    return files.read_load(source.load, source.load_sigma, **given(phi=source.load_phi))


def _refuse_unused(used: Collection[str], names: Iterable[str], when: str) -> None:
    refuse(f"{flag(name)} has no meaning {when}; leave it out" for name in names if name in used)


def rule_arguments(rules: Rules, prices: PriceProcess) -> dict[str, Any]:
    conditions = rules.conditions and files.read_conditions(rules.conditions, prices)
    return given(ramps=not rules.no_ramps, conditions=conditions, output_step=rules.output_step)


def engine_arguments(
    fleet: Fleet, rules: Rules, trading: Trading, solver: Solver
) -> dict[str, Any]:
    """The further keyword arguments that `solve` and `crosscheck` share."""
    if bool(trading.contract_load) != (trading.contract_price is not None):
        raise InputError("a contract needs both --contract-load MW and --contract-price")
    arguments: dict[str, Any] = {
        "contract": Contract(trading.contract_load, trading.contract_price or 0.0)
    }
    limits = (trading.sell_limit, trading.max_starts, trading.energy_budget, trading.fuel_budget)
    if any(limit is not None for limit in limits):
        from ...models import milp

        kinds: Any = (milp.SellLimit, milp.StartLimit, milp.EnergyBudget, milp.FuelBudget)
        blocks = [
            kind(limit) for kind, limit in zip(kinds, limits, strict=True) if limit is not None
        ]
        ramps = [milp.Ramps()] if fleet.has_ramps and not rules.no_ramps else []
        arguments["blocks"] = [*ramps, *blocks]
    if solver != Solver():
        log = sys.stderr.write if solver.solver_log else None
        arguments["solver"] = SolverOptions(solver.time_limit, solver.gap or 0.0, log)
    return arguments


def _weights(text: str | None) -> list[float] | None:
    try:
        return None if text is None else [float(weight) for weight in text.split(",")]
    except ValueError:
        raise InputError(f"--weights is {text!r}; give numbers and commas, such as 2,1,1") from None
