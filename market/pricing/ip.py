from market.auction import Auction
from market.pricing.scheme import Promise, Scheme
from market.settlement import Settlement


class IntegerProgramming(Scheme):
    """Integer programming: the marginal price, and a payment or charge that leaves no profit.

    O'Neill, Sotkiewicz, Hobbs, Rothkopf and Stewart (2005). The side payment is the dual of the
    constraint that fixes a unit's commitment, and may have either sign.
    """

    name = "ip"
    promises = Promise.NO_LOSS
    general = True
    broadcasts = True

    def price(self, auction: Auction) -> Settlement:
        prices = auction.marginal_prices.energy
        return auction.settle(prices, -auction.bid_profits(prices))
