"""Charts of a valuation."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ...models import ForwardPrices, Valuation
from ...probability.common.arrays import Floats
from ...probability.forward.calendar import Calendar
from .currency import labelled
from .figures import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    literal,
    month_ticks,
    new_chart,
    step_edges,
    thousands,
)

_PROFILES = {"base": ("Base", "#111111"), "peak": ("Peak", RED), "off_peak": ("Off-peak", GREEN)}


def margin_fan(result: Valuation) -> Figure:
    figure, axes = new_chart("", literal(labelled("Gross margin")))
    edges = np.arange(len(result._months) + 1) - 0.5
    for low, high, alpha in ((10, 90, 0.18), (25, 75, 0.3)):
        bottom, top = np.percentile(result._profit, [low, high], axis=1)
        label = f"P{low} to P{high}"
        axes.stairs(top, edges, baseline=bottom, fill=True, color=BLUE, alpha=alpha, label=label)
    axes.plot(result._estimates.mean(axis=1), "o-", color=BLUE, markersize=4, label="Expected")
    axes.axhline(0, color=GREY, linewidth=0.6)
    month_ticks(axes, result._months)
    thousands(axes.yaxis)
    figure.legend(loc="outside upper right", ncols=3, frameon=False)
    return figure


def margin_distribution(result: Valuation) -> Figure:
    figure, axes = new_chart(literal(labelled("Gross margin")), "Share of paths (%)")
    by_path = result.by_path().to_numpy()
    # A few far paths would squeeze the rest, so they are counted in the end bars.
    low, high = np.quantile(by_path, [0.005, 0.995])
    bars = int(np.clip(1.5 * result.paths**0.5, 8, 50))
    edges = np.linspace(low - 1, high + 1, bars + 1)
    for margins, name, colour in zip(
        by_path.T, ("Unhedged", "Hedged"), (BLUE, ORANGE), strict=True
    ):
        shares = 100 * np.histogram(margins.clip(low, high), edges)[0] / result.paths
        axes.stairs(shares, edges, fill=True, color=colour, alpha=0.45, label=name)
        for end in np.quantile(margins, [0.1, 0.9]):
            axes.axvline(end, color=colour, linestyle="--", linewidth=1.2)
    axes.plot([], color=GREY, linestyle="--", linewidth=1.2, label="P10 and P90")
    axes.axvline(result.expected_profit, color="#111111", linewidth=1.2, label="Expected")
    thousands(axes.xaxis)
    figure.legend(loc="outside upper right", ncols=4, frameon=False)
    return figure


def curve_charts(prices: ForwardPrices) -> list[Figure]:
    """Power, and then each fuel that has a curve."""
    quotes = prices.quotes()
    curves = [("power", labelled("Power", "MWh"), prices.curve.expected_price)]
    for own in prices._costs._quoted("fuel_price"):
        name = own.fuel or "fuel"
        label = f"{name.capitalize()} price" + f" a {own.fuel_unit}" * bool(own.fuel_unit)
        curves.append((name, label, own.values))
    return [
        _curve_chart(prices, label, curve, quotes[quotes["commodity"] == name])
        for name, label, curve in curves
    ]


def _curve_chart(prices: ForwardPrices, label: str, curve: Floats, quotes: pd.DataFrame) -> Figure:
    figure, axes = new_chart("", literal(label), 3.0)
    edges, firsts = step_edges(axes, prices.curve), [d.start for d in Calendar(prices.curve).days]
    days, by_day = edges[[*firsts, -1]], np.split(curve, firsts[1:])
    low, high, mean = (np.array(list(map(pick, by_day))) for pick in (np.min, np.max, np.mean))
    if not np.allclose(low, high, rtol=0.02):
        axes.stairs(
            high, days, baseline=low, fill=True, color=BLUE, alpha=0.15, label="Curve: day's range"
        )
    axes.stairs(mean, days, baseline=None, color=BLUE, linewidth=0.8, label="Curve: day's mean")
    for profile, (name, colour) in _PROFILES.items():
        if len(own := quotes[quotes["profile"] == profile]):
            ends = pd.to_datetime(own["first"]), pd.to_datetime(own["last"]) + pd.Timedelta(days=1)
            axes.hlines(own["quote"], *ends, color=colour, linewidth=1.8, label=f"{name} quotes")
    axes.use_sticky_edges = False
    figure.legend(loc="outside upper right", ncols=5, frameon=False, fontsize=9)
    return figure
