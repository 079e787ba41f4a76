"""Figure 1: load against temperature at noon, and the fit of eqs. 58 to 60.

Give it load histories, such as ISO New England's hourly files. With none, it makes one up.
"""

from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from selfcommit.cases.cli.console import run_script
from selfcommit.cases.cli.options import FigureFolder
from selfcommit.cases.examples import made_up_load_history
from selfcommit.cases.files.formats.load_history import read_history_table
from selfcommit.cases.report.figures import ORANGE, new_chart, save_figure
from selfcommit.cases.report.terminal import heading, say, show_table
from selfcommit.probability import fit_load_model


def main(
    histories: Annotated[list[Path] | None, typer.Argument(help="Load histories.")] = None,
    figures: FigureFolder = None,
) -> None:
    """Fit the paper's load model on weekdays."""
    if histories:
        history = read_history_table(histories, False, {}).reset_index(names="time")
    else:
        history = made_up_load_history(weeks=52)
    model = fit_load_model(history["time"], history["load"], history["temperature"])

    heading("Eq. 58 by hour ending" + ("" if histories else ", on a made-up history"))
    rows = ([hour, *(f"{b:.3f}" for b in beta)] for hour, beta in enumerate(model.coefficients, 1))
    show_table(["Hour", "Constant", "A degree F", "A degree above 65"], rows)
    say(str(model))

    if figures:
        noon = history[(history["time"].dt.hour == 11) & (history["time"].dt.day_of_week < 5)]
        degrees = np.sort(np.append(noon["temperature"], 65))
        constant, slope, cooling = model.coefficients[11]
        figure, axes = new_chart("Temperature (°F)", "Load in the hour to noon (MW)")
        axes.scatter(noon["temperature"], noon["load"], s=8, alpha=0.5)
        axes.plot(
            degrees, constant + slope * degrees + cooling * np.maximum(degrees - 65, 0), ORANGE
        )
        save_figure(figure, figures, "load_temperature")


if __name__ == "__main__":
    run_script(main)
