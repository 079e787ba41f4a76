"""The dynamic programs, which solve one unit at a time (§2.4 to 2.6)."""

from .compiling import foreseeing
from .engine import method_for, solve_by_dp
from .known_paths import hindsight, solve_paths

__all__ = ["foreseeing", "hindsight", "method_for", "solve_by_dp", "solve_paths"]
