"""The demand side of the market: a Gauss-Markov load (§3.1, assumption 3)."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..common.arrays import Floats, finite_array
from ..common.calendar import step_and_times
from ..common.errors import InputError
from ..common.limits import LARGEST_NUMBER, MAX_STEPS, require_count
from ..process import check_step_hours, step_labels

if TYPE_CHECKING:
    import pandas as pd

PAPER_PHI = 0.879


class Load:
    """A load forecast whose error is an AR(1) process, known through hour −1.

    Parameters
    ----------
    mean
        Expected load in MW for steps 0 to T. Net load may be negative.
    sigma
        The error's hourly innovation in MW, whatever the step length.
    phi
        The error's hourly autocorrelation.
    step_hours
        The length of a step in hours. By default it is the spacing of the times, or else 1.
    times
        A label for each of steps 0 to T.

    Examples
    --------
    >>> Load([1000, 1100], sigma=10, phi=0.5).variance.tolist()
    [100.0, 125.0]
    """

    _convention: Any = None  # As for `PriceProcess`.

    def __init__(
        self,
        mean: ArrayLike,
        sigma: float,
        phi: float = PAPER_PHI,
        *,
        step_hours: float | None = None,
        times: ArrayLike | pd.Index | None = None,
    ) -> None:
        self.mean = finite_array(mean, "load", 1)
        require_count("the load's length (step 0 and each step after)", len(self), MAX_STEPS, 2)
        step_hours, times = step_and_times(mean, step_hours, times)
        check_step_hours(step_hours)
        if not 0 <= sigma <= LARGEST_NUMBER:
            raise InputError(f"`sigma` is {sigma}; give a finite MW figure, 0 or more")
        if not -1 < phi <= 1 or (phi < 0 and step_hours % 1):
            raise InputError(
                f"`phi` is {phi}; give a number above −1 and at most 1, "
                "and not below 0 unless steps are whole hours"
            )
        self.sigma = float(sigma)
        self.phi = float(phi)
        self.step_hours = float(step_hours)
        self.times = step_labels(times, len(self), step_hours, first=0)

        hours_unknown = 1 + step_hours * np.arange(len(self))
        growth = hours_unknown if phi == 1 else (1 - (phi**2) ** hours_unknown) / (1 - phi**2)
        self.variance: Floats = self.sigma**2 * growth

    def __len__(self) -> int:
        return len(self.mean)

    def _through(self, step: int) -> Load:
        kept = slice(step + 1)
        load = Load(
            self.mean[kept],
            self.sigma,
            self.phi,
            step_hours=self.step_hours,
            times=self.times[kept],
        )
        load._convention = self._convention
        return load

    def covariance(self, r: int, t: int) -> float:
        """σ_rt: the covariance of the load at two steps.

        Parameters
        ----------
        r
            One step, from 0.
        t
            The other step.

        Returns
        -------
        float
            The covariance, in MW².
        """
        return float(self.variance[min(r, t)]) * math.pow(self.phi, abs(t - r) * self.step_hours)
