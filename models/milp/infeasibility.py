"""Find the unit or block that makes a model infeasible, or that it is unbounded."""

from dataclasses import replace

import pyomo.environ as pyo

from ...probability.common.errors import InputError, NoSolutionError
from ..operation.feasibility import require_feasible
from ..solver_options import SolverOptions, TimeBudget
from .edits import active_blocks
from .highs import Highs
from .matrix import Compiled, InfeasibleError, Parts


def diagnose_infeasibility(model: pyo.ConcreteModel, budget: TimeBudget) -> NoSolutionError:
    """Raise for a unit that cannot meet its conditions; else leave out each block in turn."""
    if _is_feasible_without(model, [], budget):
        return NoSolutionError(
            "the model is unbounded: it has plans, and no best one; bound the variables that were "
            "added, and keep the load balance"
        )
    problem, blocks = model.problem, active_blocks(model)
    problem = replace(problem, ramps=any(block.enforces_ramps for block in blocks.values()))
    for unit in problem.fleet:
        require_feasible(problem, unit)
    parts = {name: model.component(name) for name in blocks}
    culprits = [name for name in parts if _is_feasible_without(model, [parts[name]], budget)]
    if parts and not culprits and _is_feasible_without(model, list(parts.values()), budget):
        culprits = list(parts)
    if not culprits:
        return NoSolutionError(
            "no plan is feasible, though each unit alone has one and no block is at fault; "
            "check what was added to the model or fixed in it"
        )
    # Ramps are the fleet's own data, and were found feasible above.
    named = [blocks[name] for name in culprits]
    named = [block for block in named if not block.enforces_ramps] or named
    return NoSolutionError(
        f"no plan can meet {' and '.join(map(repr, named))}, given the units' minimum outputs, "
        "minimum times, ramps and conditions; relax or remove it"
    )


def _is_feasible_without(
    model: pyo.ConcreteModel, parts: list[pyo.Block], budget: TimeBudget
) -> bool:
    for part in parts:
        part.deactivate()
    try:
        matrix = Compiled(model).matrix
        aimless = Parts(replace(matrix, gains=0 * matrix.gains))
        Highs(SolverOptions()).solve_apart(aimless, len(matrix.gains), budget)
    except (InfeasibleError, InputError):  # The latter is for rows that only another solver takes.
        return False
    finally:
        for part in parts:
            part.activate()
    return True
