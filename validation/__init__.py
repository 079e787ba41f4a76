"""Whether to believe a plan: the audit and the cross-check."""

from .accuracy import Accuracy, method_accuracy
from .auditing import Audit, audit, audit_schedule
from .crosschecking import crosscheck
from .findings import Check, CrossCheck

__all__ = [
    "Accuracy",
    "Audit",
    "Check",
    "CrossCheck",
    "audit",
    "audit_schedule",
    "crosscheck",
    "method_accuracy",
]
