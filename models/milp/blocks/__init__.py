"""Rules beyond the paper's eqs. 4 to 9. Each is written as a user's own block would be."""

from .ramps import Ramps
from .sell_limit import SellLimit

__all__ = ["Ramps", "SellLimit"]
