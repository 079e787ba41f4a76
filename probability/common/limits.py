"""Sizes past which a request is refused at once, before its memory is taken."""

from numbers import Integral

from .errors import InputError

# HiGHS silently drops every row of a model that has a coefficient of 1e15.
LARGEST_NUMBER = 1e12

MOST_STEPS = 1_000_000
MOST_UNITS = 100_000
MOST_MARKET_UNITS = 20_000
MOST_PATHS = 10_000_000
MOST_SEGMENTS = 1_000
MOST_TABLE_CELLS = 500_000_000
MOST_MILP_VARIABLES = 2_000_000


def require_count(field: str, value: int, most: int, least: int = 1) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= value <= most:
        raise InputError(f"{field} is {value!r}; give a whole number from {least} to {most:,}")


def require_room(what: str, size: float, most: int, remedy: str) -> None:
    if size > most:
        count = f"{size:,.0f}" if size < 1e15 else f"{size:.1e}"
        raise InputError(f"{what} would number {count}, past the limit of {most:,}; {remedy}")
