"""Reading what users have."""

from .conditions import read_conditions
from .fleets import read_fleet
from .load_history import read_load_history
from .markets import read_market
from .options import ReadOptions
from .quotes import read_carbon_prices, read_fuel_prices
from .series import read_load, read_prices, read_scenarios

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
