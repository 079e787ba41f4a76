"""Find the unit or block that makes a model infeasible."""

from dataclasses import replace

import numpy as np
import pyomo.environ as pyo

from ...probability.common.errors import NoSolutionError
from ..operation.feasibility import require_feasible
from ..solver_options import SolverOptions, TimeBudget
from .program import InfeasibleError, Program


def diagnose_infeasibility(
    model: pyo.ConcreteModel, options: SolverOptions, budget: TimeBudget
) -> NoSolutionError:
    """Raise for a unit that cannot meet its conditions; else leave out each block in turn."""
    for unit in model.unit.values():
        require_feasible(unit, model.problem.prices.times)
    parts = {name: model.component(name) for name in model.added_blocks}
    parts = {name: part for name, part in parts.items() if part is not None and part.active}
    options = replace(options, log=None)
    culprits = [
        name for name in parts if _is_feasible_without(model, [parts[name]], options, budget)
    ]
    if not culprits and _is_feasible_without(model, list(parts.values()), options, budget):
        culprits = list(parts)
    if not culprits:
        return NoSolutionError(
            "no plan is feasible, though each unit alone has one and no block is at fault; "
            "check what was added to the model or fixed in it"
        )
    # Ramps are the fleet's own data, and were found feasible above.
    blocks = [model.added_blocks[name] for name in culprits]
    named = [block for block in blocks if not block.enforces_ramps] or blocks
    return NoSolutionError(
        f"no plan can meet {' and '.join(map(repr, named))}, given the units' minimum outputs, "
        "minimum times, ramps and conditions; relax or remove it"
    )


def _is_feasible_without(
    model: pyo.ConcreteModel, parts: list[pyo.Block], options: SolverOptions, budget: TimeBudget
) -> bool:
    for part in parts:
        part.deactivate()
    try:
        program = Program(model, options, budget)
        program.solve(np.zeros(len(program.columns)))
    except InfeasibleError:
        return False
    finally:
        for part in parts:
            part.activate()
    return True
