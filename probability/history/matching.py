"""A user's forecast on the steps of its history: by instant, or else by the local clock's label.

Only plain values, which have no times of their own, are matched by position.
"""

from __future__ import annotations

from datetime import timedelta
from typing import TYPE_CHECKING

import numpy as np

from ..common.arrays import Floats, Labels
from ..common.calendar import days_and_slots, following, has_dates
from ..common.currencies import flag_currencies
from ..common.errors import InputError, warn
from ..process import PriceProcess
from .zones import named_zone_of, zone_ahead

if TYPE_CHECKING:
    import pandas as pd


def forecast_after(history: PriceProcess, forecast: PriceProcess) -> Floats:
    """The forecast of the steps that follow the history, as far as it goes."""
    if not (_is_labelled(history) and _is_labelled(forecast)):
        return forecast.expected_price
    if has_dates(history.times) and not has_dates(forecast.times):
        return _from_midnight(history, forecast)
    _, later = matched(history, forecast)
    if len(later):
        return later
    if not has_dates(forecast.times) and _counts_from_the_start(forecast):
        return forecast.expected_price
    raise _uncovered(forecast, f"from {_times_with(history, 1)[-1]}", "give one that begins there")


def forecast_of(history: PriceProcess, forecast: PriceProcess, first: int | None = None) -> Floats:
    """The forecast of the history's last steps, which must reach back to step ``first``."""
    if not (_is_labelled(history) and _is_labelled(forecast)):
        return forecast.expected_price
    past, _ = matched(history, forecast)
    if len(past) < (1 if first is None else history.steps - first):
        since = "up" if first is None else f"from {history.times[first]}"
        remedy = "extend it" if len(past) else "extend it, or end the history sooner with `end`"
        raise _uncovered(forecast, f"{since} to {history.times[-1]}", remedy)
    return past


def matched(history: PriceProcess, forecast: PriceProcess) -> tuple[Floats, Floats]:
    """The forecast's steps up to the history's end, and from there on. Either may be empty."""
    import pandas as pd

    sides = {"the history": history, "the forecast": forecast}
    flag_currencies((name, getattr(one._convention, "currency", "")) for name, one in sides.items())
    if has_dates(history.times) != has_dates(forecast.times):
        bare = _name(forecast) if has_dates(history.times) else "the price history"
        raise InputError(
            f"{bare} has no dates, so the forecast cannot be matched to its history; add a date "
            "column"
        )
    _require_same_step(history, forecast)
    # Room for an hour that the forecast's clock does not repeat.
    times = _times_with(history, forecast.steps + int(1 / history.step_hours))
    if has_dates(times):
        values = _by_time(history, forecast, pd.DatetimeIndex(times))
    else:
        own = pd.Series(forecast.expected_price, np.round(forecast.times, 6))
        values = own.reindex(np.round(times, 6)).to_numpy()
    covered = np.flatnonzero(~np.isnan(values))
    for before in covered[:-1][np.diff(covered) > 1][:1]:
        raise InputError(
            f"{_name(forecast)} has no step at {times[before + 1]}, so its clock is not the "
            "history's; write both with UTC offsets, or give `timezone`"
        )
    past, later = np.split(values.copy(), [history.steps])
    if getattr(forecast._convention, "is_held", False) and len(covered) and np.isnan(past[-1]):
        last = covered[-1]
        past[last:] = values[last]
        if (history.steps - last) * history.step_hours > 24:
            warn(f"{_name(forecast)} ends at {times[last]}, and is held to the history's end")
    return (
        past[~np.isnan(past) & ~np.isnan(past[-1])],
        later[~np.isnan(later) & ~np.isnan(later[0])],
    )


