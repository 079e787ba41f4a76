"""The dynamic programs, which solve one unit at a time (§2.4 to 2.6)."""

from .engine import hindsight, solve_by_dp

__all__ = ["hindsight", "solve_by_dp"]
