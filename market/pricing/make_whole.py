from market.auction import Auction
from market.pricing.scheme import Promise, Scheme
from market.settlement import Settlement


class MakeWhole(Scheme):
    """Make-whole: the marginal price, with any loss paid from outside the market.

    The scheme of O'Neill et al. (2005) with its charges waived, so that profits are kept.
    """

    name = "make-whole"
    promises = Promise.NO_LOSS
    general = True
    broadcasts = True

    def price(self, auction: Auction) -> Settlement:
        prices = auction.marginal_prices.energy
        return auction.settle(prices, auction.bid_losses(prices))
