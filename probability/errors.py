"""What the package raises and warns with."""

import warnings
from collections.abc import Collection, Iterable

MOST_FAULTS_LISTED = 100


class InputError(ValueError):
    """The input is wrong or ambiguous. The message says where, and how to fix it."""


class NoSolutionError(RuntimeError):
    """The input is well formed, but no trustworthy plan exists or was found."""


class SelfCommitWarning(UserWarning):
    """The answer stands, with a caveat that its reader should know."""


def warn(message: str) -> None:
    warnings.warn(message, SelfCommitWarning, stacklevel=3)


def refuse(faults: Iterable[str]) -> None:
    """Raise all of ``faults`` at once, one to a line, if there are any."""
    listed = list(faults)
    if len(listed) > MOST_FAULTS_LISTED:
        listed[MOST_FAULTS_LISTED:] = [f"... and {len(listed) - MOST_FAULTS_LISTED} more"]
    if listed:
        raise InputError("\n".join(listed))


def require_choice(field: str, value: object, choices: Collection[object]) -> None:
    if value not in choices:
        raise InputError(f"{field} is {value!r}; choose from {', '.join(map(str, choices))}")
