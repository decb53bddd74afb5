"""Choosing among the valid duals of a solved LP.

Near its optimum an LP is the cone of the constraints that bind there. The cone has the same valid
duals, and lowering some rows in it finds those duals at which these rows are worth least.
"""

import numpy as np

from market.solvers.highs import Solver
from market.support.arrays import Flags, Floats, Indices

_BINDING = 1e-7
_LARGEST_SHIFT = 1024.0  # so that an amount a billionth of the largest still counts
_SAME_DUAL = 1e-9  # relative


class ValidDuals:
    """Of the first `rows` rows of the LP in `solver`, which it takes over."""

    def __init__(self, solver: Solver, rows: int) -> None:
        self._solver, self._rows = solver, rows
        highs, program, solution = solver.highs, solver.program, solver.highs.getSolution()
        lower, upper = _cone(np.array(solution.col_value), program.lower, program.upper)
        highs.changeColsBounds(len(lower), np.arange(len(lower)), lower, upper)
        lower, upper = _cone(np.array(solution.row_value), program.row_lower, program.row_upper)
        highs.changeRowsBounds(len(lower), np.arange(len(lower)), lower, upper)
        self._lower, self._upper = lower[:rows], upper[:rows]
        self._fixing: dict[int, int] = {}

    def cheapest(self, amounts: Floats) -> Floats | None:
        """The duals at which these amounts cost least. None if that has no floor."""
        rows, shift = np.arange(self._rows), amounts / (np.abs(amounts).max() or 1) * _LARGEST_SHIFT
        lower, upper = self._lower - shift, self._upper - shift
        self._solver.highs.changeRowsBounds(self._rows, rows, lower, upper)
        return self._solver.duals(self._rows) if self._solver.has_optimum() else None

    def lowest(self, row: int) -> float:
        duals = self.cheapest(np.eye(1, self._rows, row)[0])
        return -np.inf if duals is None else float(duals[row])

    def highest(self, row: int) -> float:
        duals = self.cheapest(-np.eye(1, self._rows, row)[0])
        return np.inf if duals is None else float(duals[row])

    def is_unbounded(self, row: int, upwards: bool) -> bool:
        return self.highest(row) == np.inf if upwards else self.lowest(row) == -np.inf

    def ranges(self, rows: Indices, most_solves: int) -> Floats:
        """The lowest and the highest of each, or NaN once the solves are used up.

        Most duals are unique. A group of them is, if a sum with unrelated weights has no range.
        """
        ends, groups = np.full((2, self._rows), np.nan), [rows]
        weights = 1 + np.sqrt(np.arange(self._rows) + np.pi) % 1
        for _ in range(most_solves // 2):
            if not groups:
                break
            if len(group := groups.pop()) == 1:
                ends[:, group[0]] = self.lowest(group[0]), self.highest(group[0])
                continue
            amounts = np.bincount(group, weights[group], self._rows).astype(np.float64)
            low, high = self.cheapest(amounts), self.cheapest(-amounts)
            if low is None or high is None:
                groups += np.array_split(group, 2)
            elif (varies := (np.abs(high - low) > _SAME_DUAL * np.abs(low).max())[group]).any():
                groups = [*group[varies, None], *groups, *[group[~varies]] * (not varies.all())]
            else:
                ends[:, group] = low[group]
        return ends[:, rows]

    def fix(self, row: int, dual: float) -> None:
        """Allow only this value until it is released. It must be a valid one."""
        highs = self._solver.highs
        self._fixing[row] = highs.getNumCol()
        highs.addCol(dual / self._solver.money_unit, -np.inf, np.inf, 1, [row], [1.0])

    def release(self, row: int) -> None:
        self._solver.highs.changeColBounds(self._fixing.pop(row), 0, 0)


def binding(values: Floats, lower: Floats, upper: Floats) -> tuple[Flags, Flags]:
    """Which values are at their lower bound, and which at their upper."""
    near = _BINDING * np.maximum(1.0, 1e-3 * np.abs(values))
    return values - lower <= near, upper - values <= near


def _cone(values: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    at_lower, at_upper = binding(values, lower, upper)
    return np.where(at_lower, 0, -np.inf), np.where(at_upper, 0, np.inf)
