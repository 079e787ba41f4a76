"""Money as a reader wants it: with its currency, and rounded to what its size warrants."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ...probability import PriceProcess

_CURRENCY = ContextVar("currency", default="")


@contextmanager
def in_currency(prices: PriceProcess, given: str | None) -> Iterator[None]:
    """The one that is ``given``, or else the one that the prices' header names."""
    named = getattr(prices._convention, "currency", "")
    token = _CURRENCY.set(given or ("$" if named == "USD" else named))
    try:
        yield
    finally:
        _CURRENCY.reset(token)


def labelled(text: str, per: str = "") -> str:
    """A heading or an axis label, such as "Price (€/MWh)"."""
    currency = _CURRENCY.get()
    if not currency:
        return f"{text} per {per}" if per else text
    return f"{text} ({currency}{f'/{per}' if per else ''})"


def figure(value: float, beside: float = 0.0) -> str:
    """For a table: with cents only if it, and the largest figure ``beside`` it, are small."""
    return (
        "" if value != value else f"{value:z,.{0 if max(abs(value), abs(beside)) >= 1000 else 2}f}"
    )


def amount(value: float) -> str:
    """For a sentence."""
    currency, size = _CURRENCY.get(), abs(value)
    digits = f"{size / 1e6:,.{2 if size < 1e8 else 0}f} million" if size >= 1e6 else figure(size)
    sign, space = "-" if round(value, 2) < 0 else "", " " if currency[-1:].isalpha() else ""
    return f"{sign}{currency}{space}{digits}"
