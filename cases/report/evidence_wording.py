"""A simulation and a backtest in words and rows, for the terminal and the page alike."""

from typing import Any

import numpy as np

from ...models.notes import MethodNote, about
from ...validation import Backtest, ForecastScore, Simulation
from ...validation.forecasting import WARM_UP_DAYS
from ...validation.results.backtest import UNBOUNDED
from .currency import amount, figure, labelled
from .wording import BACKTEST_MARKETS, STRATEGIES, Rows

LONG_HORIZON_DAYS = 31
GAINS = {
    "model_0_to_1": "Output follows prices",
    "model_1_to_2": "So do starts and stops",
    "model_2_to_perfect_foresight": "Perfect foresight",
}


def simulation_headline(result: Simulation) -> str:
    policy = result.models[2]
    return (
        f"Over {len(policy.profits):,} paths, the adaptive plan earns a gross margin of "
        f"{amount(policy.mean)} on average, and from {amount(policy.quantiles[0.05])} to "
        f"{amount(policy.quantiles[0.95])} on nine paths in ten"
    )


def simulation_rows(result: Simulation) -> Rows:
    rows = [
        [
            STRATEGIES[name],
            "" if found.claimed is None else f"{found.claimed:z,.0f}",
            f"{found.mean:z,.0f} ± {found.standard_error:,.0f}",
            *(f"{found.quantiles[share]:z,.0f}" for share in (0.05, 0.5, 0.95)),
            f"{found.chance_of_loss:.2%}",
            f"{found.cvar:z,.0f}",
        ]
        for name, found in result.strategies.items()
    ]
    return [
        "",
        labelled("Predicted"),
        labelled("Earns"),
        "5%",
        "Median",
        "95%",
        "Chance of loss",
        "CVaR 5%",
    ], rows


def option_rows(result: Simulation) -> Rows:
    rows = [
        [GAINS[name], f"{figure(gain.mean)} ± {figure(gain.standard_error, gain.mean)}"]
        for name, gain in result.option_values.items()
    ]
    return ["", labelled("Option value")], rows


def simulation_notes(result: Simulation) -> list[str]:
    notes = list(dict.fromkeys(note for plan in result.plans.values() for note in plan.notes))
    foreseen = len(result.perfect_foresight.profits)
    if foreseen < len(result.models[0].profits):
        notes.append(
            f"perfect foresight was solved on the first {foreseen:,} paths, so the quantiles and "
            "risks of every strategy are for those paths"
        )
    if (gain := result.models[2].within_bins) > 0.005:
        notes.append(
            MethodNote(
                "a prediction takes each band of prices at its mean, but output follows the price; "
                f"that adds {amount(gain)} to the adaptive plan, and "
                f"{amount(result.models[1].within_bins)} to the fixed schedule"
            )
        )
    prices = result.plans[2].prices
    if prices.steps * prices.step_hours > 24 * LONG_HORIZON_DAYS:
        notes.append(
            "these paths leave out any lasting move in power or fuel prices, so over so long a "
            "horizon their range is far too narrow; use selfcommit value for a budget or its risk"
        )
    return [
        "± is the sampling error of a mean, and is no measure of risk; CVaR is the mean of the "
        "worst 5% of paths",
        *notes,
    ]


def backtest_headline(result: Backtest) -> str:
    days, name = result.days, result._headline
    profit, best = (result.plans[one].expected_profit for one in (name, "perfect_foresight"))
    text = f"Over {len(days):,} days, {days[0]} to {days[-1]}, " if days[1:] else f"On {days[0]}, "
    text += (
        f"{'the adaptive plan earns' if name == 'model_2' else STRATEGIES[name].lower() + ' earn'} "
    )
    text += f"a gross margin of {amount(profit)}"
    return text + (f", or {profit / best:.1%} of perfect foresight" if best > 0.005 else "")


def backtest_notes(result: Backtest) -> list[str]:
    notes, headline = [BACKTEST_MARKETS[result.market]], STRATEGIES[result._headline]
    notes.append(
        MethodNote(
            f"the {WARM_UP_DAYS} days before the first that is scored only fit the price model"
        )
    )
    if (plan := result.plans.get("two_settlement")) is not None:
        notes.append(
            f"the spread between the prices adds {amount(plan.by_step('spread').sum())} to the "
            "adaptive plan"
        )
    if result.gap_closed is not None and result.gap_closed > 0:
        notes.append(
            MethodNote(
                f"{headline}: {result.gap_closed:.0%} of the gap from yesterday's prices to "
                "perfect foresight is closed"
            )
        )
    notes += [] if result.forecast is None else [score_sentence(result.forecast)]
    own = (about(STRATEGIES[name], note) for name, notes in result.notes.items() for note in notes)
    return [*notes, *own]


def score_sentence(score: ForecastScore) -> str:
    low, high = np.nanmin(score.coverage_by_hour), np.nanmax(score.coverage_by_hour)
    return MethodNote(
        f"over {score.days:,} past days, the forecast's mean absolute error was "
        f"{amount(score.mean_absolute_error)}, and its 90% band held {score.coverage:.0%} "
        f"of prices ({low:.0%} to {high:.0%} by hour of the day)"
    )


def unit_share_rows(result: Backtest) -> Rows:
    """Each unit's share of perfect foresight under each strategy, beside that profit."""
    shares = result.by_unit().set_index(["unit", "strategy"])["share_of_perfect_foresight"]
    names = [name for name in result.plans if name not in ("perfect_foresight", *UNBOUNDED)]
    rows = [
        [
            unit.name,
            *(_share(shares[unit.name, name]) for name in names),
            figure(unit.expected_profit),
        ]
        for unit in result.plans["perfect_foresight"].units
    ]
    return ["Unit", *(STRATEGIES[name] for name in names), labelled("Perfect foresight")], rows


def _share(share: Any) -> str:
    return "" if np.isnan(share) else f"{share:z.1%}"


def backtest_rows(result: Backtest) -> Rows:
    rows = [
        [
            STRATEGIES[name],
            figure(profit),
            _share(share),
            f"{starts:,}",
            day,
            figure(worst, profit),
        ]
        for name, profit, share, starts, day, worst, _ in result.table().itertuples(index=False)
    ]
    return [
        "",
        labelled("Gross margin"),
        "Of perfect foresight",
        "Starts",
        "Worst day",
        "Its margin",
    ], rows
