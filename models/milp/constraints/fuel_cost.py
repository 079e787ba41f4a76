"""Eq. 1, in piecewise-linear segments. The curve is convex, so the cheaper ones fill first.

Each segment is bounded by its width times v, as in Garver (1962; see `state`).
"""

from typing import Any

import pyomo.environ as pyo

from ...plant.costs import Piece


def fill(block: pyo.Block, model: pyo.ConcreteModel) -> None:
    pieces = {k: [Piece(*row) for row in model.unit[k].reward.pieces.tolist()] for k in model.units}
    block.segments = pyo.Set(
        dimen=3,
        initialize=[(k, n, s) for k in pieces for n in model.nodes for s in range(len(pieces[k]))],
    )
    block.filled = pyo.Var(block.segments, domain=pyo.NonNegativeReals)

    def on(k: str, n: int) -> Any:
        return model.on[k, model.node[n].decision]

    @block.Constraint(block.segments)
    def width(_: pyo.Block, k: str, n: int, s: int) -> Any:
        return block.filled[k, n, s] <= (pieces[k][s].right - pieces[k][s].left) * on(k, n)

    @block.Constraint(model.units, model.nodes)
    def total(_: pyo.Block, k: str, n: int) -> Any:
        above_minimum = sum(block.filled[k, n, s] for s in range(len(pieces[k])))
        return model.output[k, n] == model.unit[k].p_min * on(k, n) + above_minimum

    @block.Expression(model.units, model.nodes)
    def hourly(_: pyo.Block, k: str, n: int) -> Any:
        """CF(P)·v, at the unit's own fuel price."""
        slopes = (piece.slope * block.filled[k, n, s] for s, piece in enumerate(pieces[k]))
        return sum(slopes, pieces[k][0].value * on(k, n))
