"""What every chart shares. Figures are made without pyplot, so no window or backend is needed."""

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...probability import InputError
from .terminal import plain

BLUE, ORANGE, GREEN, RED, GREY = "#2166ac", "#e08214", "#1b7837", "#b2182b", "#737373"
LONGEST_LABEL = 28


def new_chart(x_label: str, y_label: str, height: float = 3.4) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(8, height), layout="constrained")
    axes = figure.subplots()
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.spines[["top", "right"]].set_visible(False)
    return figure, axes


def literal(name: str) -> str:
    """A user's name as chart text: not typeset as maths, nor hidden from a legend."""
    text = plain(name, "utf-8").replace("\n", " ")
    text = text if len(text) <= LONGEST_LABEL else text[: LONGEST_LABEL - 1] + "…"
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def save_figure(figure: Figure, folder: Path, name: str) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        figure.savefig(folder / f"{name}.png", dpi=150)
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}; choose another") from None
