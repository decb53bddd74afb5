"""Where the simplex method ended on one auction, for a like one to start from."""

from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from market.clearing.general.layout import Layout
from market.solvers.highs import Basis
from market.solvers.program import Program
from market.support.arrays import Indices

_STATUSES = np.array([highspy.HighsBasisStatus(code) for code in range(5)], dtype=object)
_AT_LOWER = int(highspy.HighsBasisStatus.kLower)


class Footing(NamedTuple):
    """It holds for any listing. Twins take their statuses as listed, so each has its turn."""

    columns: NDArray[np.int8]
    rows: NDArray[np.int8]
    limits: Indices
    """The line limits that were watched."""

    @classmethod
    def of(cls, layout: Layout, basis: Basis, limits: Indices | None = None) -> "Footing":
        columns, rows = (
            np.fromiter(map(int, s), np.int8) for s in (basis.col_status, basis.row_status)
        )
        for statuses, order in zip((columns, rows), layout.by_kind, strict=True):
            statuses[: len(order)] = statuses[order]
        return cls(columns, rows, np.empty(0, np.int64) if limits is None else limits)

    def basis(self, layout: Layout, program: Program) -> Basis:
        """For a programme with the same rows. Any further columns start at their lower bounds."""
        more = len(program.cost) - len(self.columns)
        columns, rows = np.pad(self.columns, (0, more), constant_values=_AT_LOWER), self.rows.copy()
        for statuses, order in zip((columns, rows), layout.by_kind, strict=True):
            statuses[order] = statuses[: len(order)].copy()
        basis = highspy.HighsBasis()
        basis.col_status, basis.row_status = _STATUSES[columns].tolist(), _STATUSES[rows].tolist()
        return basis
