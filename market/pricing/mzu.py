import numpy as np

from market.auction import Auction
from market.pricing.scheme import Promise, Scheme
from market.settlement import Settlement


class MinimumZeroSumUplift(Scheme):
    """Minimum zero-sum uplift: the price rises just enough to fund the losses, and only those.

    Andrianesis and Liberopoulos, (29)-(30). Transfers take the rise back from the suppliers
    that were profitable at the marginal price.
    """

    name = "mzu"
    promises = Promise.NO_LOSS | Promise.NO_OUTSIDE_MONEY

    def price(self, auction: Auction) -> Settlement:
        marginal_prices = auction.marginal_prices.energy
        losses = np.maximum(0.0, -auction.bid_profits(marginal_prices))
        adder = losses.sum() / auction.demand.total
        return auction.settle(marginal_prices + adder, losses - adder * auction.schedule.energy)
