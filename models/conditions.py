"""What is known ahead to change from step to step."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..probability.arrays import Floats
from ..probability.errors import refuse, warn
from ..probability.limits import MOST_STEPS, require_count
from .costs import number_faults
from .fleet import Fleet

QUANTITIES = ("fuel_price", "carbon_price", "available", "status")
_STATUS = {"on": 1.0, "off": 0.0}


@dataclass(frozen=True)
class Condition:
    """What holds in one step, counted from 1, for one unit or for all. None changes nothing.

    ``available`` is in MW, and ``status`` is ``"on"`` or ``"off"``.
    """

    step: int
    unit: str | None = None
    fuel_price: float | None = None
    carbon_price: float | None = None
    available: float | None = None
    status: str | None = None
    source: str = field(default="", compare=False, repr=False)

    def __post_init__(self) -> None:
        require_count("a condition's step", self.step, MOST_STEPS)
        refuse(f"{self.label}: {fault}" for fault in self._faults())

    @property
    def label(self) -> str:
        return self.source or f"the condition for step {self.step}"

    def _faults(self) -> Iterator[str]:
        for name in ("fuel_price", "carbon_price", "available"):
            if getattr(self, name) is not None:
                yield from number_faults(name, getattr(self, name), least=0)
        if self.status is not None and self.status not in _STATUS:
            yield f"status is {self.status!r}; give on or off, or leave it blank"


@dataclass(frozen=True, eq=False)
class UnitConditions:
    """One unit's conditions by step, NaN where nothing is said. Status is 1 for on, 0 for off."""

    fuel_price: Floats
    carbon_price: Floats
    available: Floats
    status: Floats


@dataclass(frozen=True, init=False)
class Conditions:
    """A set of `Condition` rows. One that names a unit overrides one for all units.

    ``selfcommit.cases.read_conditions`` builds this from a file or a DataFrame.
    """

    rows: tuple[Condition, ...]

    def __init__(self, rows: Iterable[Condition] = ()) -> None:
        object.__setattr__(self, "rows", tuple(rows))
        refuse(self._contradictions())

    def __bool__(self) -> bool:
        return bool(self.rows)

    def for_unit(self, name: str, steps: int) -> UnitConditions:
        table = np.full((len(QUANTITIES), steps), np.nan)
        for owner in (None, name):
            if owner in self._by_unit:
                step, quantity, value = self._by_unit[owner]
                table[quantity.astype(int), step.astype(int) - 1] = value
        return UnitConditions(*table)

    def window(self, skipped: int, steps: int) -> Conditions:
        """The conditions of ``steps`` steps after the first ``skipped``, renumbered from 1."""
        rows = (self._by_step.get(skipped + step, ()) for step in range(1, steps + 1))
        return Conditions(replace(row, step=row.step - skipped) for some in rows for row in some)

    def only(self, name: str) -> Conditions:
        """The conditions that concern one unit."""
        return Conditions(row for row in self.rows if row.unit in (None, name))

    def check_against(self, fleet: Fleet, steps: int) -> None:
        """Refuse or flag whatever would otherwise have no effect."""
        units = {unit.name: unit for unit in fleet}
        unpriced = {unit.name for unit in fleet if unit.fuel_price is None}
        remedy = "give the fleet's fuel_price column the price at which the costs are stated"
        faults = []
        for row in self.rows:
            if row.step > steps:
                faults.append(f"{row.label}: step {row.step} is past the last one, {steps}")
            if row.unit is not None and row.unit not in units:
                known = ", ".join(fleet.names[:10])
                faults.append(f"{row.label}: unit {row.unit!r} is not in the fleet ({known})")
            elif row.fuel_price is not None and row.unit in unpriced:
                faults.append(f"{row.label}: {row.unit} has no fuel_price to scale; {remedy}")
        shared = [row for row in self.rows if row.unit is None and row.fuel_price is not None]
        if shared and len(unpriced) == len(fleet):
            faults.append(f"{shared[0].label}: no unit has a fuel_price to scale; {remedy}")
        refuse(faults)
        if shared and unpriced:
            names = ", ".join(sorted(unpriced)[:10])
            warn(f"fuel prices do not affect {names}, which have no fuel_price in the fleet")
        if any(row.carbon_price for row in self.rows) and not any(u.emission_rate for u in fleet):
            warn("carbon prices have no effect, since no unit has an emission_rate")

    def _entries(self) -> Iterator[tuple[Condition, int, float]]:
        for row in self.rows:
            for quantity, name in enumerate(QUANTITIES):
                if (value := getattr(row, name)) is not None:
                    yield row, quantity, _STATUS.get(value, value)

    def _contradictions(self) -> Iterator[str]:
        said: dict[tuple[int, str | None, int], tuple[Condition, float]] = {}
        for row, quantity, value in self._entries():
            earlier, known = said.setdefault((row.step, row.unit, quantity), (row, value))
            if known != value:
                yield f"{row.label}: {QUANTITIES[quantity]} contradicts {earlier.label}; keep one"

    @cached_property
    def _by_unit(self) -> dict[str | None, Floats]:
        entries = defaultdict(list)
        for row, quantity, value in self._entries():
            entries[row.unit].append((row.step, quantity, value))
        return {owner: np.array(listed, dtype=float).T for owner, listed in entries.items()}

    @cached_property
    def _by_step(self) -> dict[int, list[Condition]]:
        rows = defaultdict(list)
        for row in self.rows:
            rows[row.step].append(row)
        return rows
