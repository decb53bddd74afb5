"""The network as columns and rows: each line's flow by period, then the buses' angles."""

from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from market.errors import InputError
from market.solvers.duals import binding
from market.solvers.highs import Solver
from market.solvers.program import Matrix, Program
from market.support.arrays import Floats, Indices
from market.system.network import Network

_PRICE_SIZE = 16  # what the highest price is scaled to, so that rounding in it stays rounding


class BestUse(NamedTuple):
    rent: float
    """Infinite if the prices part across lines that have no limit."""
    shadow_prices: Floats
    """By line and period: what a MW more of flow would add, if its limit allowed it."""


class Grid:
    def __init__(self, network: Network, periods: int) -> None:
        self.network, self.periods = network, periods
        buses, lines, is_ac = len(network.buses), len(network.lines), ~network.is_link
        ends = np.tile(np.arange(lines), 2), np.append(network.starts, network.ends)
        self._leaving = Matrix((np.repeat([1.0, -1.0], lines), ends), (lines, buses))
        typical = np.median(np.abs(network.reactances[is_ac])) if is_ac.any() else 1.0
        admittances = sparse.diags_array(np.nan_to_num(typical / network.reactances))
        references = np.unique(network.synchronous_areas, return_index=True)[1]
        self._has_angle = ~np.isin(np.arange(buses), references)
        self._flow_by_angle = Matrix(admittances @ self._leaving)[:, self._has_angle]
        angles = int(self._has_angle.sum())

        laws = sparse.hstack([sparse.eye_array(lines), -self._flow_by_angle], format="csr")[is_ac]
        shifts = network.shift_flows[is_ac].repeat(periods)
        lower = np.append(network.min_flows, [-np.inf] * angles).repeat(periods)
        upper = np.append(network.limits, [np.inf] * angles).repeat(periods)
        self.program = Program.of_rows(shifts, shifts).with_columns(
            self._by_period(laws), 0, lower, upper
        )
        self.supply = self._by_period(sparse.hstack([-self._leaving.T, Matrix((buses, angles))]))
        """What it brings to each bus in each period."""
        self.flow_columns = lines * periods

    def _by_period(self, matrix: Any) -> Matrix:
        return Matrix(sparse.kron(matrix, sparse.eye_array(self.periods), format="csr"))

    def added_to(self, program: Program) -> Program:
        """`program` starts with the balance rows."""
        own = self.program
        laws = sparse.hstack([Matrix((len(own.row_lower), len(program.cost))), own.matrix])
        wider = program.with_columns(self.supply, 0, own.lower, own.upper)
        return wider.with_rows(laws, own.row_lower, own.row_upper)

    def best_use(self, prices: Floats) -> BestUse:
        """The most that it could earn by buying and selling at these prices, by bus and period."""
        spreads = -(self._leaving @ prices.reshape(-1, self.periods))
        if not spreads.any():
            return BestUse(0.0, spreads)
        cost = np.append(-spreads, np.zeros(len(self.program.cost) - self.flow_columns))
        solver = Solver(self.program.with_cost(cost), np.abs(prices).max() / _PRICE_SIZE)
        if (solved := solver.solve("valuing the lines")).x is None:
            return BestUse(np.inf, np.nan * spreads)
        shadow_prices = -solver.reduced_costs()[: self.flow_columns].reshape(spreads.shape)
        return BestUse(-solved.value, shadow_prices)

    def consistent_prices(self, flows: Floats) -> Program:
        """Its first columns are the prices at which these flows earn it most, by bus and period.

        Its first rows are the lines' shadow prices, which are zero unless a line is full.
        """
        lower, upper = self.program.lower, self.program.upper
        at_lower, at_upper = binding(
            np.pad(flows.ravel(), (0, len(lower) - flows.size)), lower, upper
        )
        rows = Program.of_rows(np.where(at_lower, -np.inf, 0), np.where(at_upper, np.inf, 0))
        priced = rows.with_columns(Matrix(self.supply.T), 0, -np.inf)
        return priced.with_columns(Matrix(self.program.matrix.T), 0, -np.inf)

    def with_least_on_links(self, flows: Floats) -> Floats:
        """Flows that bring each bus the same. A solver leaves links full for no reason."""
        links = np.flatnonzero(self.network.is_link.repeat(self.periods))
        imports = self.supply[:, : flows.size] @ flows.ravel()
        carried = sparse.eye_array(len(self.program.cost), format="csr")[links]
        same = self.program.with_rows(self.supply, imports, imports)
        x = Solver(same.with_sizes_of(carried)).solve("easing the links").x
        if x is None:
            return flows
        return x[: len(same.cost)].clip(same.lower, same.upper)[: flows.size]

    def flows(self, exports: Floats) -> Floats:
        """By line and period, if the buses send out so much. Links carry none of it."""
        angles = self._angles((exports - self._shifted)[self._has_angle])
        flows: Floats = self._flow_by_angle @ angles + self.network.shift_flows[:, None]
        return flows

    def shift_factors(self, lines: Indices) -> Floats:
        """By these lines and by bus: the flow for each MW that the bus sends out."""
        factors = np.zeros((len(lines), len(self._has_angle)))
        factors[:, self._has_angle] = self._angles(self._flow_by_angle[lines].toarray().T).T
        return factors

    def _angles(self, exports: Floats) -> Floats:
        angles: Floats = self._factors.solve(exports) if exports.size else exports
        return angles

    @cached_property
    def _shifted(self) -> Floats:
        exports: Floats = self._leaving.T @ self.network.shift_flows[:, None]
        return exports

    @cached_property
    def _factors(self) -> Any:
        try:
            return splu((self._leaving[:, self._has_angle].T @ self._flow_by_angle).tocsc())
        except RuntimeError:
            raise InputError("the reactances around some loop cancel, so flows are open") from None


grid_of = lru_cache(maxsize=8)(Grid)
