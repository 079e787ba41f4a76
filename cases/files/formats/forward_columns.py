"""Which columns and rows of a table of forward quotes hold the prices that are wanted."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ....probability.common.errors import InputError, some_of, warn
from ....probability.forward.quotes import Profile
from ..tables.cells import has_date, is_missing
from ..tables.headers import letters
from ..tables.stamps import names_period
from ..tables.table import Table
from ..time.columns import TimeColumns
from ..time.deliveries import DeliveryColumns
from ..time.selection import series_columns

_PROFILES: dict[Profile, str] = {
    "off_peak": "off ?peak(load)?|wrap",
    "peak": "(on)?peak(load)?|[56]x16",
    "base": "base(load)?|atc|rtc|flat|7x24|24x7",
}
_PART_PROFILE = re.compile("(super|extended|weekend|solar)(off)?peak|2x16|7x8")
_LISTS_PROFILES = re.compile("(load)?(profile|shape)|(load|peak)type")
_VOLATILITY = re.compile(r"volatilit|impl(ied)?vol|atmvol|^iv$|^sigma$")
_NO_PRICE = re.compile("vol|quantity|interest|oi$|change|chg|hours|days|size|lots|trades|^mwh?$")
_LESSER_PRICE = re.compile("^(open|high|low)|last|bid|ask$|^ask|offer|prior|prev")
_PLACE = re.compile("zone|node|area|region|location|hub|country|market|^fuel")
_SERIES = re.compile("commodity|product|name|series|curve|index")


class QuoteColumns(NamedTuple):
    """``volatilities`` is by profile, with None for a column that serves them all."""

    prices: list[int]
    profile: int | None
    volatilities: dict[Profile | None, int]


def profile_in(text: str) -> Profile | None:
    words = re.sub(r"[\W_]+|(?<=[a-z]{2})(?=[A-Z])", " ", text).lower()
    found = (name for name, form in _PROFILES.items() if re.search(rf"\b({form})\b", words))
    return None if _PART_PROFILE.search(letters(text)) else next(found, None)


def periods_in_rows(table: Table) -> Table:
    """With a period in one column of each row, where they ran across or had their years apart."""
    names = table.names
    parts = [c for c, name in enumerate(names) if name in ("month", "quarter", "period", "season")]
    if "year" in names and parts and not any(map(names_period, table.columns[parts[0]])):
        part, year = parts[0], names.index("year")
        prefix = "Q" * (names[part] == "quarter")
        pairs = zip(table.columns[year], table.columns[part], strict=True)
        joined = [f"{a}-{prefix * b.isdigit()}{b}" for a, b in pairs]
        table = table.with_column(part, "delivery", joined)
        table = table.with_columns(c for c in range(len(names)) if c != year)
    labels = [header.partition(" (")[0] for header in table.headers]
    first = next((c for c, label in enumerate(labels) if names_period(label)), None)
    return table if first is None else _unstacked(table, first, labels)


def _unstacked(table: Table, first: int, labels: list[str]) -> Table:
    """The words that begin each row become a header. Any dates there are those of trade."""
    dated = [c for c in range(first) if any(map(has_date, table.columns[c]))]
    units = sorted({unit for h in table.headers for unit in re.findall(r"[(\[].*[)\]]", h)})
    series = [
        " ".join([*(table.columns[c][row] for c in range(first) if c not in dated), *units])
        for row in range(len(table))
    ]
    cells = [(row, c) for row in range(len(table)) for c in range(first, len(labels))]
    rows, distinct = table.select([row for row, _ in cells]), list(dict.fromkeys(series))
    prices = [[table.columns[c][r] * (series[r] == one) for r, c in cells] for one in distinct]
    return replace(
        rows,
        headers=[*["traded"] * len(dated), "delivery", *(one or "price" for one in distinct)],
        columns=[*(rows.columns[c] for c in dated), [labels[c] for _, c in cells], *prices],
    )


def find_quote_columns(
    table: Table, time: DeliveryColumns, is_fuel: bool, wanted: Sequence[str]
) -> tuple[Table, QuoteColumns]:
    """The table comes back with only the rows that are wanted and have a figure."""
    headers, names = table.headers, table.names
    numeric = series_columns(table, TimeColumns(time.used))
    others = [c for c in range(len(names)) if c not in time.used]
    volatile = [c for c in others if _is_volatility(table.headers[c], names[c])]
    labels = [c for c in others if c not in numeric and c not in volatile]
    listing = [c for c in labels if _LISTS_PROFILES.fullmatch(names[c])]
    listing += [c for c in labels if any(map(profile_in, set(table.columns[c])))]
    figures = [
        c
        for c in others
        if c in numeric or names[c] == "price" or (profile_in(headers[c]) and c not in listing)
        if c not in volatile and not all(map(is_missing, table.columns[c]))
    ]
    prices = [c for c in figures if not _NO_PRICE.search(names[c])]
    for token in wanted:
        table, prices = _picked(table, prices, labels, token)
    prices = _one_for_each_profile(table, prices, is_fuel)
    filled = {r for c in prices for r, cell in enumerate(table.columns[c]) if not is_missing(cell)}
    if not filled:
        raise InputError(f"{table.name} has no prices; add a column such as base, peak or price")
    filled |= {r for c in volatile for r, cell in enumerate(table.columns[c]) if cell}
    table = table.select(sorted(filled))
    profile = listing[0] if listing and not profile_in(table.headers[prices[0]]) else None
    _require_one_series(table, time, labels, prices[0], profile)
    volatilities = {profile_in(table.headers[c]): c for c in volatile}
    if len(volatilities) < len(volatile):
        raise InputError(
            f"{table.name} has several volatilities: {some_of(table.headers[c] for c in volatile)}"
            "; leave all but one out with `ignore_column`"
        )
    return table, QuoteColumns(prices, profile, volatilities)


def _is_volatility(header: str, name: str) -> bool:
    """A bare Vol may be a volume."""
    return _VOLATILITY.search(name) is not None or (name.endswith("vol") and "%" in header)


def _picked(
    table: Table, prices: list[int], labels: list[int], token: str
) -> tuple[Table, list[int]]:
    """``token`` is a header, a value in a column of hubs, or part of some headers."""
    wanted = letters(token)
    if named := [c for c in prices if wanted in (letters(table.headers[c]), table.names[c])]:
        return table, named
    for c in labels:
        if rows := [row for row, cell in enumerate(table.columns[c]) if letters(cell) == wanted]:
            return table.select(rows), prices
    if named := [c for c in prices if wanted in letters(table.headers[c])]:
        return table, named
    choices = [table.headers[c] for c in prices]
    choices += sorted({cell for c in labels for cell in table.columns[c] if cell})
    raise InputError(
        f"{table.name} has no series {token!r}; change `column` to one of {some_of(choices, 25)}"
    )


def _one_for_each_profile(table: Table, prices: list[int], is_fuel: bool) -> list[int]:
    by_profile = defaultdict(list)
    for c in prices:
        by_profile[None if is_fuel else profile_in(table.headers[c])].append(c)
    if len(by_profile) > 1 and None in by_profile:
        left_out = some_of(repr(table.headers[c]) for c in by_profile.pop(None))
        warn(f"{table.name}: left out {left_out}, as neither base, peak nor off-peak")
    chosen = []
    for rivals in by_profile.values():
        best = [c for c in rivals if not _LESSER_PRICE.search(table.names[c])] or rivals
        if len(best) > 1:
            raise InputError(
                f"{table.name} has several columns that could be the price: "
                f"{some_of((table.headers[c] for c in best), 25)}; pick one with `column`"
            )
        chosen += best
    return chosen


def _require_one_series(
    table: Table, time: DeliveryColumns, labels: list[int], price: int, profile: int | None
) -> None:
    """An exchange may list one price under several products, which is no second series."""
    keys = list(zip(*(table.columns[c] for c in time.used), strict=True))
    kinds = [None] * len(table) if profile is None else [*map(profile_in, table.columns[profile])]

    def distinct(*columns: int) -> int:
        return len(set(zip(keys, kinds, *(table.columns[c] for c in columns), strict=True)))

    for c in labels:
        name, values = table.names[c], sorted(set(table.columns[c]) - {""})
        splits = _SERIES.search(name) and min(distinct(price), distinct(c)) > distinct()
        if splits or (_PLACE.search(name) and len(values) > 1 and c != profile):
            raise InputError(
                f"{table.name} has several series, by {table.headers[c]}: {some_of(values, 25)}; "
                "pick one with `column`"
            )
