"""Everything that defines one commitment problem, checked once and shared by both engines."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..probability.chain import Chain
from ..probability.common.arrays import Floats, finite_array
from ..probability.common.errors import InputError, refuse, require_choice, require_type, warn
from ..probability.common.limits import MAX_SEGMENTS, MAX_TABLE_CELLS, require_count, require_room
from ..probability.process import ChainPrices, PriceProcess
from ..probability.scenarios import as_process
from .block import Block
from .plant.conditions import Conditions, UnitConditions
from .plant.costs import number_errors
from .plant.fleet import Fleet
from .plant.unit import Unit

MODELS = (0, 1, 2)
DEFAULT_SEGMENTS = 8


@dataclass(frozen=True)
class Contract:
    """A bilateral sale of ``load`` MW, one figure or one for each step, at ``price`` (eq. 2)."""

    load: float | Sequence[float] = 0.0
    price: float = 0.0

    def __post_init__(self) -> None:
        refuse(number_errors("the contract's price", self.price))

    def load_by_step(self, steps: int) -> Floats:
        load = finite_array(np.atleast_1d(self.load), "the contract's load", 1)
        if len(load) not in (1, steps):
            raise InputError(f"the contract has {len(load)} loads; give one, or {steps}")
        return np.broadcast_to(load, steps)

    def expected_profit(self, prices: PriceProcess) -> float:
        """Σ lₜ(R − E[mₜ]): what the contract adds to the units' own profits."""
        margin = self.price - prices.expected_price
        return prices.step_hours * float(self.load_by_step(prices.steps) @ margin)


@dataclass(frozen=True, eq=False)
class Problem:
    """``blocks`` is None when the caller chose none, which leaves `Ramps` to ``ramps``."""

    fleet: Fleet
    prices: PriceProcess
    model: int
    ramps: bool
    blocks: tuple[Block, ...] | None
    conditions: Conditions
    contract: Contract
    segments: int | None

    def as_solved(self, unit: Unit) -> Unit:
        """``unit`` with the ramps and the cost curve that this problem gives it."""
        unit = unit if self.ramps else unit.without_ramps()
        return unit if self.segments is None else unit.linearised(self.segments)

    def conditions_of(self, unit: Unit) -> UnitConditions:
        return self.conditions.for_unit(unit.name, self.prices.steps)

    def first_steps(self, steps: int) -> Problem:
        """The same problem over a shorter horizon, with no contract."""
        prices = ChainPrices.following(self.prices, self.chain[:steps])
        conditions = self.conditions.window(0, steps)
        return replace(self, prices=prices, conditions=conditions, contract=Contract())

    @property
    def chain(self) -> Chain:
        """Model 1 on the paper's chain would not be Model 1, so only Model 2 may use it."""
        return self.prices.chain if self.model == 2 else self.prices.consistent_chain


def make_problem(
    fleet: Iterable[Unit],
    prices: PriceProcess | ArrayLike,
    model: int,
    *,
    ramps: bool = True,
    blocks: Iterable[Block] | None = None,
    conditions: Conditions | None = None,
    contract: Contract | None = None,
    segments: int | None = None,
) -> Problem:
    fleet = fleet if isinstance(fleet, Fleet) else Fleet(fleet)
    prices = as_process(prices)
    require_choice("model", model, MODELS)
    if segments is not None:
        require_count("segments", segments, MAX_SEGMENTS)
    cells = len(fleet) * prices.steps * (prices.levels.shape[1] if model else 1)
    require_room("units × steps × price levels", cells, MAX_TABLE_CELLS, "split the fleet")
    conditions = Conditions() if conditions is None else conditions
    require_type("conditions", conditions, Conditions, "read_conditions makes one from a table")
    if conditions:
        conditions = conditions._for_fleet(fleet, prices.steps)
    contract = Contract() if contract is None else contract
    require_type("contract", contract, Contract, "give Contract(load, price)")
    contract.load_by_step(prices.steps)
    chosen = None if blocks is None else tuple(blocks)
    if chosen is not None:
        ramps = _ramps_given(chosen, ramps, fleet)
    ramps = ramps and fleet.has_ramps
    return Problem(fleet, prices, model, ramps, chosen, conditions, contract, segments)


def _ramps_given(blocks: tuple[Block, ...], ramps: bool, fleet: Fleet) -> bool:
    for block in blocks:
        if not isinstance(block, Block) or not hasattr(block, "couples_units"):
            raise InputError(f"{block!r} is not an instance of a Block that sets couples_units")
        block.validate(fleet)
    enforced = any(block.enforces_ramps for block in blocks)
    if enforced and not ramps:
        raise InputError("ramps=False contradicts a block that enforces ramps; drop one of them")
    if blocks and ramps and fleet.has_ramps and not enforced:
        warn(
            "blocks replaces the default, so the fleet's ramps do not apply; add Ramps() to "
            "keep them, or pass ramps=False"
        )
    return enforced
