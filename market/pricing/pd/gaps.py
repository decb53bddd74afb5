"""The duality gap of a schedule and prices: its cost, less the dual value of the LP relaxation."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from market.auction import Auction
from market.clearing.general.backend import model_of
from market.clearing.general.clearing import CLOSED_GAP
from market.clearing.general.prices import Relaxed, relaxation
from market.pricing.by_price import is_idle_at_a_cost, needed_revenues
from market.pricing.losses import duty_to_run
from market.schedule import Schedule
from market.solvers.highs import Solver
from market.solvers.program import Matrix, Program
from market.support.arrays import Floats

PENALTY = 1000.0  # times the loss of a buyer or store, which no price may be able to prevent


class Candidate(NamedTuple):
    gap: float
    prices: Floats
    """By balance row."""
    schedule: Schedule
    is_whole: bool = True
    """False if a buyer or store loses. The gap then includes a penalty for that."""

    @property
    def rank(self) -> tuple[bool, float]:
        return not self.is_whole, self.gap


class Gaps:
    """Of one auction. Reserve keeps its marginal price, and so is a revenue in the dual."""

    def __init__(self, auction: Auction) -> None:
        self._auction, self.model = auction, model_of(auction)
        model, self.noise = self.model, CLOSED_GAP * auction.gross_cost
        self._reserve_prices = np.asarray(auction.marginal_prices.reserve)
        self.reserve_value = float(self._reserve_prices @ model.reserves)
        must_buy = [bool(unit.role and duty_to_run(unit)) for unit in auction.fleet.units]
        self.must_break_even = ~(is_idle_at_a_cost(auction, auction.schedule) | must_buy)
        is_firm = auction.fleet.is_supplier[self.must_break_even]
        self.may_lose = np.append(~is_firm, np.zeros(int(model.is_nodal), np.bool_))
        """By row of `losses`: whether it is only penalised."""
        unreserved = model.program.with_row_bounds(model.layout.reserve_rows, -np.inf, np.inf)
        self.relaxed = unreserved.with_cost(self._net_costs(0 * model.load)).relaxed()
        self._each_alone = Solver(model.uncoupled.relaxed())
        self.money_unit = self._each_alone.money_unit

    def peak(self, program: Program | None = None) -> Relaxed:
        """The prices of greatest dual value."""
        x, value, prices = relaxation(self.model, self._auction.schedule, program or self.relaxed)
        return Relaxed(x, value + self.reserve_value, prices[self.model.layout.balance_rows])

    def priced(self, schedule: Schedule, penalty: float = PENALTY) -> Candidate:
        """With the prices of greatest dual value at which the schedule makes no loss."""
        if (is_idle_at_a_cost(self._auction, schedule) & self.must_break_even).any():
            return Candidate(math.inf, self.model.load, schedule, is_whole=False)
        sales, needed = self.sales(schedule), np.zeros(len(self.may_lose))
        needed[: self.must_break_even.sum()] = needed_revenues(self._auction, schedule)[
            self.must_break_even
        ]
        # A constraint on the prices is a column in the programme whose duals they are.
        most = np.where(self.may_lose, penalty, np.inf)
        best = self.peak(self.relaxed.with_columns(-sales.T, -needed, 0, most))
        is_whole = (needed - sales @ best.prices)[self.may_lose].max(initial=0) <= self.noise / 100
        return Candidate(self.model.cost(schedule) - best.value, best.prices, schedule, is_whole)

    def sales(self, schedule: Schedule) -> Matrix:
        """By row of `losses` and by balance row."""
        layout = self.model.layout
        of_network = [Matrix(layout.imports(schedule)[None])] * self.model.is_nodal
        return Matrix(sparse.vstack([layout.sales(schedule)[self.must_break_even], *of_network]))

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
            entries[rows.indptr[-2] :] = (self.relaxed.cost - net_costs)[
                rows.indices[rows.indptr[-2] :]
            ]
            most[-1] = prices @ model.load
        arrays = entries / self.money_unit, rows.indices, rows.indptr
        return Matrix(arrays, rows.shape), most / self.money_unit

    @cached_property
    def _loss_rows(self) -> Matrix:
        """Where they have entries."""
        layout = self.model.layout
        of_others = np.ones(len(layout.block_of_column))
        of_others[layout.first_flow : layout.first_shed] = 0
        rows = [layout.by_block(of_others)[self.must_break_even]]
        return Matrix(sparse.vstack(rows + [Matrix(of_others[None])] * self.model.is_nodal))

    def without_losses(self, prices: Floats) -> Program:
        rows, most = self.losses(prices)
        return self.model.with_exact_reserve(self.model.program).with_rows(rows, upper=most)

    def _net_costs(self, prices: Floats) -> Floats:
        return self.model.net_costs(np.concatenate([prices, self._reserve_prices]))
