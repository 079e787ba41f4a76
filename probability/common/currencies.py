"""Money is never converted, so inputs in different currencies must not pass unnoticed."""

from collections.abc import Iterable

from .errors import warn

# A sign that several currencies share agrees with any one of them.
_SIGNS = {
    "$": {"USD", "AUD", "CAD", "CLP", "HKD", "MXN", "NZD", "SGD", "TWD"},
    "¥": {"JPY", "CNY"},
    "kr": {"DKK", "NOK", "SEK"},
}


def flag_currencies(stated: Iterable[tuple[str, str]]) -> None:
    """``stated`` pairs each input with its currency, which is empty if it names none."""
    places: dict[str, str] = {}
    for place, currency in stated:
        places.setdefault(currency, place)
    named = [one for one in places if one and places.keys().isdisjoint(_SIGNS.get(one, ()))]
    if len(named) > 1:
        listed = " and ".join(f"{currency} ({places[currency]})" for currency in named)
        warn(f"money is in {listed}, and is not converted; give it all in one currency")
