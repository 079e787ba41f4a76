"""What prices may do: the market, its load, and the price processes that solvers see."""

from .errors import InputError, NoSolutionError, SelfCommitWarning
from .history import history_prices
from .load import Load
from .load_model import LoadModel, fit_load_model
from .market import Market, MarketUnit
from .market_process import MarketPrices, market_prices
from .methods import METHODS
from .process import PricePaths, PriceProcess
from .scenarios import known_prices, scenario_prices

__all__ = [
    "METHODS",
    "InputError",
    "Load",
    "LoadModel",
    "Market",
    "MarketPrices",
    "MarketUnit",
    "NoSolutionError",
    "PricePaths",
    "PriceProcess",
    "SelfCommitWarning",
    "fit_load_model",
    "history_prices",
    "known_prices",
    "market_prices",
    "scenario_prices",
]
