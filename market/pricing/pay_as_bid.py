from market.auction import Auction
from market.pricing.scheme import Promise, Scheme
from market.settlement import Settlement
from market.support.arrays import Floats


class PayAsBid(Scheme):
    """Pay-as-bid: each supplier receives exactly what it asked for.

    There is no uniform price, so the payment per MWh of demand is reported as one.
    """

    name = "pay-as-bid"
    promises = Promise.NO_LOSS | Promise.NO_OUTSIDE_MONEY
    nodal = True
    broadcasts = True

    def price(self, auction: Auction) -> Settlement:
        return settle_payments(auction, auction.bid_costs())


def settle_payments(auction: Auction, payments: Floats) -> Settlement:
    """Express payments by unit as their average per MWh, with zero-sum side payments."""
    average = payments.sum(axis=-1, keepdims=True) / auction.demand.total
    reserve_prices = auction.marginal_prices.reserve
    free_reserve = None if reserve_prices is None else 0 * reserve_prices
    return auction.settle(average, payments - average * auction.schedule.energy, free_reserve)
