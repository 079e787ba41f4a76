"""Each kind of result, as printed."""

from collections.abc import Iterable
from functools import singledispatch

import numpy as np

from ...models import Offers, Plan, Review, Valuation
from ...models.accounts.ledger import mode_chances
from ...probability import MarketPrices, PriceProcess
from ...probability.common.arrays import Floats
from ...validation import Backtest, CrossCheck, ForecastScore, Simulation
from .calls import calls
from .evidence_wording import (
    backtest_headline,
    backtest_notes,
    backtest_rows,
    option_rows,
    score_sentence,
    simulation_headline,
    simulation_notes,
    simulation_rows,
    unit_share_rows,
)
from .headlines import METHODS, answer, method, scope
from .look_back import earnings_rows, month_tables
from .offer_wording import MARKETS, offer_summary_rows, offers_headline, unit_offer_rows
from .review_wording import review_headline, review_notes, review_scope, review_topics
from .terminal import heading, money, say, schedule_bar, show_table
from .times import ruler
from .value_wording import value_headline, value_scope, value_topics
from .wording import (
    Topic,
    action_rows,
    crosscheck_rows,
    parts_rows,
    plan_notes,
    plant_tables,
    unpriced_limits,
)

LONGEST_BAR = 48
MAX_UNITS_SHOWN = 8


@singledispatch
def show(result: object) -> None:
    raise TypeError(f"there is no report for {type(result).__name__}")


@show.register
def _plan(plan: Plan) -> None:
    _show_answer(answer(plan), scope(plan), plan_notes(plan))
    say()
    show_table(*(earnings_rows if plan.prices.is_known else action_rows)(plan))
    if plan.prices.steps <= LONGEST_BAR or not plan.prices.is_known:
        say()
        show_schedules(plan)
    for title, table in month_tables(plan, most=3).items():
        heading(title)
        show_table(*table)
    if sentences := [f"{name}: {text}" for name, text in calls(plan)]:
        heading("How close each call is")
        say("\n".join(sentences))
    say()
    show_table(*parts_rows(plan))
    for title, table in plant_tables(plan).items():
        heading(title)
        show_table(*table)
    say(f"\nMethod: {method(plan)}.")


def show_schedules(plan: Plan) -> None:
    steps = min(plan.prices.steps, LONGEST_BAR)
    rows: list[tuple[str, str]] = []
    for unit, accounts in zip(plan.problem.fleet, plan._accounts, strict=True):
        names = [f"{unit.name} {mode.name}" for mode in unit.modes] or [unit.name]
        rows += zip(names, map(schedule_bar, mode_chances(unit, accounts)[1:, :steps]), strict=True)
    show_table(["Hours on", ruler(plan.prices, steps)], rows)
    if any(unit.schedule is None for unit in plan.units):
        say("Later steps depend on prices: a heavier mark is a higher chance of being on.")
    if steps < plan.prices.steps:
        say(f"The first {steps * plan.prices.step_hours:g} hours are shown.")


@show.register
def _crosscheck(result: CrossCheck) -> None:
    heading(f"Model {result.milp.model}, {result.milp.problem.segments} segments")
    show_table(*crosscheck_rows(result))
    say()
    for check in result.checks:
        say(f"{'ok    ' if check.passed else 'FAILED'} {check.name}: {check.detail}")
    for note in (*result.milp.notes, *result.dp.notes):
        say(f"Note: {note}.")
    heading(result.verdict)


@show.register
def _simulation(result: Simulation) -> None:
    heading(simulation_headline(result))
    show_table(*simulation_rows(result))
    heading("What each step in flexibility adds, path by path")
    show_table(*option_rows(result))
    for note in simulation_notes(result):
        say(f"Note: {note}.")
    say(f"Method: {'; '.join(METHODS)}.")


@show.register
def _backtest(result: Backtest) -> None:
    heading(backtest_headline(result))
    show_table(*backtest_rows(result))
    heading("Each unit's share of perfect foresight")
    show_table(*unit_share_rows(result))
    say()
    for note in backtest_notes(result):
        say(f"Note: {note}.")


@show.register
def _offers(offers: Offers) -> None:
    notes = [*offers.notes, *unpriced_limits(offers.problem.fleet)]
    _show_answer(offers_headline(offers), MARKETS[offers.form], notes)
    say()
    show_table(*offer_summary_rows(offers))
    for unit in offers.units[:MAX_UNITS_SHOWN]:
        heading(unit.name)
        headers, rows = unit_offer_rows(offers, unit)
        show_table(headers, rows) if rows else say(
            "Nothing is offered, since no run within the limits pays."
        )
    say("\nEvery step of every offer is in the JSON, and in offers.csv with --out.")


@show.register
def _valuation(result: Valuation) -> None:
    _show_answer(value_headline(result), value_scope(result), result.notes)
    show_topics(value_topics(result).values())


@show.register
def _review(result: Review) -> None:
    _show_answer(review_headline(result), review_scope(result), review_notes(result))
    show_topics(review_topics(result).values())


def _show_answer(headline: str, scope: str, notes: Iterable[str]) -> None:
    heading(headline)
    say(f"{scope}.")
    for note in notes:
        say(f"Note: {note}.")


def show_topics(topics: Iterable[Topic]) -> None:
    for title, text, table in topics:
        heading(title)
        show_table(*table)
        if text:
            say(text)


def show_prices(prices: PriceProcess, score: ForecastScore | None = None) -> None:
    headers = ["Time", "Expected", "5%", "Median", "95%"]
    columns = [prices.expected_price, *prices.quantiles([0.05, 0.5, 0.95])]
    if isinstance(prices, MarketPrices):
        headers.append("Shortage %")
        columns.append(100 * prices.probabilities[:, -1])
        if prices.expected_price_error is not None:
            headers.append("Standard error")
            columns.append(prices.expected_price_error)
    rows = zip(prices.times, *columns, strict=True)
    show_table(headers, ([str(time)[:16], *map(money, row)] for time, *row in rows))
    if isinstance(prices, MarketPrices):
        say(f"Method: {prices.method}. Probability repaired: {prices.repaired_mass:.1e}.")
    if score is not None:
        say(f"Note: {score_sentence(score)}.")


def show_joint(joint: Floats, r: int, t: int) -> None:
    heading(f"Pr[J({r}) = row, J({t}) = column], leaving out units below 1e-6")
    rows, columns = (np.flatnonzero(joint.sum(axis=axis) > 1e-6) for axis in (1, 0))
    cells = ([m + 1, *(f"{p:.6f}" for p in joint[m, columns])] for m in rows)
    show_table(["", *map(str, columns + 1)], cells)
