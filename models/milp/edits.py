"""How a model differs from the one that was built: its rows, its objective and its binaries."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap

from ...probability.common.errors import InputError
from ..block import Block


@dataclass
class AsBuilt:
    """What a model held, so that later edits can be told. It is ``model.as_built``."""

    #: The length of each constraint: the paper's own, and then with those of the blocks.
    core_lengths: dict[str, int]
    lengths: dict[str, int] = field(default_factory=dict)
    #: The named expressions, which all lead to the objective, each with what it held.
    parts: ComponentMap = field(default_factory=ComponentMap)
    #: By the name of its block, each row with its expression.
    rows: dict[str, list[tuple[Any, Any]]] = field(default_factory=dict)

    def record(self, model: pyo.ConcreteModel, is_open: bool) -> None:
        """Add what is new since the last call, in full if the model ``is_open`` to edits."""
        self.lengths = row_counts(model)
        if not is_open:
            return
        for part in model.component_data_objects(pyo.Expression):
            self.parts.setdefault(part, part.arg(0))
        for block in model.component_objects(pyo.Block, descend_into=False):
            if block.local_name not in self.rows:
                rows = block.component_data_objects(pyo.Constraint, active=True)
                self.rows[block.local_name] = [(row, row.expr) for row in rows]

    def is_edited(self, part: Any) -> bool:
        return part in self.parts and not _is_same(part.arg(0), self.parts[part])


def _is_same(expr: Any, built: Any) -> bool:
    return expr is built or ({type(expr), type(built)} <= {int, float} and bool(expr == built))


def row_counts(model: pyo.ConcreteModel) -> dict[str, int]:
    return {rows.name: len(rows) for rows in model.component_objects(pyo.Constraint, active=True)}


def is_active(component: Any, model: pyo.ConcreteModel) -> bool:
    """Whether it and every block around it are active, and are still part of ``model``."""
    while component is not None and component is not model:
        if not component.active:
            return False
        component = component.parent_block()
    return component is model


def active_blocks(model: pyo.ConcreteModel) -> dict[str, Block]:
    blocks = model.added_blocks.items()
    return {name: block for name, block in blocks if is_active(model.component(name), model)}


def added_rows(model: pyo.ConcreteModel, by_hand: bool = False) -> Iterator[Any]:
    """The active constraints beyond the paper's own, or only those that no `Block` made."""
    known = model.as_built.lengths if by_hand else model.as_built.core_lengths
    for rows in model.component_objects((pyo.Constraint, pyo.SOSConstraint), active=True):
        if len(rows) > known.get(rows.name, 0):
            yield rows


def changed_rows(model: pyo.ConcreteModel, name: str) -> list[Any]:
    """The rows that the block of that name was built with, and that now say something else."""
    built = model.as_built.rows.get(name, ())
    return [row for row, expr in built if row.expr is not expr and is_active(row, model)]


def dropped_rules(model: pyo.ConcreteModel) -> list[str]:
    """The blocks with a row that is switched off. One of the user's may be switched off whole."""
    left_out = model.added_blocks.keys() - active_blocks(model).keys()
    return [
        name
        for name, built in model.as_built.rows.items()
        if name not in left_out and not all(is_active(row, model) for row, _ in built)
    ]


def changed_rules(model: pyo.ConcreteModel) -> list[str]:
    """The blocks with a row that was rewritten, but for eq. 4, which is no rule of a unit."""
    return [name for name in model.as_built.rows if name != "balance" and changed_rows(model, name)]


def relaxations(model: pyo.ConcreteModel) -> list[str]:
    """Each way in which the model allows what the rules do not, in words."""

    def is_whole(variable: Any) -> bool:
        return variable.value in (0, 1) if variable.fixed else bool(variable.is_integer())

    binaries = (model.on, model.start, model.stop, model.fuel_cost.reached)
    is_integer = model.outcomes.kind != "flow"
    fractional = [f.name for f in binaries if is_integer and not all(map(is_whole, f.values()))]
    causes = [
        f"rows of {name} are switched off" for name in dropped_rules(model) if name != "balance"
    ]
    return causes + [f"{', '.join(fractional)} may be fractions"] * bool(fractional)


def active_objective(model: pyo.ConcreteModel) -> Any:
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1:
        raise InputError("the model must have exactly one active objective")
    return objectives[0]


def objective_is_edited(model: pyo.ConcreteModel) -> bool:
    objective = active_objective(model)
    parts = [id(part) for part in getattr(objective.expr, "args", ())]
    return (
        objective.sense != pyo.maximize
        or parts != [id(model.eq_3), id(model.added_terms)]
        or any(map(model.as_built.is_edited, model.as_built.parts))
    )
