"""What is known ahead to change from step to step."""

from __future__ import annotations

import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property, lru_cache
from operator import attrgetter
from typing import Any

import numpy as np

from ...probability.common.arrays import Floats, Ints
from ...probability.common.errors import refuse, require_type
from ...probability.common.limits import MAX_STEPS, require_count
from .costs import number_errors
from .fleet import Fleet
from .fuel_prices import assign_fuels, in_fleet_units
from .series import Series, assign_modes, check_series
from .unit import Unit
from .unit_checks import RESERVE_COSTS, RESERVES
from .weather import factor_at

RESERVE_PRICES = tuple(f"{product}_price" for product in RESERVES)
#: Each quantity that is a number, with its lowest value.
FIGURES = {
    **{"fuel_price": None, "carbon_price": 0, "available": 0, "minimum": 0},
    **dict.fromkeys((*RESERVE_PRICES, "run_hour_cost", "temperature")),
    "heat_rate_factor": 0,
}
QUANTITIES = (*FIGURES, "status")
STATUS = {"on": 1.0, "off": 0.0}
# So that a mode's long derating cannot undo the plant's outage.
_WITH_A_MODE = {"available": np.fmin, "minimum": np.fmax, "status": np.fmin}


@dataclass(frozen=True)
class Condition:
    """What holds in one step, for one unit or for all. A field that is None changes nothing.

    Parameters
    ----------
    step
        The step, counted from 1.
    unit
        A unit's name, or None for all.
    fuel_price
        The fuel price, in the unit of the fleet's own ``fuel_price``. It may be negative.
    carbon_price
        The price of a tonne of emissions.
    available
        The most that the unit can generate, in MW. At 0, or below its lowest output, it is off.
    status
        ``"on"`` or ``"off"``, to force the commitment.
    source
        Where this was read from. It is used only in messages.
    minimum
        A floor on output when on, in MW, where that is above ``p_min``.
    regulation_up_price
        What a MW of this reserve is paid for an hour, here and in the next four.
    regulation_down_price
        For regulation down.
    spinning_price
        For spinning reserve.
    non_spinning_price
        For non-spinning reserve.
    contingency_price
        For contingency reserve.
    run_hour_cost
        The cost of an hour on, in place of the unit's own. A credit is negative.
    temperature
        In °C, for the unit's curves of capacity and heat rate.
    heat_rate_factor
        A factor on running fuel.
    mode
        The name of the one mode that this applies to, or None for the whole plant.
    """

    step: int
    unit: str | None = None
    fuel_price: float | None = None
    carbon_price: float | None = None
    available: float | None = None
    status: str | None = None
    source: str = field(default="", compare=False, repr=False)
    _: KW_ONLY
    minimum: float | None = None
    regulation_up_price: float | None = None
    regulation_down_price: float | None = None
    spinning_price: float | None = None
    non_spinning_price: float | None = None
    contingency_price: float | None = None
    run_hour_cost: float | None = None
    temperature: float | None = None
    heat_rate_factor: float | None = None
    mode: str | None = None

    def __post_init__(self) -> None:
        require_count("a condition's step", self.step, MAX_STEPS)
        refuse(f"{self.label}: {message}" for message in self._input_errors())

    @property
    def label(self) -> str:
        """How messages name this condition."""
        return self.source or f"the condition for step {self.step}"

    def _input_errors(self) -> Iterator[str]:
        for name, minimum in FIGURES.items():
            if getattr(self, name) is not None:
                yield from number_errors(name, getattr(self, name), minimum)
        if self.status is not None and self.status not in STATUS:
            yield f"status is {self.status!r}; give on or off, or leave it blank"


@dataclass(frozen=True, eq=False)
class UnitConditions:
    """One unit's conditions by step, NaN where nothing is said. Status is 1 for on, 0 for off."""

    fuel_price: Floats
    carbon_price: Floats
    available: Floats
    status: Floats
    minimum: Floats
    regulation_up_price: Floats
    regulation_down_price: Floats
    spinning_price: Floats
    non_spinning_price: Floats
    contingency_price: Floats
    run_hour_cost: Floats
    temperature: Floats
    heat_rate_factor: Floats

    @staticmethod
    @lru_cache(maxsize=8)
    def silent(steps: int) -> UnitConditions:
        """For every unit about which nothing is said."""
        nothing = np.full(steps, np.nan)
        nothing.flags.writeable = False
        return UnitConditions(**dict.fromkeys(QUANTITIES, nothing))

    def in_weather(self, unit: Unit) -> UnitConditions:
        """With the capacity and heat rate that the temperature gives a plant or a mode."""
        if not (unit.capacity_by_temperature or unit.heat_rate_by_temperature):
            return self
        capacity = unit.p_max * factor_at(unit.capacity_by_temperature, self.temperature)
        if unit._raised_by != 1:
            capacity[np.isnan(capacity)] = unit.p_max / unit._raised_by
        factors = self.heat_rate_factor, factor_at(unit.heat_rate_by_temperature, self.temperature)
        available = np.fmin(self.available, capacity)
        return replace(self, available=available, heat_rate_factor=np.nanprod(factors, axis=0))

    def net_of_reserve_costs(self, unit: Unit) -> UnitConditions:
        costs = zip(RESERVE_PRICES, attrgetter(*RESERVE_COSTS)(unit), strict=True)
        net = {name: getattr(self, name) - cost for name, cost in costs if cost}
        return replace(self, **net) if net else self

    def reserve_price(self, product: str) -> Floats:
        """What holding a MW for an hour earns: 0 where there is no price, or it is below 0."""
        return np.asarray(np.fmax(getattr(self, f"{product}_price"), 0.0))


