"""What a simulation found."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from ...models import Plan
from ...probability.common.arrays import Floats, standard_error

if TYPE_CHECKING:
    import pandas as pd

QUANTILES = (0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99)
WORST_SHARE = 0.05


@dataclass(frozen=True)
class Estimate:
    mean: float
    standard_error: float

    @classmethod
    def of(cls, sample: Floats) -> Estimate:
        return cls(float(sample.mean()), standard_error(sample))


@dataclass(frozen=True, eq=False)
class Outcome:
    """One strategy's profit over the paths.

    Attributes
    ----------
    claimed
        What the recursion said; None for perfect foresight.
    mean, standard_error
        With the control variate. The figures of risk are of the raw ``profits``, on the paths that
        perfect foresight was solved on.
    within_bins
        The part of the mean that comes from answering each price itself, where the recursion sees
        only the mean of its bin. It is 0 unless the prices come from a history.
    cvar
        The mean profit of the worst 5% of paths.
    """

    claimed: float | None
    mean: float
    standard_error: float
    quantiles: dict[float, float]
    chance_of_loss: float
    cvar: float
    profits: Floats = field(repr=False)
    within_bins: float = 0.0


def describe(
    profits: Floats,
    control: Floats,
    claimed: float | None,
    shared: int,
    within: Floats | float = 0.0,
) -> Outcome:
    estimate, ordered = Estimate.of(profits - control), np.sort(profits[:shared])
    return Outcome(
        claimed=claimed,
        mean=estimate.mean,
        standard_error=estimate.standard_error,
        quantiles=dict(zip(QUANTILES, np.quantile(ordered, QUANTILES).tolist(), strict=True)),
        chance_of_loss=float((ordered < -1e-6).mean()),
        cvar=float(ordered[: max(1, round(WORST_SHARE * len(ordered)))].mean()),
        profits=profits,
        within_bins=float(np.mean(within)),
    )


@dataclass(frozen=True, eq=False)
class Simulation:
    """What a simulation found.

    Parameters
    ----------
    plans
        Each model's plan, by its number.
    models
        What each of those plans earned over the paths.
    perfect_foresight
        What the best plan for each path earned.
    option_values
        The gain from each step in flexibility, measured path by path.
    seed
        The seed of the paths.
    """

    plans: dict[int, Plan]
    models: dict[int, Outcome]
    perfect_foresight: Outcome
    option_values: dict[str, Estimate]
    seed: int

    @property
    def strategies(self) -> dict[str, Outcome]:
        """Each model's outcome and perfect foresight's, by name."""
        named = {f"model_{model}": outcome for model, outcome in self.models.items()}
        return {**named, "perfect_foresight": self.perfect_foresight}

    def table(self) -> pd.DataFrame:
        """The distribution of each strategy's profit.

        Returns
        -------
        DataFrame
            A row for each strategy, with its claim, mean, risk figures and quantiles.
        """
        import pandas as pd

        return pd.DataFrame(
            {
                "strategy": name,
                "paths": len(outcome.profits),
                "claimed": outcome.claimed,
                "mean": outcome.mean,
                "standard_error": outcome.standard_error,
                "within_bins": outcome.within_bins,
                "chance_of_loss": outcome.chance_of_loss,
                "cvar": outcome.cvar,
                **{f"p{100 * share:g}": value for share, value in outcome.quantiles.items()},
            }
            for name, outcome in self.strategies.items()
        )
