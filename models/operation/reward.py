"""What a running unit earns in one step, as a function of its output and the price (eq. 19)."""

from dataclasses import dataclass

import numpy as np

from ...probability.common.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class StepReward:
    """Arrays run over the steps, from 0. Arguments broadcast together."""

    step_hours: float
    p_max: Floats
    #: Rows of `Piece`, from p_min up: the hourly fuel cost at the unit's own fuel price.
    pieces: Floats
    #: What each step's fuel bill is, as a multiple of that.
    fuel_scale: Floats
    #: Variable and carbon costs a MWh.
    energy_cost: Floats

    def weights(self, step: Ints | int | slice, price: Floats) -> tuple[Floats, Floats]:
        """What the step earns for each MW, and what it pays for each unit of `hourly_fuel`."""
        margin = price - self.energy_cost[step]
        return self.step_hours * margin, self.step_hours * self.fuel_scale[step]

    def __call__(
        self, step: Ints | int, price: Floats, output: Floats, fuel: Floats | None = None
    ) -> Floats:
        """Revenue less running costs. ``fuel`` spares working out `hourly_fuel` again."""
        margin, fuel_weight = self.weights(step, price)
        return margin * output - fuel_weight * (self.hourly_fuel(output) if fuel is None else fuel)

    def best_output(self, step: Ints | int, price: Floats) -> Floats:
        """P* of eq. 20: the output at which marginal cost meets the price."""
        margin, fuel_weight = self.weights(step, price)
        output = np.full(margin.shape, self.pieces[0, 0])
        for left, right, _, slope, curvature in self.pieces:
            gain = margin - fuel_weight * slope
            if curvature:
                steepness = np.maximum(2 * fuel_weight * curvature, 1e-100)
                output += np.clip(gain / steepness, 0, right - left)
            else:
                output += (gain > 0) * (right - left)
        return np.asarray(np.minimum(output, self.p_max[step]))

    def best(self, prices: Floats) -> Floats:
        """g_t(1, j) of eq. 19, for a table of steps by prices."""
        steps = np.arange(len(prices))[:, None]
        return self(steps, prices, self.best_output(steps, prices))

    def hourly_fuel(self, output: Floats) -> Floats:
        fuel = self.pieces[0, 2]
        for left, right, _, slope, curvature in self.pieces:
            above = np.clip(output - left, 0, right - left)
            fuel = fuel + above * (slope + curvature * above)
        return np.asarray(fuel)
