"""The entry points for a day-ahead auction: make a day's offers, and clear them at its prices."""

from __future__ import annotations

from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ..probability.common.calendar import (
    days_and_slots,
    following,
    has_dates,
    steps_in,
    steps_to_midnight,
)
from ..probability.common.errors import InputError, require_choice, require_type, warn
from ..probability.common.limits import MAX_STEPS, require_count
from ..probability.common.workers import run_tasks
from ..probability.history.forecast import known_series
from ..probability.process import PriceProcess
from ..probability.scenarios import as_process, known_prices
from .arguments import make_problem
from .notes import MethodNote, WarningNote, about
from .offers.appraisal import appraise
from .offers.base import TESTING, Scenarios, is_listed, scenarios_of
from .offers.bidding import Bidder
from .offers.blocks import BlockBid
from .offers.exchanges.exchange import Exchange
from .offers.result import Offers, UnitOffer
from .offers.rules import (
    FORMS,
    MAX_OFFERED_STEPS,
    MarketRules,
    day_ahead,
    require_energy_alone,
    require_offerable,
)
from .offers.tenths import notes_on_tenths
from .offers.three_part import ThreePartBid
from .operation.outlook import RollingWindows, open_ended, steps_beyond
from .plan import Plan, priced_plan
from .plant.conditions import Conditions
from .plant.unit import Unit
from .problem import Problem

SHORTEST_DAY = 23


def offer(
    fleet: Iterable[Unit],
    prices: PriceProcess | ArrayLike,
    form: str | None = None,
    *,
    hours: float | None = None,
    look_ahead: float = 24,
    rules: MarketRules | None = None,
    ramps: bool = True,
    conditions: Conditions | None = None,
    seed: int = 0,
    executor: Executor | None = None,
) -> Offers:
    """Offers for the first day of ``prices``, in a form that a day-ahead auction accepts.

    ``docs/offers.md`` describes both forms.

    Parameters
    ----------
    fleet
        The units, as they will stand when the day begins.
    prices
        A price process, or known prices a MWh as a pandas Series or a list.
    form
        ``"blocks"`` for an exclusive group, as in Europe, or ``"three-part"`` for start,
        minimum-load and energy offers, as in the United States. By default it is the form that
        an exchange's ``rules`` take, or else blocks.
    hours
        The hours to offer. By default they run to the first midnight, or to the prices' end.
    look_ahead
        The further hours whose expected prices value the state in which a block ends the day. A
        price history is forecast that far. Other prices serve as far as they go.
    rules
        The auction's limits on count, size and price. `Ercot` and `NordPool` also set the form and
        the market's own day.
    ramps
        False drops the fleet's ramp, start-up and shut-down limits.
    conditions
        Fuel and carbon prices, outages and forced status by step. They may run past the prices,
        and every award ends the day in a state from which they can be met.
    seed
        The same seed gives the same offers.
    executor
        Shares the units among workers. The result does not depend on it.

    Returns
    -------
    Offers
        Each unit's offer, with its chances and its expected profit.

    Examples
    --------
    >>> from selfcommit.models import QuadraticCost, Unit
    >>> from selfcommit.probability import scenario_prices
    >>> unit = Unit(name="U", p_min=50, p_max=100, cost=QuadraticCost(0, 20), initial_hours=-9)
    >>> offers = offer([unit], scenario_prices([[10, 40], [30, 40]]))
    >>> [(block.mw.tolist(), block.limit_price) for block in offers["U"].blocks]
    [([100.0, 100.0], 20.0), ([0.0, 100.0], 20.0)]
    >>> clear(offers, [15, 35]).expected_profit
    1500.0
    """
    require_count("`seed`", seed, 2**63, minimum=0)
    rules = MarketRules() if rules is None else rules
    conditions = Conditions() if conditions is None else conditions
    require_type("rules", rules, MarketRules, "give MarketRules(max_blocks=24) or the like")
    require_type("conditions", conditions, Conditions, "read_conditions makes one from a table")
    form, prices = _form(form, rules), as_process(prices)._with_gaps_held()
    if form == "blocks":
        require_energy_alone(conditions, "block offers")
    if isinstance(rules, Exchange):
        prices = _from_midnight(rules, prices, conditions)
    day, ahead = (
        offered_steps(prices, hours),
        steps_in(look_ahead, prices.step_hours, "`look_ahead`"),
    )
    require_offerable(day, ahead)
    today = day_ahead(
        make_problem(fleet, prices._through(day), 0, ramps, conditions.window(0, day))
    )
    conditions._rules_alone().check_against(today.fleet, MAX_STEPS)
    whole = replace(today, conditions=conditions._assigned(today.fleet))

    choosing, testing = (scenarios_of(today.prices, day, seed, flag) for flag in (False, True))

    def offers_under(rules: MarketRules) -> list[tuple[UnitOffer, list[str]]]:
        bidder = Bidder(form, rules, seed)
        work = partial(_offer_unit, whole, prices, ahead, bidder, choosing, testing)
        return list(run_tasks(work, today.fleet, executor))

    units, notes = [], [_basis(today.prices), *map(WarningNote, notes_on_tenths(today))]
    for unit, remarks in offers_under(rules):
        units.append(unit)
        notes += [about(unit.name, remark) for remark in remarks]
    if hours is None and has_dates(prices.times) and day * prices.step_hours < SHORTEST_DAY:
        notes.append(f"only {day * prices.step_hours:g} h are offered, and not a whole day")
    if conditions._reserve_source():
        notes.append("reserves are expected to clear at the prices given, in every scenario")
    offers = Offers(form, today, tuple(units), _rules=rules)
    if isinstance(rules, Exchange):
        offers = replace(offers, problem=_with_offsets(rules, today, hours))
        unshaped = sum(unit.expected_profit for unit, _ in offers_under(MarketRules()))
        notes = [*_notes_on_exchange(rules, offers, unshaped), *notes]
    for note in notes:
        if isinstance(note, WarningNote):
            warn(note)
    return replace(offers, notes=tuple(notes))


