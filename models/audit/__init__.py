"""Follow a policy through every price it may meet, and recheck and reprice each move.

This works in hours from the unit's own data, and imports neither engine nor the per-step
tables that they share. It is the audit's core, and sits here so that the MILP can run it on
every result.
"""

from ..accounts.ledger import TOTALS
from .rules import Violation
from .verdict import (
    Replay,
    find_violations,
    outputs_by_branch,
    profit_along,
    replay,
    sampled_operation,
)

__all__ = [
    "TOTALS",
    "Replay",
    "Violation",
    "find_violations",
    "outputs_by_branch",
    "profit_along",
    "replay",
    "sampled_operation",
]
