"""The commands."""

import json
from pathlib import Path
from typing import Annotated, Any, Literal

import typer
from typer import Argument, Option

from .options import (
    AsJson,
    FleetFile,
    Model,
    PriceSource,
    Rules,
    Segments,
    Solver,
    Trading,
    with_option_groups,
)
from .session import NO_SOLUTION, new_app

app = new_app("When to run thermal generators under uncertain spot prices, and what that earns.")


@app.command()
@with_option_groups
def solve(
    *,
    fleet_file: FleetFile,
    model: Model = 1,
    engine: Annotated[Literal["dp", "milp"], Option(help="Unit by unit, or all at once.")] = "dp",
    segments: Segments = None,
    source: PriceSource,
    rules: Rules,
    trading: Trading,
    solver: Solver,
    as_json: AsJson = False,
) -> None:
    """Find the plan with the highest expected profit."""
    from ... import models
    from .. import files
    from ..report import payloads, text
    from . import inputs

    fleet = files.read_fleet(fleet_file)
    prices = inputs.price_process(source)
    arguments = inputs.engine_arguments(fleet, rules, trading, solver)
    arguments |= inputs.rule_arguments(rules, prices)
    plan = models.solve(fleet, prices, model, engine=engine, segments=segments, **arguments)
    if as_json:
        print_json(payloads.plan_payload(plan))
    else:
        text.show_plan(plan)


@app.command()
@with_option_groups
def crosscheck(
    *,
    fleet_file: FleetFile,
    model: Model = 1,
    segments: Segments = None,
    source: PriceSource,
    rules: Rules,
    trading: Trading,
    solver: Solver,
    as_json: AsJson = False,
) -> None:
    """Compare the fleet's MILP with each unit's dynamic program."""
    from ... import validation
    from .. import files
    from ..report import payloads, text
    from . import inputs

    fleet = files.read_fleet(fleet_file)
    prices = inputs.price_process(source)
    arguments = inputs.engine_arguments(fleet, rules, trading, solver)
    arguments |= inputs.rule_arguments(rules, prices)
    result = validation.crosscheck(
        fleet, prices, model, **inputs.given(segments=segments), **arguments
    )
    if as_json:
        print_json(payloads.crosscheck_payload(result))
    else:
        text.show_crosscheck(result)
    if not result.agrees:
        raise typer.Exit(NO_SOLUTION)


@app.command()
@with_option_groups
def prices(
    *,
    pair: Annotated[
        tuple[int, int] | None,
        Option(metavar="R T", help="Also the marginal unit's joint table at two steps."),
    ] = None,
    source: PriceSource,
    as_json: AsJson = False,
) -> None:
    """Show the distribution of prices."""
    from ...probability import InputError, MarketPrices
    from ..report import payloads, text
    from . import inputs

    if pair and source.market is None:
        raise InputError("--pair is about the marginal unit, so it needs --market")
    process = inputs.price_process(source)
    joint = process.joint(*pair) if pair and isinstance(process, MarketPrices) else None
    if as_json:
        extra = {} if joint is None else {"joint": joint.tolist()}
        print_json(payloads.prices_payload(process) | extra)
        return
    text.show_prices(process)
    if pair and joint is not None:
        text.show_joint(joint, *pair)


@app.command()
@with_option_groups
def example(
    *,
    folder: Annotated[Path, Argument(metavar="DIR", help="Where to write them.")],
    as_json: AsJson = False,
) -> None:
    """Write example input files, and print commands to try on them."""
    from ..report.terminal import say
    from .starter import example_commands, write_examples

    written, commands = write_examples(folder), example_commands(folder)
    if as_json:
        print_json({"files": list(map(str, written)), "commands": commands})
    else:
        say(f"Wrote {len(written)} files to {folder}. Try:\n\n" + "\n".join(commands))


def print_json(payload: dict[str, Any]) -> None:
    print(json.dumps(payload, allow_nan=False))
