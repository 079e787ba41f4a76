"""Operate window after window, carrying each unit's state across the joins."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate, chain, pairwise, starmap
from numbers import Real
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..probability.common.arrays import Bools, Floats, Ints
from ..probability.common.calendar import steps_in
from ..probability.common.errors import InputError
from ..probability.common.workers import run_tasks
from ..probability.process import PriceProcess, Progress
from ..probability.scenarios import known_prices
from .accounts.orders import steps_until_start
from .arguments import make_problem
from .audit.gate import audited
from .dp import method_for, sharing_allowance
from .dp.pacing import Pacing
from .notes import WarningNote
from .operation.outlook import RollingWindows, Window, open_ended, steps_beyond
from .plan import Plan, priced_plan
from .plant.carried import carry_state
from .plant.conditions import Conditions
from .plant.limits import COUNTED
from .plant.unit import Unit
from .problem import Problem

#: For a window and the prices that came about in it: modes, output and the steps from its
#: last one to the next start that is intended. None if the window has no feasible plan.
WindowOperator: TypeAlias = Callable[[Window, Floats], tuple[Ints, Floats, int] | None]


@dataclass(frozen=True)
class Strategy:
    """A way to operate each window: what it expects of the steps in a slice, and how it plays."""

    forecast: Callable[[slice], PriceProcess]
    play: WindowOperator
    #: Whether fuel, carbon and reserve prices are known past the window, or its last ones are held.
    foresees_quotes: bool = False
    #: Whether it expects to go on after the last window, and so looks as far ahead from that one.
    goes_on: bool = False


def follow_model(
    model: int, output_step: float | None, window: Window, real: Floats
) -> tuple[Ints, Floats, int] | None:
    """The `WindowOperator` of a model's policy, which sees each price in turn."""
    found = method_for(window.problem, output_step, model).solve(window.unit)
    if not found.is_feasible:
        return None
    if (fixed := found.policy.fixed) is not None:
        (modes, output), steps = fixed, len(real)
        return modes[:steps], output[:steps], int((modes[steps - 1 :] > 0).argmax())
    (modes,), (output,), (planned,) = found.policy.operate(window.problem.prices.locate(real))
    return modes, output, int(planned)


@dataclass(frozen=True)
class Rolling:
    """Windows of ``problem``'s known prices, which begin and end at ``joins``.

    Given the ``history`` of which those prices are the end, each limit that has no adder gets one.
    """

    problem: Problem
    joins: Sequence[int]
    look_ahead: int
    history: Problem | None = None

    def operate(
        self,
        strategies: Sequence[Strategy],
        executor: Executor | None = None,
        progress: Progress | None = None,
    ) -> list[Plan]:
        """Each strategy's stitched schedule, settled at the real prices."""
        fleet = self.problem.fleet
        by_unit: list[tuple[Ints, Floats]] = []
        windows = len(self.joins) - 1

        def report(done: int) -> None:
            if progress is not None:
                progress(len(by_unit) * windows + done, len(fleet) * windows)

        # Workers cannot report, so with them progress moves a unit at a time.
        work = partial(self._operate_unit, strategies, None if executor else report)
        for operated in run_tasks(work, fleet, executor):
            if executor:
                report(windows)
            by_unit.append(operated)
        modes, output = (np.stack(part, axis=1) for part in zip(*by_unit, strict=True))
        plans = []
        for schedules, outputs in zip(modes, output, strict=True):
            spent = chain(*map(partial(_spent_limits, self.problem), fleet, schedules > 0))
            plan = priced_plan(self.problem, schedules, outputs, "dp")
            plans.append(audited(replace(plan, notes=tuple(spent)), "the stitched schedule"))
        return plans

    def _operate_unit(
        self, strategies: Sequence[Strategy], report: Callable[[int], None] | None, unit: Unit
    ) -> tuple[Ints, Floats]:
        """Modes and output, strategies by steps."""
        problem, real = self.problem, self.problem.prices
        longer = real.steps + steps_beyond(unit, self.look_ahead, real.step_hours)
        output = np.zeros((len(strategies), real.steps))
        modes, standing = output.astype(np.int8), [unit] * len(strategies)
        outlooks = {
            goes_on: RollingWindows(
                open_ended(problem, longer) if goes_on else problem,
                unit,
                self.joins,
                self.look_ahead,
            )
            for goes_on in {strategy.goes_on for strategy in strategies}
        }
        pacing = Pacing(self.history, unit, real.steps, problem.limits_of(unit))

        def attempt(s: int, steps: slice, window: Window) -> tuple[Ints, Floats, int] | None:
            window = window._replace(unit=pacing.steered(window.unit, steps.start, s))
            return strategies[s].play(window, real.expected_price[steps])

        for number, steps in enumerate(
            sharing_allowance(list(starmap(slice, pairwise(self.joins))))
        ):
            times = real.times[steps]
            for s, strategy in enumerate(strategies):
                modes[s, steps], output[s, steps], planned = outlooks[strategy.goes_on].plan(
                    number,
                    standing[s],
                    strategy.forecast,
                    partial(attempt, s, steps),
                    strategy.foresees_quotes,
                )
                last = steps.stop - steps.start - 1
                due = int(steps_until_start(standing[s], real.step_hours, last, np.array(planned)))
                standing[s] = carry_state(
                    standing[s], modes[s, steps], output[s, steps], due, real.step_hours, times
                )
            if report is not None:
                report(number + 1)
        return modes, output


