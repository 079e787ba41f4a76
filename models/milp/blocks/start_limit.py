"""A limit on how often a unit starts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pyomo.environ as pyo

from ....probability.common.limits import MAX_STEPS, require_count
from ...audit.rules import Violation
from ...audit.verdict import sampled_operation
from ...block import Block
from ...plan import Plan
from ...plant.fleet import Fleet
from ..nodes import ancestors


@dataclass(frozen=True)
class StartLimit(Block):
    """A limit on each unit's starts, which holds whatever prices do.

    Parameters
    ----------
    limit
        The most starts over the horizon.
    units
        The names of the units that it applies to. By default it applies to all.
    """

    limit: int
    units: Sequence[str] | None = None

    couples_units = False
    links_steps = False

    def validate(self, fleet: Fleet) -> None:
        require_count("the limit on starts", self.limit, MAX_STEPS, minimum=0)
        fleet.chosen(self.units)

    def fill(self, block: pyo.Block, model: pyo.ConcreteModel) -> None:
        steps = model.problem.prices.steps
        last = [d for d in model.decisions if model.decision[d].step == steps - 1]
        limited = [k for k in model.units if self.units is None or k in self.units]

        @block.Constraint(limited, last)
        def starts(_: pyo.Block, k: str, d: int) -> object:
            return sum(model.start[k, e] for e in ancestors(model.decision, d, steps)) <= self.limit

    def check(self, plan: Plan) -> Iterator[Violation]:
        for unit, on, _ in sampled_operation(plan, self.units):
            most = (np.diff(on * 1, prepend=unit.initial_hours > 0) > 0).sum(axis=1).max()
            if most > self.limit:
                yield Violation(unit.name, None, "StartLimit", f"starts {most} times")
