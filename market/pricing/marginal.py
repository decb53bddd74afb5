from market.auction import Auction
from market.pricing.scheme import Promise, Scheme
from market.settlement import Settlement


class Marginal(Scheme):
    """The marginal price and nothing else, which can leave suppliers with losses.

    The price is the lowest valid dual of (2) with the commitment fixed.
    """

    name = "marginal"
    promises = Promise.NO_OUTSIDE_MONEY | Promise.NO_SIDE_PAYMENTS
    general = True
    broadcasts = True

    def price(self, auction: Auction) -> Settlement:
        return auction.settle(auction.marginal_prices.energy)
