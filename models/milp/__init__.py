"""Eqs. 3 to 9 for the whole fleet as one Pyomo model, solved by HiGHS."""

from ..block import Block
from .blocks import EnergyBudget, FuelBudget, Ramps, SellLimit, StartLimit
from .build import build_milp, steps_that_fit_a_tree
from .solution import Solution, solve_milp, solve_problem

__all__ = [
    "Block",
    "EnergyBudget",
    "FuelBudget",
    "Ramps",
    "SellLimit",
    "StartLimit",
    "build_milp",
    "solve_milp",
]
