"""What to do about prices: units, their costs, and the plans that the two engines make."""

from .block import Block
from .conditions import Condition, Conditions
from .costs import PiecewiseCost, QuadraticCost, StartTier
from .fleet import Fleet
from .plan import Plan, UnitPlan
from .problem import Contract
from .replay import Violation
from .rolling import solve_rolling
from .solver_options import SolverOptions
from .solving import solve
from .unit import Unit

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
