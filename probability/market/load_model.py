"""Load from temperature and its own recent past (eqs. 58 to 60)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..common.arrays import Floats, Ints, finite_array
from ..common.errors import InputError, require_choice, warn
from .load import Load

WEEKDAY_LAG, WEEK_LAG = 120, 168
COOLING_FROM = 65.0
MIN_WEEKS = 3
HELD_OUT = 0.2
NORMAL_95 = 1.959964
# Extrapolating further than this, in °F, from the temperatures that were fitted earns a warning.
SAFE_EXTRAPOLATION = 15.0
HOUR = np.timedelta64(1, "h")


@dataclass(frozen=True)
class Holdout:
    """Day-ahead errors on the last fifth of the history, from a fit on the rest.

    Actual temperatures stand in for forecasts. ``coverage`` is that of the 95% interval.
    """

    days: int
    rmse: float
    coverage: float


@dataclass(frozen=True, eq=False)
class LoadModel:
    """A fit of eqs. 58 to 60; see `fit_load_model`.

    Parameters
    ----------
    coefficients
        β₀ in MW, and β₁ and β₂ in MW a °F, for each hour of the day by its beginning.
    phi
        The hourly autocorrelation of the residual's change over a week.
    sigma
        That change's hourly innovation, in MW.
    lag
        The hours in a week: 120 without weekends, or 168.
    hours
        The number of hours that were fitted.
    holdout
        The day-ahead errors on the last fifth of the history, if it was long enough.
    """

    coefficients: Floats
    phi: float
    sigma: float
    lag: int
    hours: int
    holdout: Holdout | None
    _recent: Floats
    _last_time: np.datetime64
    _temperature_range: tuple[float, float]

    def __str__(self) -> str:
        text = (
            f"{self.hours:,} hours, lag {self.lag}: phi {self.phi:.4f}, sigma {self.sigma:.1f} MW"
        )
        if self.holdout:
            text += (
                f"; on {self.holdout.days} held-out days the day-ahead RMSE is "
                f"{self.holdout.rmse:,.0f} MW, and the 95% interval covers "
                f"{self.holdout.coverage:.1%}"
            )
        return text

    def forecast(self, times: ArrayLike, temperature: ArrayLike) -> Load:
        """The load over the hours that follow the history; the first of them is step 0.

        Parameters
        ----------
        times
            The beginning of each hour, on the local clock.
        temperature
            The forecast temperature, in °F.

        Returns
        -------
        Load
            The expected load in MW, with the fitted error.
        """
        when, degrees = _as_times(times), finite_array(temperature, "temperature", 1)
        if len(when) != len(degrees) or not 2 <= len(when) <= self.lag:
            raise InputError(
                f"a forecast needs a time and a temperature for each of 2 to {self.lag} hours"
            )
        if self.lag == WEEKDAY_LAG and not is_weekday(when).all():
            raise InputError(
                f"the forecast reaches the weekend at {when[~is_weekday(when)][0]}, which lag 120 "
                "leaves out; use `lag=168` with a history that has weekends, or end earlier"
            )
        _require_no_gap(np.append(self._last_time, when[0]), self.lag)
        _require_no_gap(when, WEEK_LAG)
        coldest, hottest = self._temperature_range
        if max(coldest - degrees.min(), degrees.max() - hottest) > SAFE_EXTRAPOLATION:
            warn(
                f"forecast temperatures run from {degrees.min():g} to {degrees.max():g} °F, far "
                f"outside the history's {coldest:g} to {hottest:g}; check their unit"
            )
        mean = self._regression(_hour_of_day(when), degrees)
        return Load(
            mean + self._residual_ahead(self._recent, len(when)),
            self.sigma,
            self.phi,
            step_hours=1,
            times=times,
        )

    def _regression(self, hour: Ints, temperature: Floats) -> Floats:
        return np.asarray((_regressors(temperature) * self.coefficients[hour]).sum(axis=1))

    def _residual_ahead(self, past: Floats, count: int) -> Floats:
        """Eq. 60: the residual a week earlier, plus what remains of the latest weekly change."""
        change = past[-1] - past[-1 - self.lag]
        return np.asarray(past[-self.lag :][:count] + change * self.phi ** np.arange(1, count + 1))


def fit_load_model(
    times: ArrayLike, load: ArrayLike, temperature: ArrayLike, *, lag: int = WEEKDAY_LAG
) -> LoadModel:
    """Fit eq. 58 by least squares for each hour of the day, then eq. 60 on the residuals.

    Parameters
    ----------
    times
        The beginning of each hour, on the local clock, 24 to a day.
    load
        The load in each hour, in MW.
    temperature
        The temperature in each hour, in °F.
    lag
        120 is the paper's week of weekdays, and ignores any weekends given. 168 keeps them.

    Returns
    -------
    LoadModel
        The fit, which can forecast the hours that follow.
    """
    require_choice("`lag`", lag, (WEEKDAY_LAG, WEEK_LAG))
    when = _as_times(times)
    demand, degrees = finite_array(load, "load", 1), finite_array(temperature, "temperature", 1)
    if not len(when) == len(demand) == len(degrees):
        raise InputError("times, load and temperature must be equally long")
    if lag == WEEKDAY_LAG:
        kept = is_weekday(when)
        when, demand, degrees = when[kept], demand[kept], degrees[kept]
    _require_no_gap(when, lag)
    if len(when) < MIN_WEEKS * lag:
        raise InputError(
            f"the load history has {len(when)} usable hours; give at least {MIN_WEEKS} weeks, "
            f"which is {MIN_WEEKS * lag} hours at lag {lag}"
        )
    return replace(_fit(when, demand, degrees, lag), holdout=_holdout(when, demand, degrees, lag))


def is_weekday(times: NDArray[Any]) -> NDArray[np.bool_]:
    return np.asarray(np.is_busday(times.astype("datetime64[D]")))


def _fit(when: NDArray[Any], load: Floats, temperature: Floats, lag: int) -> LoadModel:
    hour, regressors = _hour_of_day(when), _regressors(temperature)
    coefficients = np.array(
        [np.linalg.lstsq(regressors[hour == h], load[hour == h])[0] for h in range(24)]
    )
    residual = load - (regressors * coefficients[hour]).sum(axis=1)
    change = residual[lag:] - residual[:-lag]
    phi = float(np.clip(np.linalg.lstsq(change[:-1, None], change[1:])[0][0], -0.999, 1))
    sigma = float(np.sqrt(np.mean((change[1:] - phi * change[:-1]) ** 2)))
    span = (float(temperature.min()), float(temperature.max()))
    return LoadModel(
        coefficients, phi, sigma, lag, len(when), None, residual[-lag - 1 :], when[-1], span
    )


def _holdout(when: NDArray[Any], load: Floats, temperature: Floats, lag: int) -> Holdout:
    days = int(HELD_OUT * len(when)) // 24
    cut = len(when) - 24 * days
    model = _fit(when[:cut], load[:cut], temperature[:cut], lag)
    residual = load - model._regression(_hour_of_day(when), temperature)
    errors = np.array(
        [
            residual[start : start + 24] - model._residual_ahead(residual[:start], 24)
            for start in range(cut, len(when), 24)
        ]
    )
    spread = np.sqrt(Load(np.zeros(24), model.sigma, model.phi).variance)
    coverage = float((np.abs(errors) <= NORMAL_95 * spread).mean())
    return Holdout(days, float(np.sqrt(np.mean(errors**2))), coverage)


def _regressors(temperature: Floats) -> Floats:
    """Eqs. 58 and 59."""
    cooling = np.maximum(temperature - COOLING_FROM, 0)
    return np.column_stack([np.ones(len(temperature)), temperature, cooling])


def _as_times(times: Any) -> NDArray[Any]:
    if getattr(times, "tz", None) is not None:
        times = times.tz_localize(None)
    try:
        return np.asarray(times, dtype="datetime64[m]")
    except (TypeError, ValueError) as error:
        raise InputError(f"times must be dates with times of day: {error}") from error


def _hour_of_day(when: NDArray[Any]) -> Ints:
    return np.asarray(when.astype("datetime64[h]").astype(np.int64) % 24)


def _require_no_gap(when: NDArray[Any], lag: int) -> None:
    expected = when[:-1] + HOUR
    if lag == WEEKDAY_LAG:
        expected = np.where(is_weekday(expected), expected, expected + 48 * HOUR)
    for at in np.flatnonzero(when[1:] != expected)[:1]:
        weekends = ", weekends included, as lag 168 needs" if not is_weekday(expected[at]) else ""
        raise InputError(
            f"the load history has a gap: {when[at]} is followed by {when[at + 1]}, not "
            f"{expected[at]}; give a row for every hour{weekends}"
        )
