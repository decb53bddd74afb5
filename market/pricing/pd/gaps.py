"""The duality gap of a schedule and prices: its cost, less the dual value of the LP relaxation."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from market.auction import Auction
from market.clearing.general.backend import model_of
from market.clearing.general.clearing import CLOSED_GAP
from market.clearing.general.prices import Relaxation, relaxation
from market.pricing.by_price import beyond_help, needed_revenues
from market.schedule import Schedule
from market.solvers.highs import Solver
from market.solvers.program import Matrix, Program
from market.support.arrays import Floats


class Candidate(NamedTuple):
    gap: float
    prices: Floats
    """By balance row."""
    schedule: Schedule


class Gaps:
    """Of one auction. Reserve keeps its marginal price, and so is a revenue in the dual."""

    def __init__(self, auction: Auction) -> None:
        self._auction, self.model = auction, model_of(auction)
        model, self.noise = self.model, CLOSED_GAP * auction.gross_cost
        self._reserve_prices = np.asarray(auction.marginal_prices.reserve)
        self.reserve_value = float(self._reserve_prices @ model.reserves)
        self.must_break_even = ~beyond_help(auction, auction.schedule)
        unreserved = model.program.with_row_bounds(model.layout.reserve_rows, -np.inf, np.inf)
        self.relaxed = unreserved.with_cost(self._net_costs(0 * model.load)).relaxed()
        self._each_alone = Solver(model.uncoupled.relaxed())
        self.money_unit = self._each_alone.money_unit

    def peak(self, program: Program | None = None) -> Relaxation:
        """The prices of greatest dual value."""
        x, value, prices = relaxation(self.model, self._auction.schedule, program or self.relaxed)
        return Relaxation(x, value + self.reserve_value, prices[self.model.layout.balance_rows])

    def priced(self, schedule: Schedule) -> Candidate:
        """With the prices of greatest dual value at which the schedule makes no loss."""
        model, producing = self.model, schedule.energy > 0
        if (beyond_help(self._auction, schedule) & self.must_break_even).any():
            return Candidate(math.inf, model.load, schedule)
        sales, needed = model.layout.sales(schedule), needed_revenues(self._auction, schedule)
        sales, needed = sales[producing], needed[producing]
        if model.is_nodal:  # nor may the network lose
            imports = model.load - model.layout.injections(schedule.quantity)
            sales, needed = sparse.vstack([sales, imports[None]]), np.append(needed, 0)
        # A constraint on the prices is a column in the programme whose duals they are.
        best = self.peak(self.relaxed.with_columns(-sales.T, -needed))
        return Candidate(model.bid_costs(schedule).sum() - best.value, best.prices, schedule)

    def dual_value(self, prices: Floats) -> float:
        self._each_alone.set_costs(self._net_costs(prices))
        solved = self._each_alone.solve("pd, prices")
        profits = -solved.value if solved.found else math.inf
        return float(prices @ self.model.load) + self.reserve_value - profits

    def losses(self, prices: Floats) -> tuple[Matrix, Floats]:
        """Rows for the loss of each block that must break even, and the most that each may be.

        On a network a last row is all that the blocks receive, which consumers must cover.
        """
        model, rows = self.model, self._loss_rows
        net_costs, most = self._net_costs(prices), np.zeros(rows.shape[0])
        entries = net_costs[rows.indices]
        if model.is_nodal:
            entries[rows.indptr[-2] :] = (self.relaxed.cost - net_costs)[: model.layout.first_flow]
            most[-1] = prices @ model.load
        arrays = entries / self.money_unit, rows.indices, rows.indptr
        return Matrix(arrays, rows.shape), most / self.money_unit

    @cached_property
    def _loss_rows(self) -> Matrix:
        """Where they have entries."""
        layout = self.model.layout
        of_blocks = 1.0 * (layout.block_of_column < len(layout.blocks))
        rows = [layout.by_block(of_blocks)[self.must_break_even]]
        return Matrix(sparse.vstack(rows + [Matrix(of_blocks[None])] * self.model.is_nodal))

    def without_losses(self, prices: Floats) -> Program:
        rows, most = self.losses(prices)
        return self.model.with_exact_reserve(self.model.program).with_rows(rows, upper=most)

    def _net_costs(self, prices: Floats) -> Floats:
        return self.model.net_costs(np.concatenate([prices, self._reserve_prices]))
