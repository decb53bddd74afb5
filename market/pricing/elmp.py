import numpy as np

from market.arrays import Floats
from market.auction import Auction
from market.kernels.problem import SAME_QUANTITY
from market.pricing.scheme import Promise, Scheme
from market.settlement import Settlement


class ExtendedMarginal(Scheme):
    """Extended marginal price: set as if units could start in part; outside money covers losses.

    The lowest dual of (2) in the LP relaxation (20), as an approximation of the convex hull price
    of Gribik, Hogan and Pope (2007). In one period the two are equal.
    """

    name = "elmp"
    promises = Promise.NO_LOSS
    broadcasts = True

    def price(self, auction: Auction) -> Settlement:
        prices = relaxed_price(auction)
        return auction.settle(prices, auction.bid_losses(prices))

    def price_day(self, auction: Auction) -> Settlement:
        from market.day.prices import relaxation

        prices, reserve_prices = relaxation(auction.day_model(), auction.schedule).prices.reshape(
            2, -1
        )
        return auction.settle(prices, auction.bid_losses(prices, reserve_prices), reserve_prices)


def relaxed_price(auction: Auction) -> Floats:
    """The average bid b + f/k at which full outputs first cover the demand of one period."""
    capacity = auction.fleet.capacity
    averages = auction.marginal_bids + auction.startup_bids / np.where(capacity > 0, capacity, 1)
    order = averages.argsort(axis=-1)
    covered = capacity[order].cumsum(axis=-1) >= auction.demand.total * (1 - SAME_QUANTITY)
    last_needed = np.take_along_axis(order, covered.argmax(axis=-1, keepdims=True), axis=-1)
    return np.take_along_axis(averages, last_needed, axis=-1)
