import numpy as np

from market.auction import Auction
from market.pricing.ac.kernel import highest_averages
from market.pricing.scheme import Promise, Scheme
from market.settlement import Settlement
from market.support.arrays import Floats
from market.variants import Variants


class AverageCost(Scheme):
    """Average cost: the price is the highest cost per MWh among the units that run.

    Andrianesis and Liberopoulos, (31), after Van Vyve (2011). It spikes when a unit with a
    start-up cost is dispatched for very little.
    """

    name = "ac"
    promises = Promise.NO_LOSS | Promise.NO_OUTSIDE_MONEY | Promise.NO_SIDE_PAYMENTS
    general = True
    broadcasts = True

    def price(self, auction: Auction) -> Settlement:
        return auction.settle(highest_average_cost(auction))

    def pay_variants(self, variants: Variants) -> Floats:
        payments: Floats = highest_averages(*variants.rows[1:4]) * variants.owned_output().sum(
            axis=1
        )
        return payments

    def price_general(self, auction: Auction) -> Settlement:
        from market.pricing.ac.general import price

        return price(auction)


def highest_average_cost(auction: Auction) -> Floats:
    quantity = auction.schedule.energy
    spread = np.full(quantity.shape, -np.inf)
    np.divide(auction.startup_bids, quantity, out=spread, where=quantity > 0)
    highest: Floats = (auction.marginal_bids + spread).max(axis=-1, keepdims=True)
    return highest
