"""Reading what users have."""

from .formats.conditions import read_conditions
from .formats.fleets import read_fleet
from .formats.load_history import read_load_history
from .formats.markets import read_market
from .formats.quotes import read_carbon_prices, read_fuel_prices
from .formats.series import read_load, read_prices, read_scenarios
from .tables.options import ReadOptions

__all__ = [
    "ReadOptions",
    "read_carbon_prices",
    "read_conditions",
    "read_fleet",
    "read_fuel_prices",
    "read_load",
    "read_load_history",
    "read_market",
    "read_prices",
    "read_scenarios",
]
