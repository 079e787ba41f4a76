"""What to do about prices: units, their costs, and the plans that the two engines make.

``__all__`` is public. The other names are the door through which `validation` comes in.
"""

from .accounts.ledger import book, ledger_of, misstatement, profit_of
from .accounts.moves import all_moves, moves_along
from .accounts.orders import steps_until_start
from .arguments import make_problem
from .audit.gate import audited, is_too_large, require_rules
from .audit.rules import Violation
from .audit.verdict import audit_plan
from .block import Block
from .dp import hindsight, solve_by_dp
from .horizon import default_look_ahead, horizon_of, problem_ahead, with_look_ahead
from .metering.meter import Meter
from .metering.result import Review, UnitReview
from .notes import WarningNote
from .offering import clear, offer, offered_steps
from .offers.bidding import Bidder
from .offers.exchanges.ercot import Ercot
from .offers.exchanges.exchange import Exchange
from .offers.exchanges.nord_pool import NordPool
from .offers.result import ModeOffer, Offers, UnitOffer
from .offers.rules import MarketRules, day_ahead, require_energy_alone, require_offerable
from .offers.tenths import notes_on_tenths
from .operation.stepped import SteppedUnit, step_unit
from .plan import Plan, UnitPlan, flag_hindsight, priced_plan
from .plant.conditions import Condition, Conditions
from .plant.contract import Contract
from .plant.costs import PiecewiseCost, QuadraticCost, StartTier
from .plant.fleet import Fleet
from .plant.modes import Mode
from .plant.unit import Unit
from .plant.unit_checks import RESERVES
from .problem import DEFAULT_SEGMENTS, MODELS, Problem
from .reviewing import review
from .rolling import Rolling, Strategy, follow_model, solve_rolling
from .solver_options import SolverOptions, TimeBudget, options_or_default
from .solving import solve
from .valuation.given import given_paths
from .valuation.prices import ForwardPrices
from .valuation.quoted import forward_prices
from .valuation.result import UnitValue, Valuation
from .valuing import value

__all__ = [
    "Block",
    "Condition",
    "Conditions",
    "Contract",
    "Ercot",
    "Fleet",
    "ForwardPrices",
    "MarketRules",
    "Meter",
    "Mode",
    "ModeOffer",
    "NordPool",
    "Offers",
    "PiecewiseCost",
    "Plan",
    "QuadraticCost",
    "Review",
    "SolverOptions",
    "StartTier",
    "Unit",
    "UnitOffer",
    "UnitPlan",
    "UnitReview",
    "UnitValue",
    "Valuation",
    "Violation",
    "clear",
    "forward_prices",
    "given_paths",
    "offer",
    "review",
    "solve",
    "solve_rolling",
    "value",
]
