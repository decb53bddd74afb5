"""A programme that knows only the line limits that have been violated.

Few limits ever bind. So flows and angles give way to one balance for each synchronous area, and to
a row of shift factors for each line and period that has to be watched.
"""

import numpy as np
from scipy import sparse

from market.clearing.general.model import Model
from market.solvers.program import Matrix, Program, summing
from market.support.arrays import Floats, Indices

_FEW_FLOWS = 500  # lines times periods, up to which a second solve costs more than all the limits
_VIOLATED = 1e-7  # MW
_NEARLY_FULL = 0.02  # of a limit: watched too, which is cheaper than a second commitment solve
_MOST_AT_ONCE = 200
_NEGLIGIBLE_FACTOR = 1e-10


def has_many_limits(model: Model) -> bool:
    return model.layout.grid.flow_columns > _FEW_FLOWS


class Watch:
    """A limit is numbered by line, then period. With few of them, `program` keeps them all."""

    def __init__(self, model: Model, program: Program) -> None:
        self.program, self.limits = program, list[int]()
        self._is_lazy, self._unused = has_many_limits(model), np.empty(0, np.int64)
        if self._is_lazy:
            self._drop_flows(model)

    def _drop_flows(self, model: Model) -> None:
        layout, self._load = model.layout, model.load
        self._grid, network, periods = layout.grid, layout.grid.network, model.periods
        self._supply = self.program.matrix[layout.balance_rows]
        own = np.arange(len(self._grid.program.cost))
        is_link = np.pad(network.is_link.repeat(periods), (0, len(own) - self._grid.flow_columns))
        self._unused = layout.first_flow + own[~is_link]
        laws = layout.matrix.shape[0] - 1 - np.arange(len(self._grid.program.row_lower))
        freed = np.append(np.arange(len(self._load)), laws)

        areas = np.add.outer(network.synchronous_areas * periods, np.arange(periods)).ravel()
        by_area = summing(areas, areas.max() + 1)
        self.program = (
            self.program.with_fixed(self._unused, 0)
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
        if is_broken := self._is_lazy and bool((self._excess(x)[0] > _VIOLATED).any()):
            self.add(self.limits_near(x, _NEARLY_FULL))
        return is_broken

    def limits_near(self, x: Floats, margin: float) -> Indices:
        """Of those not yet watched, the worst first. The margin is a share of the flow."""
        if not self._is_lazy:
            return np.empty(0, np.int64)
        excess, flows = self._excess(x)
        shares = excess.ravel() / np.maximum(1.0, np.abs(flows).ravel())
        worst = np.argsort(-shares, kind="stable")[:_MOST_AT_ONCE]
        return worst[shares[worst] > -margin]

    def _excess(self, x: Floats) -> tuple[Floats, Floats]:
        """With the flows, by line and period."""
        network = self._grid.network
        flows = self._grid.flows((self._supply @ x - self._load).reshape(-1, self._grid.periods))
        excess = np.maximum(flows - network.limits[:, None], network.min_flows[:, None] - flows)
        return np.where(self._is_open, excess, -np.inf), flows

    def add(self, limits: Indices) -> None:
        if not len(limits):
            return
        lines, periods = np.divmod(limits, self._grid.periods)
        network, factors = self._grid.network, self._grid.shift_factors(lines)
        entries = sparse.coo_array(factors * (np.abs(factors) > _NEGLIGIBLE_FACTOR))
        places = entries.row, entries.col * self._grid.periods + periods[entries.row]
        rows = Matrix((entries.data, places), (len(lines), len(self._load))) @ self._supply
        base = self._unsupplied[lines, periods]
        room = network.min_flows[lines] - base, network.limits[lines] - base
        self.program = self.program.with_rows(rows, *room)
        self._is_open[lines, periods] = False
        self.limits += limits.tolist()
