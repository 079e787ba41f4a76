"""What the package raises and warns with."""

import re
import warnings
from collections.abc import Collection, Iterable
from itertools import islice
from types import UnionType
from typing import get_args

MAX_ERRORS_LISTED = 100
MAX_VIOLATIONS_LISTED = 20
_ROW = re.compile(r"(?:, sheet [^,]*)?, row (\d+)(?:, unit [^:]*)?:")
_FIGURE = re.compile(r"-?\b\d[\d.,]*")


class InputError(ValueError):
    """The input is wrong or ambiguous. The message says where, and how to fix it."""


class NoSolutionError(RuntimeError):
    """The input is well formed, but no trustworthy plan exists or was found."""


class SelfCommitWarning(UserWarning):
    """The answer stands, with a caveat that its reader should know."""


def warn(message: str) -> None:
    warnings.warn(message, SelfCommitWarning, stacklevel=3)


def refuse(errors: Iterable[str]) -> None:
    """Raise all of ``errors`` at once, one to a line, if there are any.

    Faults that differ only in their row and their figures are given once, with a count.
    """
    alike: dict[str, list[str]] = {}
    for message in errors:
        form = _FIGURE.sub("", _ROW.sub(":", message, 1)) if _ROW.search(message) else message
        alike.setdefault(form, []).append(message)
    listed = [first + _others(rest) for first, *rest in alike.values()]
    if len(listed) > MAX_ERRORS_LISTED:
        listed[MAX_ERRORS_LISTED:] = [f"... and {len(listed) - MAX_ERRORS_LISTED} more"]
    if listed:
        raise InputError("\n".join(listed))


def refuse_faulty(subject: str, violations: Iterable[object]) -> None:
    """Withhold an answer in which the audit found any ``violations``."""
    if listed := list(map(str, islice(violations, MAX_VIOLATIONS_LISTED))):
        heading = f"{subject} failed the audit, so there is no answer to trust:"
        raise NoSolutionError("\n".join([heading, *listed]))


def _others(errors: list[str]) -> str:
    rows = [row[1] for row in map(_ROW.search, errors) if row]
    return f" (and likewise in {len(rows):,} more row(s): {some_of(rows)})" if rows else ""


def some_of(names: Iterable[str], most: int = 10) -> str:
    """The first few of ``names``, and how many more there are."""
    listed = list(names)
    more = f", and {len(listed) - most:,} more" if len(listed) > most else ""
    return ", ".join(listed[:most]) + more


def require_type(field: str, value: object, kind: type | UnionType, remedy: str) -> None:
    if not isinstance(value, kind):
        wanted = " or ".join(getattr(one, "__name__", "") for one in get_args(kind) or [kind])
        raise InputError(
            f"{field} must be {_one(wanted)}, not {_one(type(value).__name__)}; {remedy}"
        )


def _one(noun: str) -> str:
    return f"{'an' if noun[:1] in 'AEIOaeio' else 'a'} {noun}"


def require_choice(field: str, value: object, choices: Collection[object]) -> None:
    if value not in choices:
        raise InputError(f"{field} is {value!r}; choose from {', '.join(map(str, choices))}")
