"""Ways to compute the joint distribution of the marginal unit (§3.2 to 3.7)."""

from ..load import Load
from ..supply import Market
from .base import Method, Sampling
from .exact import Exact

METHODS = ("exact", "normal", "edgeworth", "saddlepoint", "montecarlo")

__all__ = ["METHODS", "Exact", "Method", "Sampling", "create_method"]


def create_method(name: str, market: Market, load: Load, sampling: Sampling) -> Method:
    if name == "exact":
        return Exact(market, load)
    # The others need SciPy, which is slow to load.
    from .edgeworth import Edgeworth
    from .montecarlo import MonteCarlo
    from .normal import Normal
    from .saddlepoint import Saddlepoint

    if name == "montecarlo":
        return MonteCarlo(market, load, sampling)
    if name == "saddlepoint":
        return Saddlepoint(market, load)
    return Edgeworth(market, load) if name == "edgeworth" else Normal(market, load)
