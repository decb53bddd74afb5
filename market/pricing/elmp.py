from market.auction import Auction
from market.pricing.scheme import Promise, Scheme
from market.settlement import Settlement


class ExtendedMarginal(Scheme):
    """Extended marginal price: set as if units could start in part; outside money covers losses.

    The lowest dual of (2) in the LP relaxation (20), as an approximation of the convex hull price
    of Gribik, Hogan and Pope (2007). In one period the two are equal.
    """

    name = "elmp"
    promises = Promise.NO_LOSS
    general = True
    broadcasts = True

    def price(self, auction: Auction) -> Settlement:
        prices, reserve_prices = auction.relaxed_prices()
        return auction.settle(prices, auction.bid_losses(prices, reserve_prices), reserve_prices)