def _form(form: str | None, rules: MarketRules) -> str:
    if form is not None:
        require_choice("`form`", form, FORMS)
    if not isinstance(rules, Exchange):
        return form or "blocks"
    if form not in (None, rules._form):
        raise InputError(f"{rules._title} takes the form {rules._form}; leave out `form`")
    return rules._form


def _from_midnight(rules: Exchange, prices: PriceProcess, conditions: Conditions) -> PriceProcess:
    moved = rules.from_midnight(prices)
    if conditions and moved.times[0] != rules._on_its_clock(prices).times[0]:
        raise InputError(
            f"{rules._title}'s day does not begin where the prices do, so the conditions would be "
            "out of step; give both for rules.from_midnight(prices)"
        )
    return moved


def _with_offsets(rules: Exchange, today: Problem, hours: float | None) -> Problem:
    from ..probability.history.market_day import with_offsets

    prices = with_offsets(today.prices, rules._zone)
    first, end = prices.times[0], following(prices.times, prices.step_hours, 1)[0]
    is_midnight = (end.hour, end.minute) == (0, 0) and (end.date() - first.date()).days == 1
    if not is_midnight and (hours is None or end.date() != first.date()):
        raise InputError(
            f"the steps to offer run from {first} to {end}, which is not {rules._title}'s day; "
            + ("give a price for each of its steps" if hours is None else "leave out `hours`")
        )
    return replace(today, prices=prices)


def _notes_on_exchange(rules: Exchange, offers: Offers, unshaped: float) -> list[str]:
    cost = unshaped - offers.expected_profit
    return [
        f"selfcommit submits nothing, and no file of its making has been sent to {rules._title}. "
        f"These facts are not confirmed by the market: {rules._unconfirmed}",
        f"{rules._title}'s rules are expected to cost {cost:z,.2f} in the day, against offers "
        "under the default limits",
        *map(WarningNote, rules._notes(offers)),
    ]


def clear(
    offers: Offers, prices: PriceProcess | ArrayLike, reserve_prices: Conditions | None = None
) -> Plan:
    """Apply a day's offers to the prices that came about.

    Of a unit's blocks, the one with the most surplus is accepted, if it has any. Three-part offers
    are awarded the schedule that earns most within the day at those offers.

    Parameters
    ----------
    offers
        What `offer` returned.
    prices
        The auction's price a MWh for each step that was offered.
    reserve_prices
        Those that came about, as `read_reserve_prices` gives them. Three-part offers are awarded
        energy and reserves together. By default they are the prices that `offer` was given.

    Returns
    -------
    Plan
        The award, with what it earns at the units' true costs. Its notes name the blocks taken.
    """
    require_type("offers", offers, Offers, "offer makes them")
    given, offered = known_series(prices, "the prices to clear at"), offers.prices
    real = given.expected_price
    if has_dates(given.times):
        _compare_times(given, offered)
    if len(real) != offered.steps:
        raise InputError(
            f"there are {len(real)} prices; give one for each of the {offered.steps} steps"
        )
    bids = [unit._bid for unit in offers.units if unit._bid]
    problem = offers.problem
    if reserve_prices is not None:
        _require_reserve_prices(offers, reserve_prices)
        paid = reserve_prices.window(0, len(real))
        problem = replace(problem, conditions=problem.conditions._with_reserve_prices_of(paid))
        bids = [bid.at_reserve_prices(paid) for bid in bids if isinstance(bid, ThreePartBid)]
    awards = [bid.audited(bid.award(real[None])) for bid in bids]
    modes = np.vstack([award.modes[:, : len(real)] for award in awards])
    output = np.vstack([award.output[:, : len(real)] for award in awards])
    settled = known_prices(real, step_hours=offered.step_hours, times=offered.times)
    notes = [
        f"{unit.name}: block {number} is accepted"
        for unit in offers.units
        if isinstance(unit._bid, BlockBid) and (number := unit._bid.accepted(real[None])[0])
    ]
    plan = priced_plan(replace(problem, prices=settled), modes, output, "dp")
    return replace(plan, notes=(*notes, *notes_on_tenths(offers.problem)))


