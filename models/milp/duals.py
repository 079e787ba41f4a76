"""Duals, as Pyomo's suffixes take them. A MILP's are those of the LP with its integers fixed."""

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.suffix import active_import_suffix_generator

from ...probability.common.arrays import Floats
from ..solver_options import TimeBudget
from .edits import active_objective
from .highs import Highs
from .matrix import Compiled
from .other_solvers import duals_with


def row_duals(highs: Highs, compiled: Compiled) -> Floats:
    """For each row of a solved model's matrix, what one more of its bound would gain."""
    values = np.array([variable.value or 0.0 for variable in compiled.columns]).round()
    fixed = compiled.matrix.fixing(np.zeros(0, dtype=np.intp), values)
    return np.asarray(highs.solve(fixed, TimeBudget(None)).duals)


def import_duals(model: pyo.ConcreteModel, highs: Highs, compiled: Compiled | None) -> None:
    """Fill the suffixes ``dual`` and ``rc``. Another solver's model has not been ``compiled``."""
    suffixes = dict(active_import_suffix_generator(model))
    if not suffixes.keys() & {"dual", "rc"}:
        return
    if compiled is None:
        gains = duals_with(model, highs.options)
    else:
        gains = compiled.duals(row_duals(highs, compiled))
    # Pyomo's dual is the change in the objective, so for one that is minimised a gain is a fall.
    sign, temporary = -active_objective(model).sense, model.component("true_costs")
    for name in suffixes.keys() & gains.keys():
        suffixes[name].clear()
        suffixes[name].update(
            (part, sign * gain + 0.0)
            for part, gain in gains[name].items()
            if part.parent_block() is not temporary
        )
