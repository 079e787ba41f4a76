"""A stock of energy or fuel that several units share over the horizon."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ....probability.common.arrays import Floats
from ....probability.common.errors import refuse
from ...audit.rules import Violation
from ...audit.verdict import sampled_operation
from ...block import Block
from ...plan import Plan
from ...plant.costs import number_errors
from ...plant.fleet import Fleet
from ...plant.unit import Unit


@dataclass(frozen=True)
class _Budget(Block):
    limit: float
    units: Sequence[str] | None = None

    couples_units = True

    @abstractmethod
    def _rate(self, model: pyo.ConcreteModel, k: str, n: int) -> Any:
        """What unit k uses in an hour at node n."""

    @abstractmethod
    def _rate_at(self, unit: Unit, output: Floats) -> Floats:
        """The same for the audit, from the unit's own data."""

    def validate(self, fleet: Fleet) -> None:
        refuse(number_errors(f"{type(self).__name__}'s limit", self.limit, minimum=0))
        fleet.chosen(self.units)

    def fill(self, block: pyo.Block, model: pyo.ConcreteModel) -> None:
        # The most that any path to each node has used, so that the budget holds on all of them.
        block.used = pyo.Var(model.nodes, bounds=(None, self.limit))
        block.carried = pyo.ConstraintList()
        for n, node in enumerate(model.node):
            rate = sum(self._rate(model, k, n) for k in self.units or model.units)
            for before in [block.used[p] for p in node.predecessors] or [0]:
                block.carried.add(block.used[n] >= before + model.problem.prices.step_hours * rate)

    def check(self, plan: Plan) -> Iterator[Violation]:
        runs = sampled_operation(plan, self.units)
        by_path = sum((self._rate_at(unit, output) * on).sum(axis=1) for unit, on, output in runs)
        used = plan.prices.step_hours * np.max(by_path)
        if used > self.limit * (1 + 1e-7) + 1e-4:
            yield Violation(None, None, type(self).__name__, f"uses {used:g}")


class EnergyBudget(_Budget):
    """Some units share a stock of energy, which holds whatever prices do.

    Parameters
    ----------
    limit
        The most MWh that they may generate together.
    units
        The names of the units that it applies to. By default it applies to all.
    """

    def _rate(self, model: pyo.ConcreteModel, k: str, n: int) -> Any:
        return model.output[k, n]

    def _rate_at(self, unit: Unit, output: Floats) -> Floats:
        return output


class FuelBudget(_Budget):
    """Some units share a stock of fuel, which holds whatever prices do. Starts burn none.

    Parameters
    ----------
    limit
        The most fuel that they may burn together. Fuel is a unit's running cost over its
        ``fuel_price``, so it is counted in whatever that prices, such as MMBtu.
    units
        The names of the units that it applies to. By default it applies to all.
    """

    def validate(self, fleet: Fleet) -> None:
        super().validate(fleet)
        refuse(
            f"{unit.label}: fuel_price is blank, so its fuel cannot be counted; fill it in"
            for unit in fleet.chosen(self.units)
            if unit.fuel_price is None
        )

    def _rate(self, model: pyo.ConcreteModel, k: str, n: int) -> Any:
        return model.fuel_cost.hourly[k, n] / model.unit[k].unit.fuel_price

    def _rate_at(self, unit: Unit, output: Floats) -> Floats:
        return unit.cost(output) / (unit.fuel_price or np.nan)
