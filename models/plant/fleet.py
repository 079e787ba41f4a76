"""The units that one owner commits."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from ...probability.common.errors import InputError, refuse
from ...probability.common.limits import MAX_UNITS, require_count, require_room
from .unit import Unit


def require_room_for_units(source: str, count: int) -> None:
    """For a reader to call before it spends time on building the units."""
    require_room(f"{source}: the units", count, MAX_UNITS, "split the fleet, and solve each part")


@dataclass(frozen=True, init=False)
class Fleet:
    """Units with distinct names. Index it by name or by position.

    Parameters
    ----------
    units
        The units, in the order in which results list them.
    """

    units: tuple[Unit, ...]

    def __init__(self, units: Iterable[Unit]) -> None:
        if isinstance(units, str) or hasattr(units, "iloc") or not isinstance(units, Iterable):
            raise InputError("a fleet is a list of Unit objects; read_fleet makes one from a table")
        object.__setattr__(self, "units", tuple(units))
        require_count("the number of units", len(self.units), MAX_UNITS)
        refuse(self._input_errors())

    def __len__(self) -> int:
        return len(self.units)

    def __iter__(self) -> Iterator[Unit]:
        return iter(self.units)

    def __getitem__(self, key: int | str) -> Unit:
        return self.units[self.position(key) if isinstance(key, str) else key]

    @property
    def names(self) -> list[str]:
        """The units' names, in order."""
        return [unit.name for unit in self.units]

    @property
    def has_ramps(self) -> bool:
        """Whether any unit has a ramp, start-up or shut-down limit."""
        return any(unit.has_ramps for unit in self.units)

    def position(self, name: str) -> int:
        """Where a unit stands in the fleet.

        Parameters
        ----------
        name
            The unit's name.

        Returns
        -------
        int
            Its place, counted from 0.
        """
        names = self.names
        if name not in names:
            raise InputError(f"the fleet has no unit {name!r}; it has {', '.join(names[:20])}")
        return names.index(name)

    def chosen(self, names: Iterable[str] | None) -> tuple[Unit, ...]:
        """Some units, by name.

        Parameters
        ----------
        names
            Distinct names, or None for all.

        Returns
        -------
        tuple[Unit, ...]
            The units, in the order of ``names``.
        """
        if names is None:
            return self.units
        listed = [] if isinstance(names, str) else list(names)
        if not listed or len(set(listed)) < len(listed):
            raise InputError(f"units is {names!r}; give a list of distinct names, or None for all")
        return tuple(self[name] for name in listed)

    def without_ramps(self) -> Fleet:
        """Drop every unit's ramp, start-up and shut-down limits.

        Returns
        -------
        Fleet
            A new fleet.
        """
        return Fleet(unit.without_ramps() for unit in self.units)

    def _input_errors(self) -> Iterator[str]:
        seen = set()
        for unit in self.units:
            if not isinstance(unit, Unit):
                yield f"a fleet holds Unit objects, not {unit!r}"
            elif unit.name in seen:
                yield f"{unit.label}: name is already taken; give each unit its own"
            else:
                seen.add(unit.name)
