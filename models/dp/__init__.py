"""The dynamic programs, which solve one unit at a time (§2.4 to 2.6)."""

from .compiling import sharing_allowance
from .engine import method_for, solve_by_dp
from .known_paths import Schedules, hindsight, solve_paths

__all__ = [
    "Schedules",
    "hindsight",
    "method_for",
    "sharing_allowance",
    "solve_by_dp",
    "solve_paths",
]
