import numpy as np

from market.auction import Auction
from market.pricing.scheme import Promise, Scheme
from market.settlement import Settlement
from market.support.arrays import Floats
from market.variants import Variants


class MinimumZeroSumUplift(Scheme):
    """Minimum zero-sum uplift: the price rises just enough to fund the losses, and only those.

    Andrianesis and Liberopoulos, (29)-(30). Transfers take the rise back from the suppliers
    that were profitable at the marginal price.
    """

    name = "mzu"
    promises = Promise.NO_LOSS | Promise.NO_OUTSIDE_MONEY
    nodal = True
    broadcasts = True

    def price(self, auction: Auction) -> Settlement:
        marginal_prices = auction.marginal_prices.energy
        losses = auction.bid_losses(marginal_prices)
        adder = losses.sum(axis=-1, keepdims=True) / auction.demand.total
        return auction.settle(marginal_prices + adder, losses - adder * auction.schedule.energy)

    def pay_variants(self, variants: Variants) -> Floats:
        revenues = variants.marginal_price() * variants.owned_output()
        payments: Floats = np.maximum(revenues, variants.owned_bid_costs()).sum(axis=1)  # (30)
        return payments
