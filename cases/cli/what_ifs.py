"""Pricing each ``--what-if`` against the fleet as it is."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from ...models import Fleet, Plan, Problem, Valuation
from ...probability import InputError, NoSolutionError
from ...probability.common.arrays import standard_error
from ..files.formats.what_ifs import changed_fleet
from ..report.writing import problem_of
from .inputs import given
from .options import Reading

_NO_CHANGE = (
    "a change of 0 may mean that a column is not in use, since a file of prices or conditions "
    "overrides the fleet's own figure, and only selfcommit value counts trips"
)


class WhatIfs:
    """Made before the work starts, so that a bad one is refused at once."""

    def __init__(self, texts: list[str] | None, fleet: Fleet, file: Path, reading: Reading) -> None:
        options: Any = given(**vars(reading))
        self.fleets = {text: changed_fleet(text, fleet, file, options) for text in texts or ()}

    def priced(
        self, base: Plan | Valuation, price: Callable[[Fleet], Plan | Valuation]
    ) -> list[dict[str, Any]]:
        rows = []
        for label, fleet in self.fleets.items():
            try:
                _require_own_fuel_prices(problem_of(base), fleet)
                changed = price(fleet)
            except (InputError, NoSolutionError) as error:
                raise type(error)(f"`what_if` {label!r}: {error}") from None
            profit = changed.expected_profit
            row = {
                "label": label,
                "expected_profit": profit,
                "change": profit - base.expected_profit,
            }
            if isinstance(changed, Valuation) and isinstance(base, Valuation):
                by_path = (changed._estimates - base._estimates).sum(axis=0)
                row["standard_error"] = standard_error(by_path)
            note = _note(base, fleet) if isinstance(base, Plan) else None
            rows.append(row | {"note": note or (_NO_CHANGE if row["change"] == 0 else None)})
        return rows


def _require_own_fuel_prices(base: Problem, changed: Fleet) -> None:
    for name, file in base.conditions._fuel_files().items():
        if changed[name].fuel_price != base.fleet[name].fuel_price:
            raise InputError(
                f"{name} takes its fuel prices from {file}, and not from fuel_price; move them "
                "by an amount, as in fuel_adder=0.5, or run again with another file"
            )


def _note(base: Plan, changed: Fleet) -> str | None:
    if base.prices.is_known and any(
        unit.start_notice != changed[unit.name].start_notice for unit in base.problem.fleet
    ):
        return (
            "with perfect foresight every start can be ordered in time, so shorter notice is worth "
            "nothing past the first hours; price it on a price history, with Model 2"
        )
    if base._solved is not None:
        return "a change counts the horizon alone, and not what is gained in the look-ahead"
    return None
