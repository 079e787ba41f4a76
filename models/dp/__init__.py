"""The dynamic programs, which solve one unit at a time (§2.4 to 2.6)."""

from .compiling import sharing_allowance
from .day_by_day import Operator
from .engine import method_for, solve_by_dp
from .known_paths import Schedules, hindsight, solve_paths
from .path_batch import Paths, PathSolver

__all__ = [
    "Operator",
    "PathSolver",
    "Paths",
    "Schedules",
    "hindsight",
    "method_for",
    "sharing_allowance",
    "solve_by_dp",
    "solve_paths",
]
