"""What to do about prices: units, their costs, and the plans that the two engines make."""

from .audit import Violation
from .block import Block
from .plan import Plan, UnitPlan
from .plant.conditions import Condition, Conditions
from .plant.costs import PiecewiseCost, QuadraticCost, StartTier
from .plant.fleet import Fleet
from .plant.unit import Unit
from .problem import Contract
from .rolling import solve_rolling
from .solver_options import SolverOptions
from .solving import solve

__all__ = [
    "Block",
    "Condition",
    "Conditions",
    "Contract",
    "Fleet",
    "PiecewiseCost",
    "Plan",
    "QuadraticCost",
    "SolverOptions",
    "StartTier",
    "Unit",
    "UnitPlan",
    "Violation",
    "solve",
    "solve_rolling",
]
