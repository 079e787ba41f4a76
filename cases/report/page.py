"""A result laid out as one self-contained HTML page."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader

from ...models import Fleet, Plan, Problem, Valuation
from ...models.notes import MethodNote
from ...validation import Backtest, Simulation
from ..files.tables.headers import letters
from . import wording
from .assumptions import assumptions, value_assumptions
from .headlines import METHODS, method
from .images import images_of
from .page_contents import page_of
from .page_sections import MAX_ROWS, Section
from .terminal import is_figures, plain
from .what_if_wording import what_if_topic


def render(result: object, record: Mapping[str, Any], problem: Problem) -> str:
    templates = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        finalize=lambda value: plain(value, "utf-8"),
    )
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # The tables have the name.
        page = page_of(result)
        what_ifs = [Section(*what_if_topic(record["what_if"]))] if "what_if" in record else []
        # A note names an argument where the same warning names a flag.
        said = {letters(note) for note in page.notes}
        on_method = [note for note in page.notes if isinstance(note, MethodNote)]
        return templates.get_template("page.html").render(
            page=page,
            sections=[*what_ifs, *(_largest_first(one, problem.fleet) for one in page.sections)],
            warnings=wording.unread_limits(problem.fleet)
            + [text for text in record.get("warnings", ()) if letters(text) not in said],
            notes=[note for note in page.notes if note not in on_method],
            assumed=_assumptions(result, problem) + [("Note", note) for note in on_method],
            max_rows=MAX_ROWS,
            record=record,
            images_of=images_of,
            is_figures=is_figures,
        )


def _assumptions(result: object, problem: Problem) -> list[tuple[str, str]]:
    if isinstance(result, Valuation):
        return list(value_assumptions(result))
    refitted = "fitted again each midnight, to the days before it"
    assumed = list(assumptions(problem, refitted if isinstance(result, Backtest) else None))
    if isinstance(result, Plan):
        assumed.append(("Method", method(result)))
    elif isinstance(result, Backtest | Simulation):
        assumed.append(("Strategies", "; ".join(METHODS)))
    return assumed


def _largest_first(section: Section, fleet: Fleet) -> Section:
    """A table of units that is too long to show in full shows the largest, after any total."""
    if section.table is None or section.is_in_order or len(section.table[1]) <= MAX_ROWS:
        return section
    headers, rows = section.table
    sizes = {unit.name: unit.p_max for unit in fleet}
    in_order = sorted(rows, key=lambda row: -sizes.get(row[0], math.inf))
    return replace(section, table=(headers, in_order))
