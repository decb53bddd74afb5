"""The prices at or above λ*, nearest to it by demand-weighted least squares, with no losses."""

import numpy as np
from scipy.optimize import nnls

from market.auction import Auction
from market.pricing.by_price import smallest_adder
from market.settlement import Settlement
from market.support.arrays import Floats


def price(auction: Auction) -> Settlement:
    schedule, prices = auction.schedule, auction.marginal_prices.energy
    losses = auction.bid_losses(prices)
    losing = (losses > 0) & (schedule.energy > 0)
    if losing.any():
        weights = np.sqrt([load or 1.0 for load in auction.demand.load])
        prices = prices + _shortest(schedule.quantity[losing] / weights, losses[losing]) / weights
    rounding = smallest_adder(auction, schedule, prices)
    return auction.settle(prices + rounding)


def _shortest(rows: Floats, least: Floats) -> Floats:
    """The shortest x with rows·x ≥ least: Lawson and Hanson's least distance programming.

    No row has a negative entry, and so neither has x.
    """
    lengths = np.linalg.norm(rows, axis=1)
    scale = (least / lengths).max()
    system = np.vstack([rows.T, least / scale]) / lengths
    target = np.eye(len(system))[-1]
    residual = system @ nnls(system, target, maxiter=100 * len(least))[0] - target
    shortest: Floats = -scale * residual[:-1] / residual[-1]
    return shortest
