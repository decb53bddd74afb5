"""The consistent prices with the least total grievance, which is at least each one's loss."""

from typing import Self

import numpy as np
from scipy import sparse

from market.auction import Auction
from market.clearing.general.backend import model_of
from market.clearing.general.optimality import held_costs, moves_from
from market.pricing.by_price import needed_revenues
from market.settlement import Settlement
from market.solvers.highs import Solver
from market.solvers.program import Matrix, summing
from market.solvers.quadratic import LeastSquares

_TETHER = 1e-11  # on multipliers, which could otherwise drift so far that the prices lose digits


class Grievances:
    """The first columns are the prices. They and the grievances are scaled to about 1."""

    def __init__(self, auction: Auction) -> None:
        self._auction, self._model, schedule = auction, model_of(auction), auction.schedule
        self._relaxed_prices, _ = auction.relaxed_prices()
        self._price_unit = np.abs(self._relaxed_prices).max() or 1.0
        self._power_unit = np.abs(schedule.quantity).max() or 1.0
        layout, count = self._model.layout, len(auction.fleet)
        prices = layout.consistent_prices(schedule)
        self._own = sparse.eye_array(count, len(prices.cost) + count, k=len(prices.cost))
        sales = layout.sales(schedule) / self._power_unit
        sales.resize(self._own.shape)
        needed = needed_revenues(auction, schedule) / self._price_unit / self._power_unit
        self._program = prices.with_columns(Matrix((0, count)), 1).with_rows(
            sales + self._own, needed
        )

    def with_lost_opportunities(self) -> Self:
        """A grievance is then also at least what other outputs would add, by an LP's dual."""
        model, schedule, places = self._model, self._auction.schedule, len(self._model.load)
        layout, reserve_prices = model.layout, np.asarray(self._auction.marginal_prices.reserve)
        moves, can_move = moves_from(layout, schedule, model.available(schedule))
        if not can_move.any():
            return self
        revenues = layout.revenue_by_price[can_move]
        costs = (
            held_costs(layout, model.marginal_bids)[can_move]
            - revenues[:, places:] @ reserve_prices
        )
        dual = moves.with_cost(costs / self._price_unit).dual()
        by_column = dual.matrix.tocsc()
        owners = layout.block_of_column[can_move][by_column.indices[by_column.indptr[:-1]]]
        lost = summing(owners, len(model.blocks)).multiply(dual.cost / self._power_unit)
        others = Matrix((len(costs), len(self._program.cost) - places))
        self._program = (
            self._program.with_columns(Matrix((0, len(dual.cost))), 0, dual.lower, dual.upper)
            .with_rows(
                sparse.hstack([revenues[:, :places], others, dual.matrix]),
                dual.row_lower,
                dual.row_upper,
            )
            .with_rows(sparse.hstack([self._own, -lost]), lower=0)
        )
        return self

    def settle_least(self) -> Settlement:
        """At those nearest to the relaxation's, with the losses paid from outside."""
        auction, start = self._auction, self._relaxed_prices
        solver = Solver(self._program, money_unit=1 / 64)
        x = solver.solve("looking for the least losses").solution
        optima, turnover = solver.optimal_face(x), self._model.layout.turnover(auction.schedule)
        centre = np.append(start.ravel() / self._price_unit, x[start.size :])
        weights = np.append(turnover, np.full(len(x) - start.size, _TETHER))
        around = optima.around(centre)
        steps, proven = LeastSquares(weights, around).solve(np.zeros(len(around.row_lower)))
        prices = start + self._price_unit * steps[: start.size].reshape(start.shape)
        return auction.settle(prices, auction.bid_losses(prices), proven=proven)
