"""Ways to compute the joint distribution of the marginal unit (§3.2 to 3.7)."""

from ..load import Load
from ..market import Market
from .base import Method, Sampling

METHODS = ("exact", "normal")

__all__ = ["METHODS", "Method", "Sampling", "create_method"]


def create_method(
    name: str, market: Market, load: Load, sampling: Sampling | None = None
) -> Method:
    # Imported on use: all but the exact method need SciPy, which is slow to load.
    if name == "exact":
        from .exact import Exact

        return Exact(market, load)
    from .normal import Normal

    return Normal(market, load)
