"""A Pyomo model compiled to a matrix, and the independent parts that the matrix falls into.

Going through Pyomo's standard form, and not its persistent solver interface, is faster, lets
every coefficient be checked first, and makes re-solving with some columns fixed cheap.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap
from pyomo.common.errors import InfeasibleConstraintException, PyomoException
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat
from scipy.sparse import block_array, csr_array
from scipy.sparse.csgraph import connected_components

from ...probability.common.arrays import Bools, Floats, Ints
from ...probability.common.errors import InputError, NoSolutionError

# From this size on, HiGHS drops every row and still reports an optimum.
HUGE = 1e15


class InfeasibleError(NoSolutionError):
    pass


@dataclass(frozen=True, eq=False)
class Matrix:
    """Maximise ``gains``·x. Both kinds of bounds have a lower and an upper column."""

    coefficients: csr_array[Any]
    row_bounds: Floats
    bounds: Floats
    gains: Floats
    is_integer: Bools

    def fixing(self, columns: Ints, values: Floats) -> Matrix:
        """The LP that is left when the integers and ``columns`` are held at ``values``."""
        held, bounds = np.union1d(np.flatnonzero(self.is_integer), columns), self.bounds.copy()
        bounds[held] = values[held, None]
        return replace(self, bounds=bounds, is_integer=np.zeros_like(self.is_integer))


class Parts:
    """What a matrix falls into once each free variable that one equation defines is eliminated.

    The purchase E is such a variable, so this is the paper's theorem as the structure shows it:
    there is a part for each unit, unless some row couples them. Nothing is known here of units.
    """

    def __init__(self, matrix: Matrix) -> None:
        self._matrix, rows = matrix, matrix.coefficients
        by_column = rows.tocsc()
        is_free = np.isinf(matrix.bounds).all(axis=1) & ~matrix.is_integer
        lone = np.flatnonzero(is_free & (np.diff(by_column.indptr) == 1))
        row, pivot = (part[by_column.indptr[lone]] for part in (by_column.indices, by_column.data))
        usable = np.flatnonzero((np.ptp(matrix.row_bounds[row], axis=1) == 0) & (pivot != 0))
        usable = usable[np.unique(row[usable], return_index=True)[1]]
        self._defined, self._defining, self._pivots = lone[usable], row[usable], pivot[usable]

        self._rows = np.setdiff1d(np.arange(rows.shape[0]), self._defining)
        self._columns = np.setdiff1d(np.arange(rows.shape[1]), self._defined)
        self._kept = rows[self._rows][:, self._columns]
        square = csr_array((len(self._columns),) * 2)
        graph: Any = block_array([[None, self._kept], [self._kept.T, square]], format="csr")
        labels = connected_components(graph, directed=False)[1]
        # HiGHS will not judge a row without columns by itself, so it joins some part.
        labels[np.flatnonzero(np.diff(self._kept.indptr) == 0)] = labels[-1]
        self._names, self._labels = np.unique(labels, return_inverse=True)

    def __len__(self) -> int:
        return len(self._names)

    def __iter__(self) -> Iterator[tuple[Ints, Matrix]]:
        """Each part's columns in the whole, and its own matrix."""
        whole, numbers = self._matrix, np.arange(len(self) + 1)
        substituted = whole.gains[self._defined] / self._pivots @ whole.coefficients[self._defining]
        gains = whole.gains - substituted
        labels = np.split(self._labels, [len(self._rows)])
        row_order, column_order = (np.argsort(side, kind="stable") for side in labels)
        ordered = self._kept[row_order][:, column_order]
        edges = (pairwise(np.sort(side).searchsorted(numbers)) for side in labels)
        for (top, bottom), (left, right) in zip(*edges, strict=True):
            rows, columns = (
                self._rows[row_order[top:bottom]],
                self._columns[column_order[left:right]],
            )
            own = whole.bounds[columns], gains[columns], whole.is_integer[columns]
            yield columns, Matrix(ordered[top:bottom, left:right], whole.row_bounds[rows], *own)

    def complete(self, values: Floats) -> None:
        """Work out the eliminated variables, which are 0 in ``values`` so far."""
        rest = self._matrix.coefficients[self._defining] @ values
        values[self._defined] = (self._matrix.row_bounds[self._defining, 0] - rest) / self._pivots


class Compiled:
    """A model's `Matrix`, and the way between its columns and the model's variables."""

    def __init__(self, model: pyo.ConcreteModel) -> None:
        try:
            form = LinearStandardFormCompiler().write(
                model, format=StandardFormFormat.MIXED_STANDARD_FORM, set_sense=pyo.maximize
            )
        except InfeasibleConstraintException as error:
            raise InfeasibleError(str(error)) from error
        except (ValueError, PyomoException) as error:
            raise InputError(f"the model is not linear with finite numbers: {error}") from error
        self.columns, self._rows = form.columns, form.rows
        self._column_of = {id(variable): j for j, variable in enumerate(self.columns)}

        coefficients, gains, sides = (
            csr_array(form.A),
            form.c.toarray()[0],
            np.array(form.rhs, float),
        )
        is_bad = ~(np.abs(coefficients.data) < HUGE)
        bad_rows = [*coefficients.tocoo().coords[0][is_bad], *np.flatnonzero(np.isnan(sides))]
        if bad_rows or not (np.abs(gains) < HUGE).all() or not np.isfinite(form.c_offset[0]):
            where = self._rows[bad_rows[0]].constraint.name if bad_rows else "the objective"
            raise InputError(
                f"{where} has a number that is NaN or at least {HUGE:g}, which HiGHS would "
                "silently mishandle; rescale the data or correct the block"
            )
        sense, unbounded = np.array([row.bound_type for row in self._rows]), [-np.inf, np.inf]
        bounds = np.array([variable.bounds for variable in self.columns], dtype=float)
        self.matrix = Matrix(
            coefficients,
            np.where(np.column_stack([sense <= 0, sense >= 0]), sides[:, None], unbounded),
            np.where(np.isnan(bounds), unbounded, bounds),
            gains,
            np.array([variable.is_integer() for variable in self.columns]),
        )

    def positions(self, variables: Iterable[Any]) -> Ints:
        """The columns of those ``variables`` that are neither fixed nor unused."""
        found = (self._column_of.get(id(variable)) for variable in variables)
        return np.array([j for j in found if j is not None], dtype=np.intp)

    def row_positions(self, constraints: Sequence[Any]) -> list[int]:
        row_of = {id(row.constraint): i for i, row in enumerate(self._rows)}
        return [row_of[id(constraint)] for constraint in constraints]

    def duals(self, by_row: Floats) -> dict[str, ComponentMap]:
        """The gain from each constraint's and each variable's bound, by Pyomo's names for those."""
        duals = ComponentMap()
        for row, dual in zip(self._rows, by_row.tolist(), strict=True):
            duals[row.constraint] = duals.get(row.constraint, 0.0) + dual  # A range has two rows.
        reduced = self.matrix.gains - by_row @ self.matrix.coefficients
        return {"dual": duals, "rc": ComponentMap(zip(self.columns, reduced.tolist(), strict=True))}

    def gains_of(self, weighted: Iterable[tuple[Any, float]]) -> Floats:
        gains = np.zeros(len(self.columns))
        for variable, weight in weighted:
            if (j := self._column_of.get(id(variable))) is not None:
                gains[j] += weight
        return gains

    def load(self, values: Floats) -> None:
        for variable, value in zip(self.columns, values.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
