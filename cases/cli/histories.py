"""From the flags about a price history to the history, and to any forecast of the user's own."""

from pathlib import Path
from typing import Any, NamedTuple, cast

from ...probability import InputError, PriceProcess, history_prices
from ...probability.common.arrays import Floats
from ...probability.history.forecast import MIN_DAYS
from ...probability.history.matching import forecast_after
from ...validation.forecasting import ForecastScore, score_forecast
from .. import files
from ..files.formats.forecasts import held_over_horizon, read_beside, read_forecast
from ..files.tables.options import ReadOptions
from .options import PriceSource


class History(NamedTuple):
    """Past prices, and the user's forecast of their last steps and of those that follow."""

    prices: PriceProcess
    past_forecast: Floats | None = None
    forecast: Floats | None = None

    def process(self, hours: float | None) -> PriceProcess:
        return history_prices(
            self.prices, hours, forecast=self.forecast, past_forecast=self.past_forecast
        )

    def score(self) -> ForecastScore | None:
        """None where there is no past day to score the forecast in use on."""
        known = self.prices.expected_price if self.forecast is None else self.past_forecast
        if known is None or len(known) * self.prices.step_hours <= 24 * (MIN_DAYS + 1):
            return None
        return score_forecast(self.prices, self.past_forecast)


def history_to_plan_from(source: PriceSource, options: dict[str, Any]) -> History:
    file, reading = cast(Path, source.price_history), cast(ReadOptions, options)
    _require_one(source.forecast_column, source.forecast)
    if source.forecast_column is not None:
        prices, past, later = read_beside(
            file, "--forecast-column", source.forecast_column, reading, source.hours
        )
        if not len(later):
            raise InputError(
                f"{file}: no row has a forecast and no price, so there is no horizon; add such "
                "rows at the end, or end the prices sooner with `end`"
            )
        return History(prices, past if len(past) else None, later)
    prices = files.read_prices(file, **options)
    if source.forecast is None:
        return History(prices)
    later = forecast_after(prices, read_forecast(source.forecast, prices, reading))
    return History(prices, None, held_over_horizon(prices, later, source.hours, reading))


def history_to_replay(
    file: Path, flag: str, column: str | None, forecast: Path | None, options: dict[str, Any]
) -> tuple[PriceProcess, PriceProcess | Floats | None]:
    """The history, and any second series: the ``column`` that ``flag`` gave, or a file."""
    reading = cast(ReadOptions, options)
    _require_one(column, forecast)
    if column is not None:
        return read_beside(file, flag, column, reading)[:2]
    prices = files.read_prices(file, **options)
    return prices, None if forecast is None else read_forecast(forecast, prices, reading)


def _require_one(column: str | None, file: Path | None) -> None:
    if column is not None and file is not None:
        raise InputError("give only one of --forecast, --forecast-column and --day-ahead-column")
