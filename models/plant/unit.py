"""A thermal generator, as its owner describes it (§2.1)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from ...probability.common.errors import refuse
from .costs import ROUNDING, Cost, PiecewiseCost, QuadraticCost, StartTier, number_errors

RAMP_FIELDS = ("ramp_up", "ramp_down", "startup_limit", "shutdown_limit")


@dataclass(frozen=True, kw_only=True)
class Unit:
    """One generator, in MW, hours and one currency.

    Parameters
    ----------
    name
        A name that no other unit of the fleet has.
    p_min
        The lowest output when on, in MW.
    p_max
        The highest output, in MW.
    cost
        The running cost an hour, as a function of output.
    initial_hours
        The hours on so far if positive, or the hours off if negative.
    min_up
        The shortest run, in hours.
    min_down
        The shortest time off, in hours.
    start_costs
        The cost of a start by hours off, hottest first.
    shutdown_cost
        The cost of a stop.
    ramp_up
        The fastest rise while on, in MW an hour. None is no limit, here and in the next three.
    ramp_down
        The fastest fall while on, in MW an hour.
    startup_limit
        The most MW in the first step of a run.
    shutdown_limit
        The most MW in the last step of a run.
    initial_output
        The output in step 0, in MW.
    must_run
        Whether the unit is on whenever its other rules allow.
    fuel
        A name such as ``"gas"``, which says whose prices apply.
    fuel_price
        The fuel price at which ``cost`` is stated, in any unit of fuel.
    variable_cost
        A further cost a MWh, which does not scale with the fuel price.
    emission_rate
        Tonnes emitted a MWh.
    source
        Where the unit was read from. It is used only in messages.

    Examples
    --------
    >>> unit = Unit(name="GT", p_min=20, p_max=80, initial_hours=-4, cost=QuadraticCost(400, 44))
    >>> float(unit.cost(80))
    3920.0
    """

    name: str
    p_min: float
    p_max: float
    cost: Cost
    initial_hours: float
    min_up: float = 0.0
    min_down: float = 0.0
    start_costs: Sequence[StartTier] = (StartTier(0.0, 0.0),)
    shutdown_cost: float = 0.0
    ramp_up: float | None = None
    ramp_down: float | None = None
    startup_limit: float | None = None
    shutdown_limit: float | None = None
    initial_output: float | None = None
    must_run: bool = False
    fuel: str | None = None
    fuel_price: float | None = None
    variable_cost: float = 0.0
    emission_rate: float = 0.0
    source: str = field(default="", compare=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "start_costs", tuple(self.start_costs))
        refuse(f"{self.label}: {message}" for message in self._input_errors())

    @property
    def label(self) -> str:
        """How messages name this unit."""
        return f"{self.source}, unit {self.name}" if self.source else f"unit {self.name}"

    @property
    def has_ramps(self) -> bool:
        """Whether the unit has a ramp, start-up or shut-down limit."""
        return any(getattr(self, name) is not None for name in RAMP_FIELDS)

    def without_ramps(self) -> Unit:
        """Drop the ramp, start-up and shut-down limits.

        Returns
        -------
        Unit
            The unit without them.
        """
        if not self.has_ramps:
            return self
        return replace(self, ramp_up=None, ramp_down=None, startup_limit=None, shutdown_limit=None)

    def linearised(self, segments: int) -> Unit:
        """Replace a quadratic cost by piecewise-linear segments.

        Parameters
        ----------
        segments
            The number of segments, which are equally wide.

        Returns
        -------
        Unit
            The unit with that cost curve.
        """
        cost = self.cost.linearised(self.p_min, self.p_max, segments)
        return self if cost is self.cost else replace(self, cost=cost)

    def _input_errors(self) -> Iterator[str]:
        if not isinstance(self.name, str) or not self.name.strip():
            yield f"name is {self.name!r}; give some text"
        if self.fuel is not None and not (isinstance(self.fuel, str) and self.fuel.strip()):
            yield f"fuel is {self.fuel!r}; give a name such as gas, or None"
        if self.must_run not in (True, False):
            yield f"must_run is {self.must_run!r}; give True or False"
        unusable = set()
        for name, minimum in _MINIMUM.items():
            value = getattr(self, name)
            if value is not None or name not in _OPTIONAL:
                for message in number_errors(name, value, minimum):
                    unusable.add(name)
                    yield message
        if self.initial_hours == 0:
            yield "initial_hours is 0; give the hours on so far, or minus the hours off"
        if self.fuel_price == 0:
            yield "fuel_price is 0; give the price at which the costs are stated, or leave it blank"
        yield from self._start_cost_errors()
        if not unusable & {"p_min", "p_max"}:
            yield from self._range_errors(unusable)

    def _range_errors(self, unusable: set[str]) -> Iterator[str]:
        if self.p_min > self.p_max:
            yield f"p_min is {self.p_min:g}, above p_max, {self.p_max:g}; lower it or raise p_max"
            return
        if isinstance(self.cost, QuadraticCost | PiecewiseCost):
            yield from self.cost.faults(self.p_min, self.p_max)
        else:
            yield f"cost is {self.cost!r}; give a QuadraticCost or a PiecewiseCost"
        for name, verb in (("startup_limit", "start"), ("shutdown_limit", "stop")):
            limit = getattr(self, name)
            if limit is not None and name not in unusable and limit < self.p_min:
                yield (
                    f"{name} is {limit:g}, below p_min, so the unit could never {verb}; "
                    f"give {self.p_min:g} or more, or leave it blank"
                )
        if self.initial_output is None or unusable & {"initial_output", "initial_hours"}:
            return
        slack = ROUNDING * max(1, self.p_max)
        in_range = self.p_min - slack <= self.initial_output <= self.p_max + slack
        if self.initial_hours > 0 and not in_range:
            yield (
                f"initial_output is {self.initial_output:g}, but the unit is on; "
                f"give from p_min to p_max, {self.p_min:g} to {self.p_max:g}"
            )
        if self.initial_hours < 0 and self.initial_output != 0:
            yield (
                f"initial_output is {self.initial_output:g}, but initial_hours says that the "
                "unit is off; give 0, or make initial_hours positive"
            )

    def _start_cost_errors(self) -> Iterator[str]:
        if not self.start_costs or not all(isinstance(t, StartTier) for t in self.start_costs):
            yield "start_costs must hold one StartTier or more"
            return
        errors = [
            message
            for tier in self.start_costs
            for name, value in (("a start cost", tier.cost), ("a start tier's hours", tier.after))
            for message in number_errors(name, value, minimum=0)
        ]
        yield from errors
        hours = [tier.after for tier in self.start_costs]
        if not errors and (hours[0] != 0 or any(b < a for a, b in pairwise(hours))):
            yield f"start_costs begin after {hours} hours; list them hottest first, from 0"


_OPTIONAL = (*RAMP_FIELDS, "initial_output", "fuel_price")
_MINIMUM: dict[str, float | None] = {
    **dict.fromkeys(("p_min", "p_max", "min_up", "min_down", "shutdown_cost", "emission_rate"), 0),
    **dict.fromkeys(_OPTIONAL, 0),
    **dict.fromkeys(("initial_hours", "variable_cost")),
}
