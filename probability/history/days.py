"""A history as a table of days by times of day, and the steps that follow it in the same table."""

import numpy as np

from ..common.arrays import Floats, Labels
from ..common.calendar import clock_steps, has_dates, steps_in


class Days:
    """Each row is 24 hours on the local clock, and the last past one ends with the history.

    Attributes
    ----------
    count
        The number of rows in the past.
    ahead
        For each later step, its place in the rows that follow, laid end to end.
    """

    def __init__(self, times: Labels, later: Labels, step_hours: float, most: int) -> None:
        self.slots = slots = steps_in(24, step_hours, "a day")
        if has_dates(times):
            past, ahead = clock_steps(times, step_hours), clock_steps(later, step_hours)
        else:
            past, ahead = np.arange(len(times)), len(times) + np.arange(len(later))
        origin = int(past.max()) + 1
        # An hour's grace, for a first day that a clock change has cut short.
        self.count = min(most, int((origin - past[0] + 1 / step_hours) // slots))
        self._first = origin - self.count * slots
        self._places, self.ahead = past - self._first, (ahead - origin).clip(min=0)

    def table(self, values: Floats) -> Floats:
        """Autumn's repeated hour takes its mean, and spring's missing one is interpolated."""
        kept, size = self._places >= 0, self.count * self.slots
        counts = np.bincount(self._places[kept], minlength=size)
        filled = np.flatnonzero(counts)
        means = np.bincount(self._places[kept], values[kept], size)[filled] / counts[filled]
        return np.asarray(np.interp(np.arange(size), filled, means)).reshape(self.count, -1)

    def weekdays(self, rows: int) -> Floats:
        """For that many rows from the first, a flag for each day of the week."""
        day = (self._first + np.arange(rows * self.slots)) // self.slots
        return np.eye(7).take(day % 7, axis=0).reshape(rows, self.slots, 7)
