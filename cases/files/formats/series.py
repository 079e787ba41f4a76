"""Tables that run over time: prices, scenarios and load."""

from collections.abc import Callable, Sequence
from typing import TypeVar, Unpack

from ....probability import InputError, Load, PriceProcess, known_prices, scenario_prices
from ....probability.market.load import PAPER_PHI
from ..tables.options import ReadOptions
from ..tables.stamps import HOUR
from ..tables.table import Source
from ..time.doubts import flag_early_end
from ..time.timeline import Timeline, read_timeline

Series = TypeVar("Series", PriceProcess, Load)


def read_prices(source: Source, **options: Unpack[ReadOptions]) -> PriceProcess:
    """Read known prices a MWh. The first row is step 1.

    Parameters
    ----------
    source
        A path, a DataFrame or a Series.
    **options
        How to read the file, where it does not say itself. ``docs/files.md`` lists the options.

    Returns
    -------
    PriceProcess
        The prices, labelled by the beginning of each step.

    Examples
    --------
    >>> import pandas as pd
    >>> read_prices(pd.DataFrame({"Date": "2024-05-01", "HE": [1, 2], "LMP ($/MWh)": [20, 30]}))
    <ScenarioPrices: 2 steps of 1 h, 1 level(s), mean 25.00>
    """
    return prices_of(_read(source, ["price"], options))


def prices_of(line: Timeline) -> PriceProcess:
    prices = _on_steps(line, known_prices, line.values[:, 0])
    if line.held is not None:
        prices._held = _on_steps(line, known_prices, line.held[:, 0])
    return prices


def read_scenarios(
    source: Source, weights: Sequence[float] | None = None, **options: Unpack[ReadOptions]
) -> PriceProcess:
    """Read prices a MWh with a column for each scenario. The first row is step 1.

    Parameters
    ----------
    source
        A path, a DataFrame or a Series.
    weights
        A number above 0 for each scenario. By default they are equally likely.
    **options
        How to read the file, where it does not say itself. ``docs/files.md`` lists the options.

    Returns
    -------
    PriceProcess
        The prices, with a level for each scenario.
    """
    line = _read(source, None, options)
    return _on_steps(line, scenario_prices, line.values, weights)


def read_load(
    source: Source, sigma: float, phi: float = PAPER_PHI, **options: Unpack[ReadOptions]
) -> Load:
    """Read a load forecast in MW, whose first row is step 0.

    Parameters
    ----------
    source
        A path, a DataFrame or a Series.
    sigma
        The hourly innovation of the load's error, in MW.
    phi
        The hourly autocorrelation of that error.
    **options
        How to read the file, where it does not say itself. ``docs/files.md`` lists the options.

    Returns
    -------
    Load
        The forecast, with its error.
    """
    line = _read(source, ["load"], options)
    if len(line.values) < 2:
        raise InputError(f"{line.table.name} has only step 0; add a row for each step after it")
    return _on_steps(line, Load, line.values[:, 0], sigma, phi)


def _read(source: Source, fields: Sequence[str] | None, options: ReadOptions) -> Timeline:
    line = read_timeline(source, fields, options).complete(options)
    flag_early_end(line.table, line.clock, line.instants, options)
    line.announce()
    return line


def _on_steps(line: Timeline, make: Callable[..., Series], *arguments: object) -> Series:
    series = make(*arguments, step_hours=line.step / HOUR, times=line.times)
    series._convention = line.convention
    return series
