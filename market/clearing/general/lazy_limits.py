"""A commitment solve that knows only the line limits that have been violated.

Few limits ever bind. So flows and angles give way to one balance for each synchronous area, and to
a row of shift factors for each line and period that has to be watched.
"""

import math

import numpy as np
from scipy import sparse

from market.clearing.general.model import Model
from market.solvers.highs import Solved, Solver
from market.solvers.options import Budget
from market.solvers.program import Matrix, Program, summing
from market.support.arrays import Floats, Indices

_VIOLATED = 1e-7  # MW
_NEARLY_FULL = 0.02  # of a limit: watched too, which is cheaper than a second commitment solve
_MOST_AT_ONCE = 200
_NEGLIGIBLE_FACTOR = 1e-10


def solve_with_lazy_limits(
    model: Model, program: Program, activity: str, budget: Budget, cutoff: float
) -> Solved:
    watch = _Watch(model, program)
    relaxation = Solver(watch.program.relaxed())
    while (relaxed := relaxation.solve(activity, cutoff=cutoff)).x is not None:
        known = len(watch.program.row_lower)
        if not watch.add_limits_broken_by(relaxed.x):
            break
        relaxation.add_rows_of(watch.program, known)
    if relaxed.x is None:
        return relaxed

    best = Solved(None, math.inf, relaxed.value, False)
    while True:
        solved = Solver(watch.program).solve(activity, budget, cutoff, best.x)
        if solved.x is None and (solved.finished or best.x is None):
            return solved
        bound = max(best.bound, solved.bound)
        if solved.x is not None:
            if not watch.add_limits_broken_by(solved.x):
                return solved._replace(bound=bound)
            held = model.layout.with_commitment(program, model.commitment(solved.x))
            mended = Solver(held).solve(activity, cutoff=min(cutoff, best.value))
            if mended.x is not None:
                best = best._replace(x=watch.without_flows(mended.x), value=mended.value)
        is_close = best.found and best.value - bound <= budget.gap * abs(best.value)
        best = best._replace(bound=bound, finished=is_close)
        if is_close or not solved.finished:
            return best


class _Watch:
    def __init__(self, model: Model, program: Program) -> None:
        layout, self._load = model.layout, model.load
        self._grid, network, periods = layout.grid, layout.grid.network, model.periods
        self._supply = program.matrix[layout.balance_rows]
        own = np.arange(len(self._grid.program.cost))
        is_link = np.pad(network.is_link.repeat(periods), (0, len(own) - self._grid.flow_columns))
        self._unused = layout.first_flow + own[~is_link]
        laws = layout.matrix.shape[0] - 1 - np.arange(len(self._grid.program.row_lower))
        freed = np.append(np.arange(len(self._load)), laws)

        areas = np.add.outer(network.synchronous_areas * periods, np.arange(periods)).ravel()
        by_area = summing(areas, areas.max() + 1)
        self.program = (
            program.with_fixed(self._unused, 0)
            .with_row_bounds(freed, -np.inf, np.inf)
            .with_rows(by_area @ self._supply, by_area @ self._load, by_area @ self._load)
        )
        self._unsupplied = self._grid.flows(-self._load.reshape(-1, periods))
        self._is_open = np.repeat(~network.is_link[:, None], periods, axis=1)

    def without_flows(self, x: Floats) -> Floats:
        x[self._unused] = 0
        return x

    def add_limits_broken_by(self, x: Floats) -> bool:
        """And those that it nearly breaks. False if it breaks none."""
        network = self._grid.network
        flows = self._grid.flows((self._supply @ x - self._load).reshape(-1, self._grid.periods))
        excess = np.maximum(flows - network.limits[:, None], network.min_flows[:, None] - flows)
        excess[~self._is_open] = -np.inf
        is_broken = bool((excess > _VIOLATED).any())
        shares = excess.ravel() / np.maximum(1.0, np.abs(flows).ravel())
        worst = np.argsort(-shares, kind="stable")[:_MOST_AT_ONCE]
        if is_broken:
            self._add(*np.divmod(worst[shares[worst] > -_NEARLY_FULL], self._grid.periods))
        return is_broken

    def _add(self, lines: Indices, periods: Indices) -> None:
        network, factors = self._grid.network, self._grid.shift_factors(lines)
        entries = sparse.coo_array(factors * (np.abs(factors) > _NEGLIGIBLE_FACTOR))
        places = entries.row, entries.col * self._grid.periods + periods[entries.row]
        rows = Matrix((entries.data, places), (len(lines), len(self._load))) @ self._supply
        base = self._unsupplied[lines, periods]
        room = network.min_flows[lines] - base, network.limits[lines] - base
        self.program = self.program.with_rows(rows, *room)
        self._is_open[lines, periods] = False
