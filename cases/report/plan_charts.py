"""Charts of prices and of a plan. With many units, the largest are shown and the rest summed."""

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from ...models import RESERVES, Plan
from ...probability import PriceProcess
from ...probability.common.arrays import Floats
from ...probability.common.errors import require_type
from ...probability.scenarios import as_process
from .currency import labelled
from .figures import (
    BLUE,
    GREY,
    OTHER_UNITS,
    UNIT_COLOURS,
    literal,
    new_chart,
    stack_bases,
    step_edges,
    thousands,
    unit_bars,
    unit_colours,
)
from .wording import money_lines, reserve_products

MAX_NAMED = 40


def price_fan(prices: PriceProcess) -> Figure:
    """The expected price, within its 50% and 90% bands.

    Parameters
    ----------
    prices
        A price process, or known prices a MWh as a pandas Series or a list.

    Returns
    -------
    Figure
        The chart, to show or save.
    """
    prices = as_process(prices)
    figure, axes = new_chart("", literal(labelled("Price", "MWh")))
    edges = step_edges(axes, prices)
    if not prices.is_known:
        for share, alpha in ((0.05, 0.15), (0.25, 0.3)):
            low, high = prices.quantiles([share, 1 - share])
            label = f"{1 - 2 * share:.0%} band"
            axes.fill_between(
                edges,
                _held(low),
                _held(high),
                step="post",
                color=BLUE,
                alpha=alpha,
                lw=0,
                label=label,
            )
    axes.step(edges, _held(prices.expected_price), BLUE, where="post", label="Expected")
    if not prices.is_known:
        figure.legend(loc="outside upper right", ncols=3, frameon=False)
    return figure


def commitment_chart(plan: Plan) -> Figure:
    """When each unit is on. Under Model 2, the shade is the chance of that.

    Parameters
    ----------
    plan
        A plan from `solve`.

    Returns
    -------
    Figure
        The chart, to show or save.
    """
    require_type("plan", plan, Plan, "solve makes one")
    on, names = plan.by_step("on"), plan.problem.fleet.names
    height = 4.0 if len(names) > MAX_NAMED else 1.2 + 0.22 * max(len(names), 3)
    figure, axes = new_chart("", "", height)
    edges = axes.xaxis.convert_units(step_edges(axes, plan.prices))  # type: ignore[no-untyped-call]
    if len(names) > MAX_NAMED:
        on = on[np.argsort(-on.mean(axis=1), kind="stable")]
        axes.set_ylabel("Units, by hours on")
    else:
        axes.set_yticks(range(len(names)), list(map(literal, names)))
        axes.hlines(np.arange(len(names) - 1) + 0.5, edges[0], edges[-1], "white", lw=2)
    shades = LinearSegmentedColormap.from_list("on", ["#f0f0f0", "#404040"])
    extent = (edges[0], edges[-1], len(names) - 0.5, -0.5)
    image = axes.imshow(
        on, shades, vmin=0, vmax=1, aspect="auto", extent=extent, interpolation="nearest"
    )
    if any(unit.schedule is None for unit in plan.units):
        figure.colorbar(image, label="Chance of being on")
    return figure


def dispatch_chart(plan: Plan) -> Figure:
    """Expected output, stacked by unit.

    Parameters
    ----------
    plan
        A plan from `solve`.

    Returns
    -------
    Figure
        The chart, to show or save.
    """
    require_type("plan", plan, Plan, "solve makes one")
    output = pd.DataFrame(plan.by_step("output"), plan.problem.fleet.names)
    shown = _largest(output, output.sum(axis=1), len(UNIT_COLOURS))
    figure, axes = new_chart("", "MW")
    colours = dict(zip(output.index, unit_colours(output), strict=True))
    axes.stackplot(
        step_edges(axes, plan.prices),
        [_held(row) for row in shown.to_numpy()],
        labels=list(map(literal, shown.index)),
        colors=[colours.get(name, OTHER_UNITS) for name in shown.index],
        step="post",
        lw=0,
    )
    thousands(axes.yaxis)
    figure.legend(loc="outside right upper", frameon=False, reverse=True)
    return figure


def reserve_chart(plan: Plan) -> Figure:
    """The MW of each product that the fleet expects to hold. Regulation down lies below 0."""
    figure, axes = new_chart("", "MW held")
    edges, top = step_edges(axes, plan.prices), np.zeros(plan.prices.steps + 1)
    for product in reserve_products(plan):
        held = _held(plan.by_step(product).sum(axis=0))
        low, high = (-held, 0 * held) if product == "regulation_down" else (top, top := top + held)
        colour, label = (
            colormaps["tab20b"](4 * RESERVES.index(product) + 2),
            product.replace("_", " "),
        )
        axes.fill_between(edges, low, high, step="post", color=colour, lw=0, label=label)
    figure.legend(loc="outside upper right", ncols=4, frameon=False)
    return figure


def profit_chart(plan: Plan) -> Figure:
    """Each unit's revenue, the costs that come out of it, and the profit left.

    Parameters
    ----------
    plan
        A plan from `solve`.

    Returns
    -------
    Figure
        The chart, to show or save.
    """
    require_type("plan", plan, Plan, "solve makes one")
    figure, axes, shown = unit_bars(plan.summary(), "expected_profit", literal(labelled("Money")))
    axes.use_sticky_edges = False
    rows, lines = np.arange(len(shown)), money_lines(plan)
    amounts = np.array([sign * shown[line].to_numpy() for line, (_, sign) in lines.items()])
    for n, ((title, _), bases) in enumerate(zip(lines.values(), stack_bases(amounts), strict=True)):
        if amounts[n].any():
            colour = colormaps["Set3"]((n + 1) % 12) if n else "#b9d3ea"
            axes.barh(rows, amounts[n], left=bases, color=colour, label=literal(title))
    axes.plot(shown["expected_profit"], rows, "D", color="black", ms=5, label="Gross margin")
    axes.axvline(0, color=GREY, lw=0.8)
    figure.legend(loc="outside upper right", ncols=5, frameon=False)
    return figure


def _largest(table: pd.DataFrame, size: pd.Series, count: int) -> pd.DataFrame:
    if len(table) <= count:
        return table
    kept = size.nlargest(count).index
    rest = table.drop(kept).sum().to_frame(f"{len(table) - count:,} others").T
    return pd.concat([table.loc[kept], rest])


def _held(values: Floats) -> Floats:
    """With the last value repeated, so that the last step is drawn at full width."""
    return np.append(values, values[-1])
