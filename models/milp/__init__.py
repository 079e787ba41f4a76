"""Eqs. 3 to 9 for the whole fleet as one Pyomo model, solved by HiGHS.

`matrix` compiles the model and finds its independent parts, and `highs` solves each. Whichever
solver ran, `reading` turns the loaded model into a plan. A model that a user has edited also goes
through `edits`, `refusals`, `true_costs`, `linking`, `reconciling` and `duals`.
"""

from ..block import Block
from .blocks import CVaR, EnergyBudget, FuelBudget, Ramps, SellLimit, StartLimit
from .build import build_milp, build_problem, steps_that_fit_a_tree, uses_flow
from .constraints.profiles import generation
from .pruning import threshold_for
from .reading import Reading
from .solution import Solution, read_plan, solve_milp, solve_problem
from .terms import add_term

__all__ = [
    "Block",
    "CVaR",
    "EnergyBudget",
    "FuelBudget",
    "Ramps",
    "SellLimit",
    "StartLimit",
    "add_term",
    "build_milp",
    "generation",
    "read_plan",
    "solve_milp",
]
