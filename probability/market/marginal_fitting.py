"""Rescale a joint table until it has given marginals: the heart of the conditioned chain."""

import numpy as np

from ..common.arrays import Floats

CELL_FLOOR = 1e-18
TOLERANCE = 1e-10
MAX_SWEEPS = 5_000


def fit_marginals(table: Floats, rows: Floats, columns: Floats) -> tuple[Floats, float]:
    """Iterative proportional fitting. Returns the table, and the L1 residual at the last sweep.

    Whatever mass the sweeps leave unplaced is spread as if the two steps were independent, so
    the result has the marginals asked for even after a miss.
    """
    table = table + CELL_FLOOR
    column_scale = np.ones(len(columns))
    for _ in range(MAX_SWEEPS):
        row_scale = rows / (table @ column_scale)
        column_sums = row_scale @ table
        residual = float(np.abs(column_sums * column_scale - columns).sum())
        if residual < TOLERANCE:
            break
        column_scale = columns / column_sums

    table *= row_scale[:, None]
    table *= columns / np.maximum(table.sum(axis=0), np.finfo(float).tiny)
    table *= np.minimum(1, rows / np.maximum(table.sum(axis=1), np.finfo(float).tiny))[:, None]
    row_gap = np.maximum(rows - table.sum(axis=1), 0)
    column_gap = np.maximum(columns - table.sum(axis=0), 0)
    if column_gap.sum() > 0:
        table += np.outer(row_gap, column_gap / column_gap.sum())
    return table, residual
