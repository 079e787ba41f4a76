"""What prices may do: the market, its load, and the price processes that solvers see."""

from .common.errors import InputError, NoSolutionError, SelfCommitWarning
from .forward.quotes import Forwards
from .history.forecast import history_prices
from .market.load import Load
from .market.load_model import LoadModel, fit_load_model
from .market.methods import METHODS
from .market.process import MarketPrices, market_prices
from .market.supply import Market, MarketUnit
from .process import PricePaths, PriceProcess
from .scenarios import known_prices, scenario_prices

__all__ = [
    "METHODS",
    "Forwards",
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
