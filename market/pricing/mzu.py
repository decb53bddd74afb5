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
    general = True
    broadcasts = True

    def price(self, auction: Auction) -> Settlement:
        marginal_prices = auction.marginal_prices.energy
        losses = auction.bid_losses(marginal_prices)
        adder = losses.sum(axis=-1, keepdims=True) / auction.demand.total
        return auction.settle(marginal_prices + adder, losses - adder * auction.schedule.energy)

    def price_general(self, auction: Auction) -> Settlement:
        """Firm demand pays the adder in full, and each buyer only as far as its surplus goes."""
        prices, energy = auction.marginal_prices.energy, auction.schedule.energy
        profits, served = auction.bid_profits(prices), auction.served
        losses, bought = np.maximum(0.0, -profits), -energy * auction.fleet.is_buyer
        surpluses = np.maximum(0.0, profits) * (bought > 0)
        kinks = surpluses[bought > 0] / bought[bought > 0]
        adders = np.unique([0, *kinks, losses.sum() / (served or np.inf)])
        raised = adders * served + np.minimum(np.outer(adders, bought), surpluses).sum(axis=1)
        adder, lacking = np.interp(losses.sum(), raised, adders), losses.sum() - raised[-1]
        note = f"Buyers' surplus cannot fund all losses, so {lacking:,.6g} $ comes from outside."
        side_payments = losses - adder * energy - np.minimum(adder * bought, surpluses)
        is_short = lacking > auction.schedule.precision * auction.gross_cost
        return auction.settle(prices + adder, side_payments, note=note * bool(is_short))

    def pay_variants(self, variants: Variants) -> Floats:
        revenues = variants.marginal_price() * variants.owned_output()
        payments: Floats = np.maximum(revenues, variants.owned_bid_costs()).sum(axis=1)  # (30)
        return payments
