"""The consistent prices at or above λ*, nearest to it by least squares, with no losses."""

import numpy as np
from scipy import sparse

from market.auction import Auction
from market.clearing.general.backend import model_of
from market.clearing.general.layout import Layout
from market.pricing.by_price import smallest_adder
from market.schedule import Schedule
from market.settlement import Settlement
from market.solvers.quadratic import LeastSquares
from market.support.arrays import Flags, Floats

_ROUNDING = 1e-10  # of the highest price
_OUT_OF_REACH = 1e6  # times the rise that is needed


def price(auction: Auction) -> Settlement:
    schedule, prices, proven = auction.schedule, auction.marginal_prices.energy, True
    if (uniform := smallest_adder(auction, schedule, prices)) > _ROUNDING * np.abs(prices).max():
        rises, proven = _rises(auction, prices, uniform)
        prices = prices + rises
    rounding = smallest_adder(auction, schedule, prices)
    return auction.settle(prices + rounding, proven=proven)


def _rises(auction: Auction, prices: Floats, unit: float) -> tuple[Floats, bool]:
    layout, energy = model_of(auction).layout, auction.schedule.energy
    problem = layout.prepared(_problem, auction.schedule)
    shadow_prices = layout.grid.best_use(prices).shadow_prices.ravel()
    shifts, needed = np.zeros(len(problem.program.row_lower)), auction.bid_losses(prices)
    shifts[: len(shadow_prices)] = -(shadow_prices / unit).clip(-_OUT_OF_REACH, _OUT_OF_REACH)
    producing = _producing(layout, auction.schedule)
    shifts[-producing.sum() :] = needed[producing] / energy[producing] / unit
    x, proven = problem.solve(shifts)
    return unit * x[: prices.size].clip(min=0).reshape(prices.shape), proven


def _problem(layout: Layout, schedule: Schedule) -> LeastSquares:
    """In the rises of the prices. The last rows are the rise per MWh of each producer."""
    program, weights = layout.consistent_prices(schedule), layout.turnover(schedule)
    program.lower[: len(weights)] = 0
    producing = _producing(layout, schedule)
    per_mwh = sparse.diags_array(1 / schedule.energy[producing])
    program = program.with_rows(per_mwh @ layout.sales(schedule)[producing], lower=0)
    return LeastSquares(np.pad(weights, (0, len(program.cost) - len(weights))), program)


def _producing(layout: Layout, schedule: Schedule) -> Flags:
    producing: Flags = (layout.directions > 0) & (schedule.energy > 0)
    return producing
