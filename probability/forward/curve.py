"""From overlapping quotes to a smooth multiplier, which takes a mean shape to the hourly curve."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import date, timedelta

import numpy as np

from ..common.arrays import Bools, Floats
from ..common.errors import InputError, some_of, warn
from .calendar import Calendar
from .peak_hours import CHOICES
from .periods import Period
from .quotes import Quote

# Exchanges round each quote by itself, so overlapping ones can differ by this much.
ROUNDING = 0.02
REWEIGHTINGS = 4
# The first day's level is free, which a large weight on it allows.
_FREE = 1e6


def current_quotes(quotes: Iterable[Quote], as_of: date) -> list[Quote]:
    """For each period and profile, the last quote that was traded by ``as_of``."""
    latest: dict[tuple[Period, str], Quote] = {}
    known = [quote for quote in quotes if (quote.traded or as_of) <= as_of]
    for quote in sorted(known, key=lambda quote: quote.traded or as_of):
        other = latest.get(key := (quote.period, quote.profile), quote)
        if other.traded == quote.traded and abs(other.price - quote.price) > 1e-9:
            raise InputError(
                f"{quote.label} is {quote.price:g}, but {other.source} gives {other.price:g}; "
                "keep one, or pick a series with `column`"
            )
        latest[key] = other if other.traded == quote.traded else quote
    return list(latest.values())


def span_needed(quotes: Sequence[Quote], delivery: Period) -> Period:
    """The delivery, widened to hold the whole of any quote without which it is not covered."""
    span = delivery
    for quote in sorted(quotes, key=lambda quote: quote.period.last - quote.period.first):
        inside = [other for other in quotes if span.holds(other.period)]
        if any(quote.period.first <= day <= quote.period.last for day in gaps(inside, delivery)):
            span = Period(min(span.first, quote.period.first), max(span.last, quote.period.last))
    return span


def gaps(quotes: Iterable[Quote], period: Period) -> list[date]:
    """The days of ``period`` that have neither a base quote, nor both a peak and an off-peak."""
    days = (period.end - period.first).days
    covered = {profile: np.zeros(days, dtype=bool) for profile in ("base", "peak", "off_peak")}
    for quote in quotes:
        first, end = ((day - period.first).days for day in (quote.period.first, quote.period.end))
        covered[quote.profile][max(first, 0) : max(end, 0)] = True
    # Exchanges begin and end a peak quote on a weekday.
    is_weekend = (period.first.weekday() + np.arange(days)) % 7 > 4
    is_covered = covered["base"] | (covered["off_peak"] & (covered["peak"] | is_weekend))
    return [period.first + timedelta(day) for day in np.flatnonzero(~is_covered).tolist()]


def first_covered_months(quotes: Sequence[Quote], as_of: date, source: str) -> Period:
    """Twelve from the first whole one that is covered, or as many as there are quotes for."""
    ahead = Period(as_of, max([as_of, *(quote.period.last for quote in quotes)]))
    covered = [m for m in ahead.months() if m.first >= as_of and not gaps(quotes, m)]
    if not covered:
        raise InputError(
            f"{source}: the quotes cover no whole month from {as_of} on; add base quotes, or both "
            "peak and off-peak ones, or give an earlier `as_of`"
        )
    year = Period.of_months(covered[0].first.year, covered[0].first.month, 12)
    return Period(year.first, min(year.last, covered[-1].last))


def require_covered(quotes: Sequence[Quote], delivery: Period, source: str) -> None:
    if months := dict.fromkeys(f"{day:%Y-%m}" for day in gaps(quotes, delivery)):
        raise InputError(
            f"{source}: no quote covers all of {some_of(months)}; add a base quote, or both a "
            "peak and an off-peak one, or choose other months with `delivery`"
        )


def hours_of(quote: Quote, calendar: Calendar, is_peak: Bools | None) -> Bools:
    is_within = calendar.within(quote.period)
    if quote.profile == "base":
        return is_within
    if is_peak is None:
        raise InputError(f"{quote.label} needs `peak_hours`; give {CHOICES}")
    return is_within & (is_peak if quote.profile == "peak" else ~is_peak)


def multiplier(
    quotes: Sequence[Quote], calendar: Calendar, is_peak: Bools | None, shape: Floats
) -> Floats:
    """By step, the smoothest multiple of ``shape`` whose means are the quotes.

    It has a level for each day, and with peak quotes a premium for each day's peak hours. The sum
    of their squared changes from day to day is least. Each change is measured against the level,
    so that a dear month does not drive its neighbours below zero.
    """
    hours = [hours_of(quote, calendar, is_peak) for quote in quotes]
    held = _independent(quotes, hours)
    has_peak = any(quotes[at].profile != "base" for at in held)
    parts = np.array([np.ones(len(shape)), *([is_peak] if has_peak else [])], dtype=float)
    firsts = [day.start for day in calendar.days]
    # Quotes by parts by days: what a rise from that day on adds to the quote's mean.
    by_day = [
        np.add.reduceat(parts * shape * hours[at] / hours[at].sum(), firsts, 1) for at in held
    ]
    effects = np.array(by_day)[..., ::-1].cumsum(axis=-1)[..., ::-1]
    prices, weights = [quotes[at].price for at in held], np.ones(len(firsts))
    for _ in range(REWEIGHTINGS):
        weights[0] = _FREE
        scaled = (effects * weights).reshape(len(held), -1)
        changes = np.linalg.lstsq(scaled, prices, rcond=None)[0].reshape(len(parts), -1)
        levels = (changes * weights).cumsum(axis=1)
        size = np.abs(levels[0]) + 1e-9
        weights = np.maximum(size / size.mean(), 0.05)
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