def _require_reserve_prices(offers: Offers, given: Conditions) -> None:
    require_type("reserve_prices", given, Conditions, "read_reserve_prices makes them")
    if offers.form == "blocks":
        require_energy_alone(given, "block offers")
    if not given or given._with_reserve_prices_of(Conditions()):
        raise InputError("reserve_prices must hold prices of reserves, and nothing else")
    given.check_against(offers.problem.fleet, MAX_STEPS)


def _compare_times(given: PriceProcess, offered: PriceProcess) -> None:
    if given.steps > 1 and given.step_hours != offered.step_hours:
        raise InputError(
            f"the prices have steps of {given.step_hours:g} h, and the offers of "
            f"{offered.step_hours:g} h; give a price for each step that was offered"
        )
    firsts = given.times[0], offered.times[0]
    if all(getattr(first, "tz", None) for first in firsts):
        firsts = firsts[0].tz_convert(firsts[1].tz), firsts[1]
    begins, due = (str(first)[:16].replace("T", " ") for first in firsts)
    if has_dates(offered.times) and begins != due:
        warn(f"the offers begin at {due}, but are cleared at prices that begin at {begins}")


def offered_steps(prices: PriceProcess, hours: float | None) -> int:
    if hours is None:
        # Two days are sure to reach midnight, whatever the clocks do.
        times = prices._through(steps_in(48, prices.step_hours, "two days")).times
        steps = steps_to_midnight(times, prices.step_hours)
        if len(prices._recent_days()) and days_and_slots(times, prices.step_hours)[1][0]:
            warn(
                f"the price history ends within a day, so only its rest is offered, from "
                f"{times[0]}; end it with a whole day by `end`"
            )
        return min(steps, prices._own_steps or steps)
    steps = steps_in(hours, prices.step_hours, "`hours`")
    require_count("the number of steps to offer", steps, MAX_OFFERED_STEPS)
    if steps > (prices._own_steps or prices._through(steps).steps):
        raise InputError(
            f"`hours` is {hours:g}, but the prices cover {prices.steps * prices.step_hours:g}"
        )
    return steps


def _offer_unit(
    problem: Problem,
    prices: PriceProcess,
    look_ahead: int,
    bidder: Bidder,
    choosing: Scenarios,
    testing: Scenarios,
    unit: Unit,
) -> tuple[UnitOffer, list[str]]:
    day = problem.prices.steps
    beyond = steps_beyond(unit, look_ahead, prices.step_hours)
    known, ruled = (
        prices._through(day + beyond),
        int(problem.conditions.only(unit.name)._rules_alone()._planned_steps().max(initial=-1)) + 1,
    )
    steps = max(known.steps, ruled + beyond * (ruled > known.steps))

    def expected(steps: slice) -> PriceProcess:
        """Where a condition lies past all that is known of prices, the last day's repeat."""
        seen = prices._through(steps.stop).expected_price
        repeated = np.append(seen, np.resize(seen[-day:], steps.stop))[: steps.stop]
        return known_prices(repeated, step_hours=prices.step_hours)

    outlook = RollingWindows(open_ended(problem, steps), unit, [0, day], look_ahead)
    return appraise(
        outlook.plan(0, unit, expected, partial(bidder.bid, scenarios=choosing)), testing
    )


def _basis(prices: PriceProcess) -> str:
    if prices.is_known:
        return "the prices are known, so the chances and the profit are those of that one day"
    if is_listed(prices):
        return (
            "the chances and the profit are those of the scenarios that chose the offers, since "
            "there are no others, and so may be too high"
        )
    return MethodNote(
        f"the chances and the profit are means over {TESTING:,} scenarios that played no part in "
        "choosing the offers"
    )
