"""A linear or mixed-integer programme as sparse arrays, which are quick to vary and to solve."""

from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from market.support.arrays import Flags, Floats, Indices

Matrix: TypeAlias = sparse.csr_array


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

    def relaxed(self) -> "Program":
        return replace(self, is_integer=np.zeros_like(self.is_integer))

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
        block = Matrix(rows, copy=True)
        block.resize((rows.shape[0], len(self.cost)))
        return replace(
            self,
            matrix=sparse.vstack([self.matrix, block], format="csr"),
            row_lower=_extended(self.row_lower, lower, rows.shape[0]),
            row_upper=_extended(self.row_upper, upper, rows.shape[0]),
        )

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


def _extended(array: Floats, values: ArrayLike, count: int) -> Floats:
    return np.append(array, np.full(count, values, dtype=np.float64))
