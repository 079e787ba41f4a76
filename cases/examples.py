"""The paper's markets and the example fleet.

The markets are the paper's Tables 1 and 2, and G1 is its Table 3. The other seven units, all
ramp figures and the load forecast are made up: the paper does not print its load.
"""

import math
from pathlib import Path

from ..models import Fleet
from ..probability import Load, Market
from .files import read_fleet, read_load, read_market

DATA = Path(__file__).parent / "data"
PAPER_SIGMA = math.sqrt(2032.55)


def example_fleet() -> Fleet:
    """Eight units, from base load to peakers, with ramps."""
    return read_fleet(DATA / "fleet.csv")


def system_a() -> tuple[Market, Load]:
    """The eight-unit market and 24 hours of load. The paper's examples take j₀ = 5."""
    return _system("a", PAPER_SIGMA)


def system_b() -> tuple[Market, Load]:
    """The 150-unit market, with ten times the load. The paper's examples take j₀ = 61."""
    return _system("b", 10 * PAPER_SIGMA)


def _system(letter: str, sigma: float) -> tuple[Market, Load]:
    market = read_market(DATA / f"system_{letter}.csv")
    return market, read_load(DATA / f"system_{letter}_load.csv", sigma)
