"""A cap on sales to the pool, which ties the units together."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pyomo.environ as pyo

from ....probability.common.errors import refuse
from ...audit.rules import Violation
from ...audit.verdict import outputs_by_branch
from ...block import Block
from ...plan import Plan
from ...plant.costs import number_errors


@dataclass(frozen=True)
class SellLimit(Block):
    """A cap on sales to the pool at every price: Eₜ ≥ −``limit``.

    Parameters
    ----------
    limit
        The most MW that may be sold, beyond the contract's load.
    """

    limit: float

    couples_units = True
    links_steps = False

    def __post_init__(self) -> None:
        refuse(number_errors("the sell limit", self.limit, minimum=0))

    def fill(self, block: pyo.Block, model: pyo.ConcreteModel) -> None:
        # A look-ahead has no contract for the limit to lie beyond.
        @block.Constraint([n for n in model.nodes if model.node[n].step < model.problem.horizon])
        def sales(_: pyo.Block, n: int) -> Any:
            return model.purchase[n] >= -self.limit

    def check(self, plan: Plan) -> Iterator[Violation]:
        if plan.problem.has_other_supply:  # The units' output then does not show what is sold.
            return
        load = plan.problem.contract.load_by_step(plan.prices.steps)
        generated: Counter[tuple[int, int]] = Counter()
        for unit in plan.units:
            generated.update(outputs_by_branch(plan.problem, unit.unit, unit.policy))
        sold = {step: total - load[step] for (step, _), total in generated.most_common()[::-1]}
        for step, amount in sorted(sold.items()):
            if amount > self.limit + 1e-4 and step < plan.problem.horizon:
                yield Violation(None, step + 1, "SellLimit", f"sells {amount:g} MW")
