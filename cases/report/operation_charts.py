"""One unit's operation: beside the price over days, and as carpets and months over longer."""

from collections.abc import Sequence

import numpy as np
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from ...models import Plan, step_unit
from ...models.accounts.ledger import mode_chances
from ...probability import PriceProcess
from ...probability.common.arrays import Floats
from ...probability.common.calendar import DAY_0, days_and_slots, has_dates
from .currency import labelled
from .figures import (
    BLUE,
    OTHER_UNITS,
    UNIT_COLOURS,
    literal,
    month_ticks,
    new_chart,
    stack_bases,
    stack_modes,
    step_edges,
    thousands,
    unit_colours,
)

LONGEST_LINE_HOURS = 14 * 24


def is_long(prices: PriceProcess) -> bool:
    slots = 24 / prices.step_hours
    return prices.steps * prices.step_hours > LONGEST_LINE_HOURS and slots == round(slots) > 1


def operation_chart(plan: Plan, place: int) -> Figure:
    """Output under the price, with the unit's cost as a line, so that the reason shows."""
    unit, prices, output = plan.units[place].unit, plan.prices, plan._accounts[place]["output"]
    colour = _colour_of(plan, place)
    if is_long(prices):
        return carpet(prices, output, colour, f"{unit.name}: output (MW)")
    figure = Figure(figsize=(8, 3.6), layout="constrained")
    top, bottom = figure.subplots(2, sharex=True, height_ratios=(3, 2))
    edges = step_edges(bottom, prices)
    held = np.append(np.arange(prices.steps), -1)
    if not prices.is_known:
        low, high = prices.quantiles([0.05, 0.95])[:, held]
        top.fill_between(
            edges, low, high, step="post", color=BLUE, alpha=0.15, lw=0, label="90% band"
        )
    top.step(edges, prices.expected_price[held], BLUE, where="post", label="Price")
    stepped = step_unit(plan.problem, unit).by_mode[-1]
    reward = stepped.reward
    fuel = reward.fuel_scale * reward.hourly_fuel(np.array(unit.p_max)) + stepped.run_hour_cost
    top.step(
        edges,
        (fuel / (unit.p_max or np.nan) + reward.energy_cost)[held],
        "--",
        color=colour,
        where="post",
        label="Cost at full output",
    )
    top.set_ylabel(literal(labelled("Price", "MWh")))
    top.set_title(literal(unit.name), loc="left")
    figure.legend(loc="outside upper right", ncols=3, frameon=False)
    # Where the mode is in doubt, the expected output is shared out by the chance of each.
    chances = mode_chances(unit, plan._accounts[place])[1:]
    shares = (chances + 1e-12) / (chances + 1e-12).sum(axis=0)
    stack_modes(bottom, edges, (output * shares)[:, held], [m.name for m in unit.modes], colour)
    bottom.set(ylabel="MW" if prices.is_known else "Expected MW", ylim=(0, 1.05 * unit.p_max or 1))
    for axes in (top, bottom):
        axes.spines[["top", "right"]].set_visible(False)
    return figure


def _colour_of(plan: Plan, place: int) -> str:
    return unit_colours([[accounts["output"].sum()] for accounts in plan._accounts])[place]


def mode_carpet(plan: Plan, place: int) -> Figure:
    unit, colour = plan.units[place].unit, _colour_of(plan, place)
    modes = mode_chances(unit, plan._accounts[place]).argmax(axis=0)
    return carpet(plan.prices, modes, colour, f"{unit.name}: mode", unit._mode_names)


def carpet(
    prices: PriceProcess, values: Floats, colour: str, title: str, names: Sequence[str] = ()
) -> Figure:
    """Days across, and the time of day down. The values are places in any ``names``."""
    day, slot = days_and_slots(prices.times, prices.step_hours)
    table = np.full((round(24 / prices.step_hours), day[-1] - day[0] + 1), np.nan)
    table[slot, day - day[0]] = values
    figure, axes = new_chart("", "Hour of the day", 2.5)
    if has_dates(prices.times):
        step_edges(axes, prices)
        days = DAY_0 + np.arange(day[0], day[-1] + 2)
    else:
        days = np.arange(table.shape[1] + 1)
        axes.set_xlabel("Day")
    shades = LinearSegmentedColormap.from_list("shades", ["#f6f6f6", colour], len(names) or 256)
    low, high = np.quantile(values, [0.01, 0.99])  # The palest and darkest are clipped.
    low = min(low, 0)  # So that the palest shade of output means off.
    low, high = (-0.5, len(names) - 0.5) if names else (low, high)
    hours = np.linspace(0, 24, len(table) + 1)
    mesh = axes.pcolormesh(
        days,
        hours,
        table,
        cmap=shades,
        vmin=low,
        vmax=max(high, low + 1) if high > low else max(values.max(), low + 1),
    )
    axes.set(ylim=(24, 0), yticks=range(0, 25, 6))
    axes.set_title(literal(title, 80), loc="left")
    bar = figure.colorbar(mesh)
    if names:
        bar.set_ticks(range(len(names)), labels=list(map(literal, names)))
    return figure


def monthly_chart(plan: Plan) -> Figure:
    """Profit by month: stacked by unit, or the fleet's total if there are many."""
    table = plan.months().pivot(index="month", columns="unit", values="profit")
    table = table[plan.problem.fleet.names]
    is_few = len(plan.units) <= len(UNIT_COLOURS)
    table = table if is_few else table.sum(axis=1).to_frame("All units")
    figure, axes = new_chart("", literal(labelled("Gross margin")), 2.9)
    places, profits = np.arange(len(table)), table.to_numpy().T
    for k, (name, bases) in enumerate(zip(table, stack_bases(profits), strict=True)):
        colour = UNIT_COLOURS[k] if is_few else OTHER_UNITS
        axes.bar(places, profits[k], bottom=bases, color=colour, label=literal(str(name)))
    month_ticks(axes, list(table.index))
    thousands(axes.yaxis)
    figure.legend(loc="outside right upper", frameon=False, reverse=True)
    return figure
