import numpy as np

from market.auction import Auction
from market.pricing.scheme import Promise, Scheme
from market.settlement import Settlement


class ConvexHull(Scheme):
    """Convex hull: the price that leaves the least lost opportunity, all paid from outside.

    Hogan and Ring (2003); Gribik, Hogan and Pope (2007). Idle units are paid too.
    """

    name = "chp"
    promises = Promise.NO_LOSS | Promise.NO_SELF_SCHEDULING
    general = searches = True
    broadcasts = True

    def price(self, auction: Auction) -> Settlement:
        prices, _ = auction.relaxed_prices()
        at_capacity = (prices - auction.marginal_bids) * auction.fleet.capacity
        best_profits = np.maximum(0.0, at_capacity - auction.startup_bids)
        return auction.settle(prices, best_profits - auction.bid_profits(prices))

    def price_general(self, auction: Auction) -> Settlement:
        from market.pricing.chp.general import price

        return price(auction)
