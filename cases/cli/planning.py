"""The commands that make a plan: ``solve`` and ``crosscheck``."""

from typing import Annotated, Literal

import typer
from typer import Option

from .console import NO_SOLUTION
from .options import (
    FleetFile,
    Model,
    ModelFile,
    Output,
    PriceSource,
    Reading,
    Rules,
    Segments,
    Solver,
    Trading,
    Workers,
)


def solve(
    *,
    fleet: FleetFile,
    model: Model = 1,
    engine: Annotated[Literal["dp", "milp"], Option(help="Unit by unit, or all at once.")] = "dp",
    segments: Segments = None,
    source: PriceSource,
    reading: Reading,
    rules: Rules,
    trading: Trading,
    solver: Solver,
    workers: Workers,
    output: Output,
    model_file: ModelFile = None,
) -> None:
    """Find the plan with the highest expected profit."""
    flags = dict(locals())
    from ... import models
    from . import inputs
    from .pools import executor_for
    from .result_writer import ResultWriter

    writer = ResultWriter("solve", **flags)
    units, prices, arguments = inputs.problem(fleet, source, reading, rules)
    arguments |= inputs.engine_arguments(units, rules, trading, solver)
    arguments |= inputs.given(segments=segments)
    writer.export(units, prices, model, arguments)
    with executor_for(workers) as executor:
        plan = models.solve(units, prices, model, engine=engine, executor=executor, **arguments)
    writer(plan)


def crosscheck(
    *,
    fleet: FleetFile,
    model: Model = 1,
    segments: Segments = None,
    source: PriceSource,
    reading: Reading,
    rules: Rules,
    trading: Trading,
    solver: Solver,
    output: Output,
    model_file: ModelFile = None,
) -> None:
    """Compare the fleet's MILP with each unit's dynamic program."""
    flags = dict(locals())
    from ... import validation
    from . import inputs
    from .result_writer import ResultWriter

    writer = ResultWriter("crosscheck", **flags)
    units, prices, arguments = inputs.problem(fleet, source, reading, rules)
    arguments |= inputs.engine_arguments(units, rules, trading, solver)
    arguments |= inputs.given(segments=segments)
    writer.export(units, prices, model, arguments)
    result = validation.crosscheck(units, prices, model, **arguments)
    writer(result)
    if not result.agrees:
        raise typer.Exit(NO_SOLUTION)
