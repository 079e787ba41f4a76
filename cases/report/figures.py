"""What every chart shares. Figures are made without pyplot, so no window or backend is needed."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import to_rgb
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike, NDArray

from ...probability import InputError, PriceProcess
from ...probability.common.arrays import Floats
from ...probability.common.calendar import has_dates
from .terminal import plain

BLUE, ORANGE, GREEN, RED, GREY = "#2166ac", "#e08214", "#1b7837", "#b2182b", "#737373"
UNIT_COLOURS = (
    "#d95f02",
    "#1b9e77",
    "#7570b3",
    "#e7298a",
    "#a6761d",
    "#66a61e",
    "#e6ab02",
    "#8c564b",
    "#17becf",
)
OTHER_UNITS = "#a8a8a8"
LONGEST_LABEL = 28
MAX_BARS = 20


def unit_colours(output: ArrayLike) -> list[str]:
    """From MW by unit and step, so the same in every chart. In a large fleet, most are grey."""
    energy = np.asarray(output).sum(axis=1)
    colours = [OTHER_UNITS] * len(energy)
    largest = np.sort(np.argsort(-energy, kind="stable")[: len(UNIT_COLOURS)])
    for place, colour in zip(largest, UNIT_COLOURS, strict=False):
        colours[place] = colour
    return colours


def new_chart(x_label: str, y_label: str, height: float = 3.4) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(8, height), layout="constrained")
    axes = figure.subplots()
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.spines[["top", "right"]].set_visible(False)
    return figure, axes


def step_edges(axes: Axes, prices: PriceProcess) -> NDArray[Any]:
    """Where each step begins and the last one ends, on an x-axis of times or of steps."""
    if not has_dates(prices.times):
        axes.set(xlabel="Step", xlim=(0.5, prices.steps + 0.5))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        return np.arange(prices.steps + 1) + 0.5
    starts = pd.DatetimeIndex(prices.times).tz_localize(None).to_numpy()
    edges = np.append(starts, starts[-1] + np.timedelta64(round(3600 * prices.step_hours), "s"))
    locator = AutoDateLocator()  # type: ignore[no-untyped-call]
    axes.set_xlim(edges[0], edges[-1])
    axes.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    return edges


def month_ticks(axes: Axes, months: Sequence[str]) -> None:
    """For an x-axis on which the months lie at 0, 1, 2 and so on."""
    ticks = range(0, len(months), 1 + len(months) // 13)
    axes.set_xticks(ticks, pd.DatetimeIndex([months[k] for k in ticks]).strftime("%b\n%Y"))


def unit_bars(table: pd.DataFrame, size: str, x_label: str) -> tuple[Figure, Axes, pd.DataFrame]:
    """A chart with a row for each unit, or for the largest by ``size``; and those units' rows."""
    shown = (
        table.loc[table[size].abs().nlargest(MAX_BARS).index] if len(table) > MAX_BARS else table
    )
    figure, axes = new_chart(x_label, "", height=1.4 + 0.3 * max(len(shown), 3))
    axes.set_yticks(range(len(shown)), list(map(literal, shown["unit"])))
    axes.invert_yaxis()
    if len(shown) < len(table):
        axes.set_title(f"The {len(shown)} largest of {len(table):,} units", loc="left", fontsize=9)
    thousands(axes.xaxis)
    return figure, axes, shown


def stack_bases(layers: Floats) -> Floats:
    """Where each layer's bars begin, if gains stack up from 0 and losses down. Layers are rows."""
    before = np.vstack([np.zeros_like(layers[:1]), layers[:-1]])
    gains, losses = before.clip(min=0).cumsum(axis=0), before.clip(max=0).cumsum(axis=0)
    return np.where(layers > 0, gains, losses)


def thousands(axis: Axis) -> None:
    axis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1, steps=[1, 2, 2.5, 5, 10]))
    axis.set_major_formatter(lambda figure, _: in_short(figure))


def in_short(figure: float, digits: int = 6) -> str:
    """As in 6M and 250k."""
    for size, suffix in ((1e9, "B"), (1e6, "M"), (1e3, "k")):
        if abs(figure) >= size:
            return f"{figure / size:.{digits}g}{suffix}"
    return f"{figure:z.0f}"


def literal(name: str, longest: int = LONGEST_LABEL) -> str:
    """A user's name as chart text: not typeset as maths, nor hidden from a legend."""
    text = plain(name, "utf-8").replace("\n", " ")
    text = text if len(text) <= longest else text[: longest - 1] + "…"
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def save_figure(figure: Figure, folder: Path, name: str) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        figure.savefig(folder / f"{name}.png", dpi=150)
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}; choose another") from None


def stack_modes(axes: Axes, edges: Any, by_mode: ArrayLike, names: list[str], colour: str) -> None:
    """A unit with no modes has one layer, and no ``names``."""
    depths = np.linspace(0, 1, 1 + (len(names) or 1))[1:, None]  # The lowest mode is the palest.
    shades = (1 - depths * (1 - np.array(to_rgb(colour)))).tolist()
    axes.stackplot(
        edges, by_mode, labels=list(map(literal, names)), colors=shades, step="post", lw=0
    )
    if names:
        axes.legend(loc="lower right", bbox_to_anchor=(1, 0.97), ncols=len(names), frameon=False)
