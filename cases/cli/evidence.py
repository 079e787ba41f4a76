"""The commands that test plans: ``simulate`` and ``backtest``."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Option

from .console import progress_bar
from .options import FleetFile, Output, PriceSource, Reading, Rules, Workers


def simulate(
    *,
    fleet: FleetFile,
    hindsight_paths: Annotated[
        int | None, Option(help="Paths for perfect foresight. [default: all; 5000 with ramps]")
    ] = None,
    source: PriceSource,
    reading: Reading,
    rules: Rules,
    workers: Workers,
    output: Output,
) -> None:
    """Run each model's plan on sampled prices, beside perfect foresight."""
    flags = dict(locals())
    from ... import validation
    from . import inputs
    from .pools import executor_for
    from .result_writer import ResultWriter

    writer = ResultWriter("simulate", **flags)
    # Here --paths counts the simulation's paths, and --seed serves any source.
    seed = source.seed if source.method == "montecarlo" else None
    units, prices, arguments = inputs.problem(
        fleet, replace(source, paths=None, seed=seed), reading, rules
    )
    arguments |= inputs.given(paths=source.paths, seed=source.seed, hindsight_paths=hindsight_paths)
    with executor_for(workers) as executor:
        result = validation.simulate(
            units, prices, executor=executor, progress=progress_bar("Paths"), **arguments
        )
    writer(result)


def backtest(
    *,
    fleet: FleetFile,
    price_history: Annotated[Path, Option(help="Past prices: 28 days to warm up, and more.")],
    look_ahead: Annotated[float, Option(help="Hours past midnight that each plan sees.")] = 24,
    reading: Reading,
    rules: Rules,
    workers: Workers,
    output: Output,
) -> None:
    """Replay a price history day by day, and score each strategy."""
    flags = dict(locals())
    from ... import validation
    from . import inputs
    from .pools import executor_for
    from .result_writer import ResultWriter

    writer = ResultWriter("backtest", **flags)
    units, history, arguments = inputs.problem(
        fleet, PriceSource(prices=price_history), reading, rules
    )
    arguments |= {"look_ahead": look_ahead, "progress": progress_bar("Units")}
    with executor_for(workers) as executor:
        result = validation.backtest(units, history, executor=executor, **arguments)
    writer(result)
