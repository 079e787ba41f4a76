"""The command that makes a day's offers."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Option

from . import options

if TYPE_CHECKING:
    from ...probability import PriceProcess

# Conditions are read this far past the prices, so that an award leaves room to meet them.
CALENDAR_DAYS = 28


def offer(
    *,
    fleet: options.FleetFile,
    form: Annotated[
        Literal["blocks", "three-part"],
        Option(help="Blocks are for Europe's auctions, and three parts for those of the US."),
    ] = "blocks",
    look_ahead: options.LookAhead = 24,
    auction: options.Auction,
    source: options.PriceSource,
    reading: options.Reading,
    rules: options.Rules,
    workers: options.Workers,
    output: options.Output,
) -> None:
    """Make tomorrow's offers for a day-ahead auction."""
    flags = dict(locals())
    from ... import models
    from ...probability import InputError
    from .. import files
    from . import inputs
    from .pools import executor_for
    from .result_writer import ResultWriter

    writer = ResultWriter("offer", **flags)
    limits, reads = inputs.given(**vars(auction)), inputs.given(**vars(reading))
    unused = ["max_points"] if form == "blocks" else ["max_blocks", "max_block_mw"]
    inputs.refuse_unused(limits, unused, f"with --form {form}")
    inputs.refuse_unused(inputs.given(**vars(rules)), ["output_step"], "for offers")
    if source.hours is not None and source.hours <= 0:
        raise InputError(f"`hours` is {source.hours:g}; give a number above 0")
    units = files.read_fleet(fleet, **reads)
    # Here --hours is the length of the offer, and --seed serves any source.
    seed, hours = (
        source.seed if source.method == "montecarlo" else None,
        source.hours if source.price_history else None,
    )
    prices = inputs.price_process(replace(source, hours=hours, seed=seed), reading)
    day = prices._through(models.offered_steps(prices, source.hours))
    arguments = inputs.rule_arguments(rules, day, reads, _calendar(prices))
    arguments |= inputs.given(hours=source.hours, seed=source.seed, look_ahead=look_ahead)
    with executor_for(workers) as executor:
        offers = models.offer(
            units, prices, form, rules=models.MarketRules(**limits), executor=executor, **arguments
        )
    writer(offers)


def _calendar(prices: "PriceProcess") -> "PriceProcess":
    import numpy as np
    import pandas as pd

    from ...probability import known_prices
    from ...probability.common.calendar import following, has_dates
    from ...probability.history.zones import zone_ahead

    step_hours, zone = prices.step_hours, zone_ahead(prices)
    later = following(prices.times, step_hours, round(24 * CALENDAR_DAYS / step_hours), zone)
    later = later if has_dates(prices.times) else later + prices.times[-1]
    times = pd.Index(prices.times).append(pd.Index(later))
    calendar = known_prices(np.zeros(len(times)), step_hours=step_hours, times=times)
    calendar._convention = prices._convention
    return calendar
