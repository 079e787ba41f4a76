"""Sizes past which a request is refused at once, before its memory is taken."""

from numbers import Integral

from .errors import InputError

# HiGHS silently drops every row of a model that has a coefficient of 1e15.
LARGEST_NUMBER = 1e12

MAX_STEPS = 1_000_000
MAX_UNITS = 100_000
MAX_MARKET_UNITS = 20_000
MAX_PATHS = 10_000_000
MAX_SEGMENTS = 1_000
MAX_STATES = 1_000_000
MAX_ARCS = 20_000_000
MAX_TABLE_CELLS = 500_000_000
MAX_MILP_VARIABLES = 2_000_000
MAX_MILP_HOLD_TERMS = 20_000_000


def require_count(field: str, value: int, maximum: int, minimum: int = 1) -> None:
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not minimum <= value <= maximum
    ):
        raise InputError(f"{field} is {value!r}; give a whole number from {minimum} to {maximum:,}")


def require_room(what: str, size: float, maximum: int, remedy: str) -> None:
    if size > maximum:
        count = f"{size:,.0f}" if size < 1e15 else f"{size:.1e}"
        raise InputError(f"{what} would number {count}, past the limit of {maximum:,}; {remedy}")
