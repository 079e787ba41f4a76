"""Whether to believe a plan: the audit and the cross-check."""

from .auditing import Audit, audit, audit_schedule
from .crosschecking import crosscheck
from .findings import Check, CrossCheck

__all__ = ["Audit", "Check", "CrossCheck", "audit", "audit_schedule", "crosscheck"]
