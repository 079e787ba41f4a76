"""Rules beyond the paper's eqs. 4 to 9. Each is written as a user's own block would be."""

from .budget import EnergyBudget, FuelBudget
from .cvar import CVaR
from .ramps import Ramps
from .sell_limit import SellLimit
from .start_limit import StartLimit

__all__ = ["CVaR", "EnergyBudget", "FuelBudget", "Ramps", "SellLimit", "StartLimit"]
