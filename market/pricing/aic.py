from market.auction import Auction
from market.pricing.ac import highest_average_cost
from market.pricing.scheme import Promise, Scheme
from market.settlement import Settlement


class AverageIncrementalCost(Scheme):
    """Average incremental cost: a unit's start is spread over the output that it was cleared for.

    O'Neill, Chen and Whitman (2020). The prices are the duals of an LP in which each unit runs a
    share of its cleared commitment. Any loss that is left is paid from outside. On the paper's
    market it equals average cost.
    """

    name = "aic"
    promises = Promise.NO_LOSS
    general = broadcasts = True

    def price(self, auction: Auction) -> Settlement:
        return auction.settle(highest_average_cost(auction))

    def price_general(self, auction: Auction) -> Settlement:
        from market.clearing.general.backend import model_of
        from market.clearing.general.shares import share_prices

        model = model_of(auction)
        prices, reserve_prices = model.split(share_prices(model, auction.schedule))
        return auction.settle(prices, auction.bid_losses(prices, reserve_prices), reserve_prices)
