"""What a bid is expected to win and earn, on scenarios that played no part in making it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ...probability.common.arrays import Floats
from ..accounts.moves import Moves, moves_along
from ..accounts.reserves import held
from ..notes import WarningNote
from ..plant.costs import StartTier
from ..plant.unit_checks import RESERVES
from .base import Bid, Scenarios
from .blocks import BlockBid
from .result import BlockOffer, CurvePoint, ModeOffer, ReserveOffer, UnitOffer
from .tenths import tenths_below
from .three_part import MADE_CONVEX, ThreePartBid


def appraise(bid: Bid, scenarios: Scenarios) -> tuple[UnitOffer, list[str]]:
    """The offer as a user sees it, and the notes on it."""
    (prices, weights), (_, unit, day) = scenarios, bid.window
    awarded = bid.audited(bid.award(prices))
    on, output = awarded.on[:, :day], awarded.output[:, :day]
    profit = float(weights @ bid.profits(awarded, prices))
    chance_on, notes = _chance(weights @ on), bid.notes
    offer = UnitOffer(unit.unit.name, profit, chance_on, weights @ output, _bid=bid)

    if isinstance(bid, BlockBid):
        bid.audited(bid.schedules)  # With the blocks that no scenario takes.
        chances = _chance(np.bincount(bid.accepted(prices), weights, len(bid.limit_prices) + 1)[1:])
        blocks = map(BlockOffer, bid.megawatts, bid.limit_prices.tolist(), chances.tolist())
        return replace(offer, base=bid.base, blocks=tuple(blocks)), notes

    assert isinstance(bid, ThreePartBid)
    if bid.changes:
        lost = float(weights @ bid.profits(bid.at_true_costs(prices), prices)) - profit
        changes = " and ".join(sorted(bid.changes, reverse=True))
        text = f"its curve is {changes}, which is expected to cost {lost:z,.2f} in the day"
        notes = [*notes, WarningNote(text) if MADE_CONVEX in bid.changes else text]
    tiers = zip(unit.unit.start_costs, bid.start_costs.tolist(), strict=True)
    offer = replace(offer, start_costs=tuple(StartTier(tier.after, cost) for tier, cost in tiers))
    moves = moves_along(bid.window.problem, unit.unit, awarded.modes[:, :day], output, prices)
    modes = tuple(_mode_offer(bid, mode, moves, weights) for mode in range(1, 1 + len(bid.parts)))
    if unit.unit.modes:
        return replace(offer, modes=modes), notes
    own = {
        name: getattr(modes[0], name)
        for name in ("minimum_mw", "minimum_cost", "curve", "reserves")
    }
    return replace(offer, **own), notes


def _mode_offer(bid: ThreePartBid, mode: int, awards: Moves, weights: Floats) -> ModeOffer:
    """``awards`` are scenarios by steps."""
    is_in, output = awards.mode == mode, awards.output
    own, parts, curves = bid.unit.by_mode[mode - 1], bid.parts[mode - 1], []
    for step, curve in enumerate(parts.curves):
        lefts = np.append(own.minimum[step], curve[:, 0])[:-1]
        taken = _chance(weights @ (is_in[:, step, None] & (output[:, step, None] > lefts + 1e-6)))
        curves.append(tuple(map(CurvePoint._make, np.column_stack([curve, taken]).tolist())))
    return ModeOffer(
        name=bid.unit.unit._mode_names[mode],
        transition_cost=float(bid.transition_costs[mode - 1]),
        chance_on=_chance(weights @ is_in),
        minimum_mw=np.where(own.may_be_on & bid.unit.may_be_on, own.minimum, np.nan)[: len(curves)],
        minimum_cost=parts.minimum_costs,
        curve=tuple(curves),
        reserves=dict(_reserve_offers(bid, mode, awards, weights)),
    )


def _reserve_offers(
    bid: ThreePartBid, mode: int, awards: Moves, weights: Floats
) -> Iterator[tuple[str, ReserveOffer]]:
    """As much of each as the mode has room for. What a plant holds while off is its first's."""
    own, day = bid.window.unit.by_mode[mode - 1], bid.window.steps
    (unit,) = own.unit._by_mode
    is_counted = (awards.mode == mode) | ((awards.mode == 0) & (mode == 1))
    for product in (product for product in RESERVES if getattr(unit, product)):
        stands_by = product == "non_spinning" and mode == 1 and unit._starts_at_once
        room = (own.p_max - own.minimum * (not stands_by)) * own.may_be_on
        megawatts = tenths_below(np.minimum(room[:day], getattr(unit, product)))
        expected = weights @ (held(awards, product) * is_counted)
        yield product, ReserveOffer(megawatts, getattr(unit, f"{product}_cost"), expected)


def _chance(summed_weights: ArrayLike) -> Floats:
    """Without the noise of the sum, as in 0.30000000000000004."""
    return np.asarray(summed_weights, dtype=float).round(12)
