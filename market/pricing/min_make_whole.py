import numpy as np

from market.auction import Auction
from market.pricing.ac import highest_average_cost
from market.pricing.scheme import Promise, Scheme
from market.settlement import Settlement


class MinimumMakeWhole(Scheme):
    """Minimum make-whole: the prices that leave the least loss for outside money to cover.

    After Bichler, Knörr and Maldonado (2023), with losses counted over the whole day. Of several
    such prices, those nearest to `elmp`'s.
    """

    name = "min-make-whole"
    promises = Promise.NO_LOSS
    general = broadcasts = True

    def price(self, auction: Auction) -> Settlement:
        relaxed, _ = auction.relaxed_prices()
        return auction.settle(np.maximum(highest_average_cost(auction), relaxed))

    def price_general(self, auction: Auction) -> Settlement:
        from market.pricing.grievances import Grievances

        return Grievances(auction).settle_least()
