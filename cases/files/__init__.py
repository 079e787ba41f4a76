"""Reading what users have. ``selfcommit.cases`` lists the readers that are public.

There are three layers. `tables` turns any file into columns of text. `time` turns rows into
intervals of time, and fits them to the prices' steps. `formats` knows each kind of table.
"""

from .formats.auctions import read_auction
from .formats.conditions import read_conditions
from .formats.fleets import read_fleet
from .formats.forwards import read_forwards
from .formats.load_history import read_load_history
from .formats.markets import read_market
from .formats.meters import read_meters
from .formats.quotes import read_carbon_prices, read_fuel_prices, read_temperatures
from .formats.reserve_prices import read_reserve_prices
from .formats.series import read_load, read_prices, read_scenarios