def _spent_limits(problem: Problem, unit: Unit, on: Bools) -> Iterator[str]:
    """A limit on hours has run out once it leaves too few for another run."""
    prices, initially_on = problem.prices, unit.initial_hours > 0
    for given, limit in zip(unit._limits, problem.limits_of(unit), strict=True):
        named, used = f"{COUNTED[limit.counted]} of {given}", limit.used(on, initially_on)
        least = max(unit.min_up, prices.step_hours) - 1e-6 if limit.column else 1
        is_spent = np.array(limit.mosts) - used * limit.each < least
        counted = on if limit.column else np.diff(on * 1, prepend=initially_on) > 0
        last = np.flatnonzero(counted).max(initial=-1)
        if len(used) > 1:
            periods = f"{is_spent.sum()} of {len(used)} {limit.period}s"
            yield f"{unit.name} used all its {named} in {periods}"
        elif is_spent[0] and 0 <= last < prices.steps - 1:
            yield WarningNote(f"{unit.name}'s {named} ran out at {prices.times[last]}")
        else:
            yield f"{unit.name} used {used[0] * limit.each:g} of its {named}"


def solve_rolling(
    fleet: Iterable[Unit],
    prices: PriceProcess | ArrayLike,
    window: float | Sequence[float] = 24,
    look_ahead: float = 0,
    *,
    ramps: bool = True,
    conditions: Conditions | None = None,
) -> Plan:
    """Solve known prices a window at a time by the DP, and stitch the windows into one plan.

    What is left of a limit on starts or run hours is carried from window to window. Without an
    adder, a unit spends it as soon as that pays, and a note says when it ran out.

    Parameters
    ----------
    fleet
        The units, as a `Fleet` or a list of `Unit`.
    prices
        Known prices a MWh.
    window
        The hours that each solve commits: one length, or a list that covers all the prices.
    look_ahead
        Further hours that each solve sees, but leaves to the next. A solve looks further by a
        unit's start notice, and if it must to leave a state from which every later condition can
        be met. The prices that it has seen are then repeated.
    ramps
        False drops the fleet's ramp, start-up and shut-down limits.
    conditions
        Fuel and carbon prices, outages and forced status by step.

    Returns
    -------
    Plan
        The stitched schedule, and what it earns.

    Examples
    --------
    >>> from selfcommit.models import QuadraticCost, Unit
    >>> unit = Unit(name="U", p_min=50, p_max=100, cost=QuadraticCost(0, 20), min_up=3,
    ...             initial_hours=-24)
    >>> solve_rolling([unit], [10, 60, 10, 10, 10], window=[2, 1, 2]).expected_profit
    3000.0
    """
    problem = make_problem(fleet, prices, 0, ramps=ramps, conditions=conditions)
    real = problem.prices
    if not real.is_known:
        raise InputError("rolling operation needs known prices; to test forecasts, use backtest")
    joins, ahead = _joins(window, real), steps_in(look_ahead, real.step_hours, "look_ahead")
    sight = {first: last + ahead for first, last in pairwise(joins)}

    def seen(steps: slice) -> PriceProcess:
        """Where a condition takes a plan past its look-ahead, the prices that it saw repeat."""
        known = real.expected_price[steps.start : sight[steps.start]]
        repeated = np.resize(known, steps.stop - steps.start)
        return known_prices(repeated, step_hours=real.step_hours, times=real.times[steps])

    strategy = Strategy(seen, partial(follow_model, 0, None), foresees_quotes=True)
    return Rolling(problem, joins, ahead).operate([strategy])[0]


def _joins(window: float | Sequence[float], prices: PriceProcess) -> list[int]:
    is_single = isinstance(window, Real)
    lengths = [steps_in(hours, prices.step_hours, "window") for hours in np.atleast_1d(window)]
    if 0 in lengths or not (is_single or sum(lengths) == prices.steps):
        hours = prices.steps * prices.step_hours
        raise InputError(
            f"window must be hours above 0, or a list of them that adds up to {hours:g}"
        )
    return (
        [*range(0, prices.steps, lengths[0]), prices.steps]
        if is_single
        else [0, *accumulate(lengths)]
    )
