"""S(x)·(1 − v_{t−1})·v_t of eq. 3: a start is matched to the stop before it, which sets its cost.

A variable for each tier would be fewer, but lets one fractional stop make many starts hot, and
that relaxation is far weaker. See B. Knueven, J. Ostrowski and J.-P. Watson (2017), "A novel
matching formulation for startup costs in unit commitment".
"""

from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ...operation.stepped import SteppedUnit
from ..nodes import ancestors

INITIAL = -1  # Stands for the stop before step 1.


def matched_gaps(unit: SteppedUnit) -> range:
    """The steps off for which a start is matched. Any other pays for the coldest tier."""
    longest = unit.steps if _is_irregular(unit) else min(int(unit.tier_steps[-1]), unit.steps)
    return range(unit.min_down, longest)


def fill(block: pyo.Block, model: pyo.ConcreteModel) -> None:
    #: Whether unit k's start at decision d follows its stop at decision e.
    block.matched = pyo.Var(pyo.Any, dense=False, domain=pyo.NonNegativeReals)
    block.each_start, block.each_stop = pyo.ConstraintList(), pyo.ConstraintList()
    block.expected = pyo.Expression(model.units)
    for k in model.units:
        unit, terms = model.unit[k], []
        irregular = _is_irregular(unit)
        coldest, gaps = float(unit.tier_costs[-1]), matched_gaps(unit)
        extra = (unit.tier_costs[unit.start_tier(np.array(gaps, dtype=int))] - coldest).tolist()
        starts_after: dict[int, set[int]] = defaultdict(set)
        for d, decision in enumerate(model.decision):
            earlier = list(ancestors(model.decision, d, gaps.stop))[gaps.start :]
            costs = dict(zip(earlier, extra, strict=False))
            initial = float(unit.tier_costs[unit.initial_tier[decision.step]]) - coldest
            if not unit.initially_on and (initial or irregular):
                costs[INITIAL] = initial
            for e, cost in costs.items():
                starts_after[e].add(d)
                terms.append(decision.probability * cost * block.matched[k, e, d])
            terms.append(decision.probability * coldest * model.start[k, d])
            terms.append(decision.probability * unit.stop_cost * model.stop[k, d])

            matches = sum(block.matched[k, e, d] for e in costs)
            if irregular:
                block.each_start.add(model.start[k, d] == matches)
            elif costs:
                block.each_start.add(model.start[k, d] >= matches)
        for e, starts in starts_after.items():
            _match_once(block, model, k, e, starts)
        block.expected[k] = pyo.quicksum(terms)


def _match_once(
    block: pyo.Block, model: pyo.ConcreteModel, k: str, e: int, starts: set[int]
) -> None:
    """On every path of prices, a stop serves one start."""
    stopped: Any = 1 if e == INITIAL else model.stop[k, e]
    first_step = min(model.decision[d].step for d in starts)
    for last in sorted(starts - {model.decision[d].parent for d in starts}):
        path = ancestors(model.decision, last, model.decision[last].step - first_step + 1)
        block.each_stop.add(sum(block.matched[k, e, d] for d in path if d in starts) <= stopped)


def _is_irregular(unit: SteppedUnit) -> bool:
    """Whether a colder start can be cheaper. If not, the solver finds the right match unaided."""
    return any(colder < hotter for hotter, colder in pairwise(unit.tier_costs.tolist()))
