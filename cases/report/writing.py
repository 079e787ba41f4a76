"""Everything that `write_report` writes."""

import json
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeAlias

import orjson
import pandas as pd

from ...models import Exchange, Offers, Plan, Problem, Review, Valuation
from ...probability.common.errors import require_type
from ...probability.process import Progress
from ...validation import Backtest, CrossCheck, Simulation
from ..files.tables.options import log
from .csv_text import csv_chunks
from .currency import in_currency
from .folder import (
    LARGE_JSON,
    MANIFEST,
    OWN_FILES,
    PAGE,
    WORKBOOK,
    check_folder,
    is_workbook_free,
    write_folder,
)
from .payloads import payload
from .sheets import sheets

Result: TypeAlias = Plan | Offers | CrossCheck | Simulation | Backtest | Valuation | Review
FORMAT_VERSION = 1
_ANY_VALUES = orjson.OPT_NON_STR_KEYS | orjson.OPT_SERIALIZE_NUMPY


def write_report(
    result: Result,
    folder: str | os.PathLike[str],
    run: Mapping[str, Any] | None = None,
    *,
    currency: str | None = None,
    progress: Progress | None = None,
) -> None:
    """Write a page, a workbook, CSV tables and ``results.json`` in place of any earlier run's.

    Parameters
    ----------
    result
        A plan, offers, a cross-check, a simulation, a backtest, a valuation or a review.
    folder
        Where to write them. It is made if need be.
    run
        Whatever else the JSON should record, such as the inputs and options.
    currency
        The symbol that the page shows. By default it is the one in the prices' header, if any.
    progress
        Called with the rows written of the longest table, and their total.
    """
    # These load matplotlib and xlsxturbo.
    from .page import render
    from .workbook import left_out, workbook

    require_type(
        "result", result, Result, "solve, offer, value and the functions that test plans make these"
    )
    tables = sheets(result)
    if run and "what_if" in run:
        tables["what_if"] = pd.DataFrame(run["what_if"])
    longest = max(tables.values(), key=len)
    contents: dict[str, Iterable[bytes]] = {
        f"{name}.csv": csv_chunks(table, progress if table is longest else None)
        for name, table in tables.items()
    }
    if isinstance(result, Offers) and isinstance(result._rules, Exchange):
        contents |= {name: [text.encode()] for name, text in result._rules.files(result).items()}
    check_folder(Path(folder), kinds=[x for x, own in OWN_FILES.items() if contents.keys() & own])
    if is_workbook_free(Path(folder)):
        contents[WORKBOOK] = [workbook(tables)]
        for note in left_out(tables).values():
            log.info(f"{note}.")
    record = {
        "version": version("selfcommit"),
        "format": FORMAT_VERSION,
        **(run or {}),
        "files": [*contents, PAGE, MANIFEST],
        **payload(result),
    }
    with in_currency(problem_of(result).prices, currency):
        contents[PAGE] = [render(result, record, problem_of(result)).encode()]
    contents[MANIFEST] = [_as_json(record)]
    write_folder(Path(folder), contents)


def _as_json(record: Mapping[str, Any]) -> bytes:
    """Only a large record is left to orjson, which is far quicker but writes NaN as null."""
    with suppress(orjson.JSONEncodeError):  # As for a huge integer, or a path that is not Unicode.
        if len(compact := orjson.dumps(record, default=str, option=_ANY_VALUES)) > LARGE_JSON:
            return compact
    return json.dumps(record, indent=1, allow_nan=False, default=str).encode()


def problem_of(result: Result) -> Problem:
    if isinstance(result, Plan | Offers):
        return result.problem
    if isinstance(result, Valuation):
        return result._problem
    if isinstance(result, Review):
        return result.plan.problem
    return (
        result.dp if isinstance(result, CrossCheck) else list(result.plans.values())[-1]
    ).problem
