"""How hard HiGHS tries."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from ..probability.common.errors import InputError, require_type


@dataclass(frozen=True)
class SolverOptions:
    """Which solver is used, and how hard it tries.

    Parameters
    ----------
    time_limit
        The seconds that the solver may take in all, however many runs one call needs.
    gap
        The relative gap at which to stop. HiGHS's own 1e-4 would hide the differences that a
        cross-check looks for.
    log
        A function that is handed each piece of the solver's log.
    name
        A solver that Pyomo's ``SolverFactory`` knows, such as ``"cbc"``. By default the matrix
        goes straight to HiGHS.
    """

    time_limit: float | None = None
    gap: float = 0.0
    log: Callable[[str], object] | None = None
    name: str | None = None

    def __post_init__(self) -> None:
        if self.time_limit is not None and not self.time_limit > 0:
            raise InputError(f"`time_limit` is {self.time_limit}; give seconds above 0")
        if not 0 <= self.gap < 1:
            raise InputError(
                f"`gap` is {self.gap}; give a fraction from 0 to below 1, such as 1e-4"
            )


def options_or_default(solver: SolverOptions | None) -> SolverOptions:
    solver = SolverOptions() if solver is None else solver
    require_type("solver", solver, SolverOptions, "give SolverOptions(time_limit, gap)")
    return solver


class TimeBudget:
    """The seconds that HiGHS has left. What a part spends, its whole has spent too."""

    def __init__(self, seconds: float | None, whole: "TimeBudget | None" = None) -> None:
        self.left = math.inf if seconds is None else seconds
        self._whole = whole

    def half(self) -> "TimeBudget":
        return TimeBudget(self.left / 2, self)

    def spend(self, seconds: float) -> None:
        self.left = max(self.left - seconds, 0.0)
        if self._whole is not None:
            self._whole.spend(seconds)
