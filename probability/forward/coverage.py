"""Which quotes count, and which days they cover."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import date, timedelta

import numpy as np

from ..common.errors import InputError, some_of, warn
from .periods import Period
from .quotes import Quote

# A thinly traded period keeps its quote for this long.
CURRENT = timedelta(7)
STALE = timedelta(31)


def current_quotes(quotes: Iterable[Quote], as_of: date, source: str) -> list[Quote]:
    """For each period and profile, the last quote from the last week of trading up to ``as_of``."""
    known = [quote for quote in quotes if (quote.traded or as_of) <= as_of]
    if not known:
        raise InputError(f"{source}: no quote was traded by {as_of}; give a later `as_of`")
    last_traded = max(quote.traded or as_of for quote in known)
    if as_of - last_traded > STALE:
        warn(
            f"{source}: the last quotes are from {last_traded}, long before the valuation on "
            f"{as_of}; give newer quotes, or their day as `as_of`"
        )
    known = [quote for quote in known if last_traded - (quote.traded or as_of) <= CURRENT]
    latest: dict[tuple[Period, str], Quote] = {}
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


def first_covered_months(markets: Sequence[tuple[str, Sequence[Quote]]], as_of: date) -> Period:
    """Twelve from the first whole one that every source covers, or as many as they all do."""
    last = max(quote.period.last for _, quotes in markets for quote in quotes)
    covered = [month for month in Period(as_of, last).months() if month.first >= as_of]
    for source, quotes in markets:
        if not (covered := [month for month in covered if not gaps(quotes, month)]):
            raise InputError(
                f"{source}: the quotes cover no whole month from {as_of} on, or none that the "
                "others cover; add base quotes, or both peak and off-peak ones, or give an earlier "
                "`as_of`"
            )
    year = Period.of_months(covered[0].first.year, covered[0].first.month, 12)
    return Period(year.first, min(year.last, covered[-1].last))


def require_covered(quotes: Sequence[Quote], delivery: Period, source: str) -> None:
    if months := dict.fromkeys(f"{day:%Y-%m}" for day in gaps(quotes, delivery)):
        raise InputError(
            f"{source}: no quote covers all of {some_of(months)}; add a base quote, or both a "
            "peak and an off-peak one, or choose other months with `delivery`"
        )
