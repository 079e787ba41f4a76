"""Charts of a review."""

import numpy as np
from matplotlib.figure import Figure

from ...models import Review
from ...models.metering.losses import LOSSES
from .currency import amount, labelled
from .figures import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    UNIT_COLOURS,
    in_short,
    literal,
    month_ticks,
    new_chart,
    stack_bases,
    thousands,
)
from .images import PHONE_INCHES
from .review_wording import TITLES, bridge_totals, fleet_months


def waterfall(result: Review) -> list[Figure]:
    figure, axes = new_chart(literal(labelled("Gross margin")), "")
    best, *losses, actual = bridge_totals(result).values()
    levels = best - np.cumsum([0, *losses])
    colours = [BLUE, *(RED if loss > 0 else GREEN for loss in losses), BLUE]
    lengths, lefts = [best, *np.negative(losses), actual], [0, *levels[:-1], 0]
    axes.barh(list(TITLES.values()), lengths, left=lefts, height=0.7, color=colours)
    for place, (left, length) in enumerate(zip(lefts, lengths, strict=True)):
        end = max(left, left + length)
        axes.annotate(
            in_short(length, 3), (end, place), (3, 0), textcoords="offset points", va="center"
        )
    places = np.arange(len(levels))
    axes.vlines(levels, places + 0.35, places + 0.65, color=GREY, linewidth=0.6)
    axes.invert_yaxis()
    axes.margins(x=0.12)
    thousands(axes.xaxis)
    return [figure]


def monthly_losses(result: Review) -> list[Figure]:
    figure, axes = new_chart("", literal(labelled("Loss")))
    months = fleet_months(result)
    losses = months[list(LOSSES)].to_numpy().T
    for k, (name, bases) in enumerate(zip(LOSSES, stack_bases(losses), strict=True)):
        axes.bar(months.index, losses[k], bottom=bases, color=UNIT_COLOURS[k], label=TITLES[name])
    axes.plot(losses.sum(axis=0), "D", color="#111111", markersize=4, label="Net")
    axes.axhline(0, color=GREY, linewidth=0.6)
    axes.use_sticky_edges = False
    month_ticks(axes, months["month"].tolist())
    thousands(axes.yaxis)
    figure.legend(loc="outside upper center", ncols=7, frameon=False, fontsize=8)
    return [figure]


def worst_day_charts(result: Review) -> list[Figure]:
    """Each is as narrow as a phone, and so they stand side by side on a wider screen."""
    figures, step_hours = [], result.best.prices.step_hours
    for name, day, loss in result.worst_days()[["unit", "day", "loss"]].to_numpy():
        steps = result[name].steps()[result._days == day]
        edges = step_hours * np.arange(len(steps) + 1)
        figure = Figure(figsize=(PHONE_INCHES, 2.7))
        axes = figure.add_axes((0.16, 0.25, 0.68, 0.64))
        prices = axes.twinx()
        lines = [
            axes.stairs(steps["best_output"], edges, fill=True, color=BLUE, alpha=0.25),
            axes.stairs(steps["actual_output"], edges, baseline=None, color=BLUE, linewidth=1.6),
            prices.stairs(steps["price"], edges, baseline=None, color=ORANGE),
        ]
        axes.use_sticky_edges = False  # An output of 0 would be hidden by the axis.
        axes.set_title(literal(f"{name[:16]}, {day}: {amount(loss)}", 60), fontsize=10, y=1)
        axes.set_xlim(0, edges[-1])
        axes.set_xticks(hours := np.arange(0, edges[-1], 6), [f"{h:g} h" for h in hours])
        for side, label in ((axes, "MW"), (prices, literal(labelled("Price", "MWh")))):
            side.set_ylabel(label)
            side.locator_params("y", nbins=4)
            side.spines["top"].set_visible(False)
        figure.legend(
            lines, ["Best", "Actual", "Price"], loc="lower center", ncols=3, frameon=False
        )
        figures.append(figure)
    return figures
