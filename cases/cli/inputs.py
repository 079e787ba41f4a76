"""From flags to the objects that the library takes."""

import sys
from typing import Any

from ...models import Contract, Fleet, SolverOptions
from ...probability import InputError, PriceProcess, market_prices
from ...probability.errors import refuse
from .. import files
from .options import PriceSource, Rules, Solver, Trading

# The flags that mean something for each source. Any other would be silently ignored.
_FLAGS = {
    "market": {
        "load",
        "load_sigma",
        "load_phi",
        "shortage_price",
        "marginal_unit",
        "method",
        "chain",
    },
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
    refuse(
        f"{flag(name)} has no meaning with {flag(kinds[0])}; leave it out"
        for name in used
        if name not in {kinds[0], *_FLAGS[kinds[0]]}
    )
    if source.prices is not None:
        return files.read_prices(source.prices, source.column)
    if source.scenarios is not None:
        return files.read_scenarios(source.scenarios, _weights(source.weights))
    if source.market is None or source.load is None or source.load_sigma is None:
        raise InputError("--market needs --load FILE with --load-sigma MW")
    market = files.read_market(source.market, **given(shortage_price=source.shortage_price))
    load = files.read_load(source.load, source.load_sigma, **given(phi=source.load_phi))
    choices = given(marginal_unit=source.marginal_unit, method=source.method, chain=source.chain)
    return market_prices(market, load, **choices)


def engine_arguments(
    fleet: Fleet, rules: Rules, trading: Trading, solver: Solver
) -> dict[str, Any]:
    """The keyword arguments that `solve` and `crosscheck` share."""
    if bool(trading.contract_load) != (trading.contract_price is not None):
        raise InputError("a contract needs both --contract-load MW and --contract-price")
    arguments: dict[str, Any] = {
        "ramps": not rules.no_ramps,
        "contract": Contract(trading.contract_load, trading.contract_price or 0.0),
    }
    if trading.sell_limit is not None:
        from ...models.milp import Ramps, SellLimit

        ramps = [Ramps()] if fleet.has_ramps and not rules.no_ramps else []
        arguments["blocks"] = [*ramps, SellLimit(trading.sell_limit)]
    if solver != Solver():
        log = sys.stderr.write if solver.solver_log else None
        arguments["solver"] = SolverOptions(solver.time_limit, solver.gap or 0.0, log)
    return arguments


def _weights(text: str | None) -> list[float] | None:
    try:
        return None if text is None else [float(weight) for weight in text.split(",")]
    except ValueError:
        raise InputError(f"--weights is {text!r}; give numbers and commas, such as 2,1,1") from None