def _by_time(history: PriceProcess, forecast: PriceProcess, times: pd.DatetimeIndex) -> Floats:
    """NaN where the forecast has no such step."""
    import pandas as pd

    own, zone = pd.DatetimeIndex(forecast.times), named_zone_of(history)
    if own.tz is not None and times.tz is not None:
        by_instant = pd.Series(forecast.expected_price, own.tz_convert(times.tz))
        return by_instant.reindex(times).to_numpy()
    if own.tz is not None:
        if zone is None:
            raise InputError(
                f"{_name(forecast)} has a time zone, but the price history has none; give the "
                "history's zone with `timezone`"
            )
        own = own.tz_convert(zone).tz_localize(None)
    elif stated := getattr(forecast._convention, "stated_offsets", ()):
        _require_same_clock(history, forecast, stated)
    elif times.tz is not None and zone is None and times.tz.utcoffset(None) == timedelta(0):
        warn(
            f"{_name(forecast)} has no time zone, and is taken to be in UTC as the price history "
            "is; if it is in local time, give `timezone`"
        )
    labels, values = times.tz_localize(None), pd.Series(forecast.expected_price, own)
    # Where the forecast has only one of autumn's two hours, it serves for both.
    first, second = (values[~own.duplicated(keep)].reindex(labels) for keep in ("first", "last"))
    found = pd.Series(np.where(labels.duplicated(), second, first))
    if times.tz is None and getattr(history._convention, "zone", None) is None:
        # A history with 24 hours in every day has the one that the forecast's clock skips.
        found = found.ffill(limit=max(int(1 / history.step_hours), 1), limit_area="inside")
    return found.to_numpy()


def _require_same_clock(
    history: PriceProcess, forecast: PriceProcess, stated: tuple[float, ...]
) -> None:
    """The forecast's header names a zone, which is ``stated`` hours from UTC at some season."""
    import pandas as pd

    offsets = set(getattr(history._convention, "stated_offsets", ()))
    if offsets == set(stated):
        return
    zone = pd.DatetimeIndex(history.times).tz or named_zone_of(history)
    first = pd.Timestamp(forecast.times[0]).to_pydatetime()
    if zone is not None:
        # A name such as CET stands for both seasons, and UTC+1 for the forecast's own.
        shifts = (zone.utcoffset(first + timedelta(182 * season)) for season in range(len(stated)))
        offsets = {shift / timedelta(hours=1) for shift in shifts if shift is not None}
    # In a northern summer, +02:00 is Berlin's clock though it is also the standard one of EET.
    is_doubtful = len(stated) > 1 and offsets == {stated[0]} and 4 <= first.month <= 10
    if not offsets or (is_doubtful and named_zone_of(history) is None):
        warn(
            f"{_name(forecast)} names its time zone, and the price history is taken to be in the "
            "same one; give the history's zone with `timezone`"
        )
    elif not offsets <= set(stated):
        raise InputError(
            f"{_name(forecast)} names another time zone than the price history's; write its times "
            "with offsets, such as +01:00, and give the history's zone with `timezone`"
        )


def _from_midnight(history: PriceProcess, forecast: PriceProcess) -> Floats:
    """Hours with no date will do where counting them and reading them as labels agree."""
    _require_same_step(history, forecast)
    times = _times_with(history, forecast.steps + 1)[history.steps :]
    day, slot = days_and_slots(times, history.step_hours)
    is_even = (np.diff(slot[:-1])[np.diff(day[:-1]) == 0] == 1).all()
    if slot[0] or not _counts_from_the_start(forecast) or not (is_even or slot[-1] == 0):
        raise InputError(
            f"{_name(forecast)} has no dates, and its hours cannot be matched to the steps from "
            f"{times[0]}; add a date column"
        )
    return forecast.expected_price


def _times_with(history: PriceProcess, later: int) -> Labels:
    """The history's labels, and those of that many steps after it."""
    import pandas as pd

    times = pd.Index(history.times)
    after = pd.Index(following(times, history.step_hours, later, zone_ahead(history)))
    return times.append(after if has_dates(times) else after + times[-1])


def _is_labelled(series: PriceProcess) -> bool:
    return has_dates(series.times) or series._convention is not None


def _counts_from_the_start(forecast: PriceProcess) -> bool:
    return bool(forecast.times[0] <= max(forecast.step_hours, 1))


def _require_same_step(history: PriceProcess, forecast: PriceProcess) -> None:
    if forecast.steps > 1 and forecast.step_hours != history.step_hours:
        raise InputError(
            f"{_name(forecast)} has steps of {forecast.step_hours:g} h, and the history of "
            f"{history.step_hours:g} h; give `resample`"
        )


def _uncovered(forecast: PriceProcess, needed: str, remedy: str) -> InputError:
    return InputError(
        f"{_name(forecast)} runs from {forecast.times[0]} to {forecast.times[-1]}, but is needed "
        f"{needed}; {remedy}"
    )


def _name(forecast: PriceProcess) -> str:
    series = getattr(forecast._convention, "series", "")
    return f"the forecast ({series})" if series else "the forecast"