class Conditions:
    """A set of `Condition` rows. One that names a unit overrides one for all units.

    The readers in ``selfcommit.cases`` build this from a table of conditions, or of fuel, carbon
    or reserve prices. Join several with ``|``. Conditions override the files of prices, and
    otherwise the right-hand side wins.

    Parameters
    ----------
    rows
        The conditions, in any order.
    """

    def __init__(self, rows: Iterable[Condition] = ()) -> None:
        self.rows = tuple(rows)
        for row in self.rows:
            require_type("each of rows", row, Condition, "read_conditions reads a table")
        self._series = _as_series(self.rows)

    @classmethod
    def _of(cls, series: Iterable[Series]) -> Conditions:
        conditions = cls.__new__(cls)
        conditions._series = tuple(one for one in series if not np.isnan(one.values).all())
        return conditions

    def __bool__(self) -> bool:
        return bool(self._series)

    def __or__(self, other: Conditions) -> Conditions:
        require_type("what is joined", other, Conditions, "read_conditions reads a table")
        return Conditions._of((*self._series, *other._series))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Conditions) and self.rows == other.rows

    def __hash__(self) -> int:
        return hash(self.rows)

    def __repr__(self) -> str:
        quantities = dict.fromkeys(series.quantity for series in self._series)
        return f"<Conditions: {', '.join(quantities) or 'none'}>"

    @cached_property
    def rows(self) -> tuple[Condition, ...]:
        """A `Condition` for each step and unit about which something is said."""
        said: dict[tuple[int, str, str], dict[str, Any]] = defaultdict(dict)
        for series in sorted(self._series, key=Series.precedence):
            for step in series.steps.tolist():
                value: Any = float(series.values[step])
                if series.quantity == "status":
                    value = "on" if value else "off"
                own = said[step, series.unit or "", series.mode or ""]
                own |= {series.quantity: value, "source": series.source}
        return tuple(
            Condition(step + 1, unit or None, mode=mode or None, **said[step, unit, mode])
            for step, unit, mode in sorted(said)
        )

    def for_unit(self, name: str, steps: int, mode: str | None = None) -> UnitConditions:
        """One unit's conditions, as arrays.

        Parameters
        ----------
        name
            The unit's name.
        steps
            The number of steps.
        mode
            One of its modes, whose own rows then apply too. They can only narrow its range.

        Returns
        -------
        UnitConditions
            Each quantity by step, NaN where nothing is said.
        """
        tables: dict[str | None, dict[str, Floats]] = defaultdict(
            lambda: dict(zip(QUANTITIES, np.full((len(QUANTITIES), steps), np.nan), strict=True))
        )
        table = tables[None]
        for series in sorted(self._concerning(name), key=Series.precedence):
            values, column = series.values[:steps], tables[series.mode][series.quantity]
            np.copyto(column[: len(values)], values, where=~np.isnan(values))
        for named, own in list(tables.items())[1:]:
            if named == mode:
                table = {
                    name: _WITH_A_MODE.get(name, _over)(table[name], own[name]) for name in own
                }
            else:  # To be on in one mode is to be on, and in no other.
                forced = np.where(own["status"] == 1, float(mode is None), np.nan)
                table["status"] = np.fmin(table["status"], forced)
        return UnitConditions(**table)

    def window(self, skipped: int, steps: int) -> Conditions:
        """The conditions of a stretch of steps.

        Parameters
        ----------
        skipped
            The number of steps to leave out at the beginning.
        steps
            The most steps to keep.

        Returns
        -------
        Conditions
            Those steps' conditions, renumbered from 1.
        """
        kept = slice(skipped, skipped + steps)
        return Conditions._of(one.taken(kept) for one in self._series)

    def only(self, name: str) -> Conditions:
        """The conditions that concern one unit.

        Parameters
        ----------
        name
            The unit's name.

        Returns
        -------
        Conditions
            Those for that unit, and those for all.
        """
        return Conditions._of(self._concerning(name))

    def check_against(self, fleet: Fleet, steps: int) -> None:
        """Refuse or flag whatever would otherwise have no effect.

        Parameters
        ----------
        fleet
            The fleet that they are to apply to.
        steps
            The number of steps in the horizon.
        """
        self._for_fleet(fleet, steps)

    def _for_fleet(self, fleet: Fleet, steps: int) -> Conditions:
        """These conditions, checked, with each fuel's prices given to the units that burn it."""
        series = assign_fuels(self._series, fleet, announces=True)
        check_series(series, fleet, steps)
        return Conditions._of(in_fleet_units(assign_modes(series, fleet), fleet))

    def _assigned(self, fleet: Fleet) -> Conditions:
        """The same without the checks, for conditions of which a part has passed them."""
        with warnings.catch_warnings(action="ignore"):
            series = assign_fuels(self._series, fleet, announces=False)
            return Conditions._of(in_fleet_units(assign_modes(series, fleet), fleet))

    def _quoted_for(self, steps: int) -> Conditions:
        """With only the market prices that are known when the first ``steps`` are planned."""
        return Conditions._of(series.held_after(steps) for series in self._series)

    def _held_from(self, known: int, steps: int) -> Conditions:
        """With each price that runs as far as step ``known`` held to the end of ``steps``."""
        return Conditions._of(
            one.held_to(steps) if one.reaches(known) else one for one in self._series
        )

    def _quoted(self, quantity: str) -> list[Series]:
        """The series of a market's prices, as opposed to a user's own figures."""
        return [one for one in self._series if one.quantity == quantity and one.is_quoted]

    def _reserve_source(self) -> str | None:
        """Where the first reserve price comes from, if there is one."""
        return next((one.source for one in self._series if one.quantity in RESERVE_PRICES), None)

    def _sources(self) -> dict[tuple[str, str], Floats]:
        """For each quantity and the file that gives it, the values in force."""
        return {(one.quantity, one.file): one.values[one.steps] for one in self._series}

    def _fuel_files(self) -> dict[str, str]:
        """For each unit that has been assigned a market's fuel prices, the file that gives them."""
        quoted = (one for one in self._series if one.quantity == "fuel_price" and one.is_quoted)
        return {one.unit: one.file for one in quoted if one.unit}

    def _currencies(self) -> list[tuple[str, str]]:
        return [(one.file, one.currency) for one in self._series]

    def _with_reserve_prices_of(self, other: Conditions) -> Conditions:
        kept = (one for one in self._series if one.quantity not in RESERVE_PRICES)
        return Conditions._of([*kept, *other._series])

    def _rules_alone(self) -> Conditions:
        return Conditions._of(one for one in self._series if not one.quantity.endswith("_price"))

    def _prices_alone(self, steps: int) -> Conditions:
        """The prices of the first ``steps``. Quotes that begin later hold from step 1."""
        priced = (one for one in self._series if one.quantity.endswith("_price"))
        return Conditions._of(one.held_before() for one in priced).window(0, steps)

    def _planned_steps(self) -> Ints:
        """The steps, from 0, that have a condition other than a market's price or the weather."""
        planned = (
            one for one in self._series if not one.is_quoted and one.quantity != "temperature"
        )
        return np.unique([step for one in planned for step in one.steps])

    def _concerning(self, name: str) -> list[Series]:
        return [*self._by_unit.get(None, ()), *self._by_unit.get(name, ())]

    @cached_property
    def _by_unit(self) -> dict[str | None, list[Series]]:
        listed = defaultdict(list)
        for series in self._series:
            listed[series.unit].append(series)
        return listed


def _over(plant: Floats, mode: Floats) -> Floats:
    return np.where(np.isnan(mode), plant, mode)


def _as_series(rows: Iterable[Condition]) -> tuple[Series, ...]:
    said: dict[tuple[str, str | None, str | None], dict[int, Condition]] = defaultdict(dict)
    errors = []
    for row in rows:
        for quantity in QUANTITIES:
            if (value := getattr(row, quantity)) is not None:
                earlier = said[quantity, row.unit, row.mode].setdefault(row.step, row)
                if getattr(earlier, quantity) != value:
                    errors.append(f"{row.label}: {quantity} contradicts {earlier.label}; keep one")
    refuse(errors)
    series = []
    for (quantity, unit, mode), by_step in said.items():
        values = np.full(max(by_step), np.nan)
        for step, row in by_step.items():
            values[step - 1] = STATUS.get(value := getattr(row, quantity), value)
        series.append(Series(quantity, values, by_step[min(by_step)].label, unit, mode=mode))
    return tuple(series)
