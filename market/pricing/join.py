import numpy as np

from market.auction import Auction
from market.clearing.compiled.problem import SAME_QUANTITY
from market.pricing.scheme import Promise, Scheme
from market.settlement import Settlement


class Join(Scheme):
    """Join: the prices that minimise each one's loss or lost opportunity, whichever is more.

    After Ahunbay, Bichler and Knörr (2024). It is the sum that is least, and lost opportunity is
    with the commitment held. Of several such prices, those nearest to `elmp`'s. Losses are paid
    from outside.
    """

    name = "join"
    promises = Promise.NO_LOSS
    general = broadcasts = True

    def price(self, auction: Auction) -> Settlement:
        """A unit's term falls by q up to the price b + f/k, and rises by k − q from there on."""
        fleet, demand = auction.fleet, auction.demand.total
        is_free = (auction.startup_bids == 0) & (fleet.min_output == 0)
        capacity = fleet.capacity * ((auction.schedule.energy > 0) | is_free)
        kinks = auction.marginal_bids + auction.startup_bids / np.where(capacity > 0, capacity, 1)
        order = kinks.argsort(axis=-1)
        kinks = np.take_along_axis(kinks, order, axis=-1)
        slopes = np.take_along_axis(capacity, order, axis=-1).cumsum(axis=-1) / demand - 1
        lowest, highest = (
            np.where(slopes > level, kinks, np.inf).min(axis=-1, keepdims=True)
            for level in (-SAME_QUANTITY, SAME_QUANTITY)
        )
        prices = auction.relaxed_prices()[0].clip(lowest, highest)
        return auction.settle(prices, auction.bid_losses(prices))

    def price_general(self, auction: Auction) -> Settlement:
        from market.pricing.grievances import Grievances

        return Grievances(auction).with_lost_opportunities().settle_least()
