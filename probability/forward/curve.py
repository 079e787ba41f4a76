"""From overlapping quotes to a smooth multiplier, which takes a mean shape to the hourly curve."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..common.arrays import Bools, Floats
from ..common.errors import InputError, warn
from .calendar import Calendar
from .peak_hours import CHOICES
from .quotes import Quote
from .smoothing import flat_levels, smoothed

# Exchanges round each quote by itself, so overlapping ones can differ by this much.
ROUNDING = 0.02


def hours_of(quote: Quote, calendar: Calendar, is_peak: Bools | None) -> Bools:
    is_within = calendar.within(quote.period)
    if quote.profile == "base":
        return is_within
    if is_peak is None:
        raise InputError(f"{quote.label} needs `peak_hours`; give {CHOICES}")
    if calendar.step_hours > 1:
        raise InputError(
            f"{quote.label} needs steps of an hour or less, but the history's are "
            f"{calendar.step_hours:g} hours long; give a finer history, or base quotes alone"
        )
    return is_within & (is_peak if quote.profile == "peak" else ~is_peak)


def multiplier(
    quotes: Sequence[Quote], calendar: Calendar, is_peak: Bools | None, shape: Floats
) -> Floats:
    """By step, a smooth multiple of ``shape`` whose means are the quotes.

    It has a level for each day, and with peak quotes a premium for each day's peak hours.
    """
    hours = [hours_of(quote, calendar, is_peak) for quote in quotes]
    held = _independent(quotes, hours)
    has_peak = any(quotes[at].profile != "base" for at in held)
    parts = np.array([np.ones(len(shape)), *([is_peak] if has_peak else [])], dtype=float)
    firsts = [day.start for day in calendar.days]
    means = np.array([hours[at] / hours[at].sum() for at in held])
    effects = np.add.reduceat(means[:, None] * (parts * shape), firsts, axis=-1)
    periods = np.array([calendar.within(quotes[at].period)[firsts] for at in held])
    flat = flat_levels(effects, periods, np.array([quotes[at].price for at in held]))
    levels = smoothed(effects, periods, flat)
    return np.asarray((levels[:, calendar.day] * parts).sum(axis=0))


def _independent(quotes: Sequence[Quote], hours: Sequence[Bools]) -> list[int]:
    """The quotes that hold, shortest first. One that shorter ones already settle is checked."""
    held: list[int] = []
    # Steps that lie in the same quotes are alike, so each kind of step is one column.
    kinds, counts = np.unique(np.packbits(hours, axis=0).T, axis=0, return_counts=True)
    weights = np.unpackbits(kinds.T, axis=0)[: len(hours)] * counts
    basis, prices = np.zeros((0, len(counts))), np.zeros(0)
    for at in np.argsort(weights.sum(axis=1), kind="stable").tolist():
        if not weights[at].any():
            continue
        quote, own = quotes[at], weights[at] / weights[at].sum()
        shares = basis @ own
        rest, implied = own - shares @ basis, float(shares @ prices)
        if (size := np.linalg.norm(rest)) > 1e-9:
            basis = np.vstack([basis, rest / size])
            prices = np.append(prices, (quote.price - implied) / size)
            held.append(at)
        elif abs(implied - quote.price) > ROUNDING:
            warn(
                f"{quote.label} is {quote.price:g}, but shorter quotes make it {implied:.2f}, "
                "and they hold"
            )
    return held
