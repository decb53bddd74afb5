"""A linear or mixed-integer programme as sparse arrays, which are quick to vary and to solve."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from market.support.arrays import Flags, Floats, Indices

Matrix: TypeAlias = sparse.csr_array

_FEW_ENTRIES = 1000
_DUAL_RANGES = (-np.inf, np.inf), (0, np.inf), (-np.inf, 0)


@dataclass(frozen=True)
class Program:
    """Minimise cost·x, with x and matrix·x within their bounds."""

    cost: Floats
    lower: Floats
    upper: Floats
    is_integer: Flags
    matrix: Matrix
    row_lower: Floats
    row_upper: Floats

    @classmethod
    def of_rows(cls, lower: Floats, upper: Floats) -> "Program":
        """With no columns yet."""
        none = np.empty(0)
        return cls(none, none, none, none > 0, Matrix((len(lower), 0)), lower, upper)

    @classmethod
    def of_columns(cls, lower: Floats, upper: Floats) -> "Program":
        """With no rows yet, and at no cost."""
        none, zeros = np.empty(0), np.zeros(len(lower))
        return cls(zeros, lower, upper, zeros > 0, Matrix((0, len(lower))), none, none)

    @property
    def is_small(self) -> bool:
        """Whether setting up a solve takes longer than the solve."""
        return len(self.matrix.data) <= _FEW_ENTRIES

    def with_cost(self, cost: Floats) -> "Program":
        return replace(self, cost=cost)

    def relaxed(self) -> "Program":
        return replace(self, is_integer=np.zeros(len(self.cost), np.bool_))

    def with_columns(
        self, top: Floats | Matrix, cost: ArrayLike, lower: ArrayLike = 0, upper: ArrayLike = np.inf
    ) -> "Program":
        """With more continuous columns, whose entries in the first rows are `top`."""
        block, count = Matrix(top, copy=True), top.shape[1]
        block.resize((len(self.row_lower), count))
        return replace(
            self,
            cost=_extended(self.cost, cost, count),
            lower=_extended(self.lower, lower, count),
            upper=_extended(self.upper, upper, count),
            is_integer=np.append(self.is_integer, np.zeros(count, dtype=np.bool_)),
            matrix=sparse.hstack([self.matrix, block], format="csr"),
        )

    def with_rows(
        self, rows: Floats | Matrix, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf
    ) -> "Program":
        """With more rows, whose entries in the first columns are `rows`."""
        own, more = self.matrix, Matrix(rows)
        starts = np.append(own.indptr, own.indptr[-1] + more.indptr[1:])
        arrays = np.append(own.data, more.data), np.append(own.indices, more.indices), starts
        return replace(
            self,
            matrix=Matrix(arrays, (len(starts) - 1, len(self.cost))),  # far quicker than vstack
            row_lower=_extended(self.row_lower, lower, rows.shape[0]),
            row_upper=_extended(self.row_upper, upper, rows.shape[0]),
        )

    def with_sizes_of(self, rows: Matrix) -> "Program":
        """With a column more for the absolute value of each of these rows, at a cost of 1."""
        sizes = sparse.eye_array(rows.shape[0])
        wider = self.with_columns(Matrix((0, rows.shape[0])), 1)
        return wider.with_rows(sparse.block_array([[rows, sizes], [-rows, sizes]]), lower=0)

    def joined(self, other: "Program", shared: int) -> "Program":
        """With the rows and columns of another, whose first `shared` columns are this one's."""
        count, own = len(other.row_lower), slice(shared, None)
        between = Matrix((count, len(self.cost) - shared))
        rows = sparse.hstack([other.matrix[:, :shared], between, other.matrix[:, own]])
        columns = Matrix((0, len(other.cost) - shared))
        wider = self.with_columns(columns, other.cost[own], other.lower[own], other.upper[own])
        return wider.with_rows(rows, other.row_lower, other.row_upper)

    def dual(self) -> "Program":
        """The dual LP, to be minimised: its optimum is minus this one's.

        Its first columns are the duals of the equations, in their order.
        """
        rows, lower, upper = self.with_bounds_as_rows()
        parts = [
            lower == upper,
            np.isfinite(lower) & (lower < upper),
            np.isfinite(upper) & (lower < upper),
        ]
        dual = Program.of_rows(self.cost, self.cost)
        for part, ends, signs in zip(parts, (lower, lower, upper), _DUAL_RANGES, strict=True):
            dual = dual.with_columns(Matrix(rows[part].T), -ends[part], *signs)
        return dual

    def with_bounds_as_rows(self) -> tuple[Matrix, Floats, Floats]:
        """The matrix with a row more for each column, and the bounds of all those."""
        rows = sparse.vstack([self.matrix, sparse.eye_array(len(self.cost))], format="csr")
        return rows, np.append(self.row_lower, self.lower), np.append(self.row_upper, self.upper)

    def shifted(self, shifts: Floats) -> "Program":
        """With both bounds of each row moved."""
        return replace(self, row_lower=self.row_lower + shifts, row_upper=self.row_upper + shifts)

    def around(self, x: Floats) -> "Program":
        """In the steps from `x`."""
        return replace(self.shifted(-self.matrix @ x), lower=self.lower - x, upper=self.upper - x)

    def with_row_bounds(
        self, rows: slice | Indices | int, lower: ArrayLike, upper: ArrayLike
    ) -> "Program":
        row_lower, row_upper = self.row_lower.copy(), self.row_upper.copy()
        row_lower[rows], row_upper[rows] = lower, upper
        return replace(self, row_lower=row_lower, row_upper=row_upper)

    def with_fixed(self, columns: ArrayLike, values: ArrayLike) -> "Program":
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[np.asarray(columns)] = upper[np.asarray(columns)] = values
        return replace(self, lower=lower, upper=upper)

    def admitting(self, x: Floats) -> "Program":
        """With the bounds widened to take in a point that rounding has left just outside."""
        rows = self.matrix @ x
        return replace(
            self,
            lower=np.minimum(self.lower, x),
            upper=np.maximum(self.upper, x),
            row_lower=np.minimum(self.row_lower, rows),
            row_upper=np.maximum(self.row_upper, rows),
        )


def on_diagonal(matrices: Sequence[Matrix]) -> Matrix:
    """SciPy's `block_diag` converts each one first, which takes seconds for thousands."""
    shapes = np.array([(0, 0), *(each.shape for each in matrices)]).cumsum(axis=0)
    columns = [each.indices + first for each, first in zip(matrices, shapes[:, 1], strict=False)]
    starts = np.concatenate([[0], *(np.diff(each.indptr) for each in matrices)]).cumsum()
    entries = np.concatenate([each.data for each in matrices])
    return Matrix((entries, np.concatenate(columns), starts), tuple(shapes[-1]))


def summing(targets: Indices, rows: int) -> Matrix:
    """The matrix that adds each row of another into the row that `targets` gives for it."""
    return Matrix((np.ones(len(targets)), (targets, np.arange(len(targets)))), (rows, len(targets)))


def _extended(array: Floats, values: ArrayLike, count: int) -> Floats:
    return np.append(array, np.full(count, values, dtype=np.float64))
